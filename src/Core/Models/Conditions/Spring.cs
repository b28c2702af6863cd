using PoroHpc.Fem;
using PoroHpc.Formulas;
using PoroHpc.Meshes;

namespace PoroHpc.Models;

/// <summary>
/// An elastic bed under the facets of one entry. Its traction is −k u, so it adds ∫ (k u)·v to a(u, v). The tensor k is a
/// multiple of n ⊗ n for the normal n, or diagonal. Nothing here communicates.
/// </summary>
internal sealed class Spring
{
    private readonly Space _space;
    private readonly int[] _names;
    private readonly bool _isNormal;

    // ∫ k N_a N_b, for an owned node a and any node b of the same facet.
    private readonly List<Block> _blocks = [];

    private Spring(Problem problem, FacetSet facets, double placingTime)
    {
        _space = problem.Displacement;
        _names = facets.Names;
        PlacingTime = placingTime;
        _isNormal = facets.Boundary.Spring.Length == 1;
        Formula[] stiffnesses = facets.Boundary.Spring;
        for (int axis = 0; axis < stiffnesses.Length; axis++)
        {
            var along = Vector3.Unit(axis);
            Add(
                problem.Geometry,
                facets,
                stiffnesses[axis],
                facet => _isNormal ? problem.Geometry.UnitNormal(facet.Patch) : along
            );
        }
    }

    /// <summary>When the bed arrives, free of force; −∞ if it is there from the start.</summary>
    public double PlacingTime { get; }

    /// <summary>The directions along which it resists, at owned nodes.</summary>
    public IEnumerable<Restraint> Restraints =>
        _blocks
            .Where(block => block.Row == block.Column)
            .Select(block => new Restraint(block.Row, block.Direction, _isNormal));

    public static Spring[] AllOf(Problem problem)
    {
        Boundary[] entries = problem.Model.Boundaries;
        Func<Place, double>? openSince = null;
        List<Spring> springs = [];
        foreach (int b in Enumerable.Range(0, entries.Length).Where(b => entries[b].Spring.Length > 0))
        {
            openSince ??= OpenSince(problem);
            double beginning = problem.Model.Beginning(entries[b].During);
            foreach (
                IGrouping<double, Place> alike in problem
                    .Surfaces.PlacesOf[b]
                    .GroupBy(place => Math.Max(beginning, openSince(place)))
            )
            {
                IEnumerable<FacetSet> sets = problem.Surfaces.FacetSets(
                    b,
                    alike,
                    problem.Displacement,
                    problem.Geometry
                );
                springs.AddRange(sets.Select(facets => new Spring(problem, facets, alike.Key)));
            }
        }
        return [.. springs];
    }

    /// <summary>Adds the bed to the values of A.</summary>
    public void AddTo(Span<double> values)
    {
        int d = _space.Components;
        foreach (Block block in _blocks)
        {
            Span<double> entries = new MatrixRow(_space.Neighbours, block.Row, d * d, values).Block(block.Column);
            for (int k = 0; k < entries.Length; k++)
            {
                entries[k] += block.Stiffness * block.Direction[k / d] * block.Direction[k % d];
            }
        }
    }

    /// <summary>Adds a multiple of the bed's force on the body, under a displacement with current ghosts.</summary>
    /// <param name="totals">The forces on the named boundaries, name by name.</param>
    /// <param name="nodal">The forces on the owned unknowns, if they are wanted.</param>
    public void AddForces(
        double factor,
        ReadOnlySpan<double> displacement,
        Span<double> totals,
        Span<double> nodal = default
    )
    {
        int d = _space.Components;
        foreach (Block block in _blocks)
        {
            double stretch = Vector3.Dot(block.Direction, Vector3.Of(displacement.Slice(block.Column * d, d)));
            for (int axis = 0; axis < d; axis++)
            {
                double force = -factor * block.Stiffness * stretch * block.Direction[axis];
                foreach (int name in _names)
                {
                    totals[name * d + axis] += force;
                }
                if (!nodal.IsEmpty)
                {
                    nodal[block.Row * d + axis] += force;
                }
            }
        }
    }

    // A face has lain open since the last change of a cell on either side of it.
    private static Func<Place, double> OpenSince(Problem problem)
    {
        if (!problem.Model.HasChangingCells)
        {
            return _ => double.NegativeInfinity;
        }
        Mesh whole = problem.Whole.Mesh;
        double[] times = problem.Whole.Materials.PlacingTimes(problem.Stage);
        var cells = new CellLookup(whole.Cells, whole.CornerCount, whole.Vertices.Numbering.Count);
        return place =>
        {
            int[] vertices = problem.Mesh.VerticesOf(place.Patch);
            return cells
                .Around(vertices[0])
                .ToArray()
                .Where(cell => int.PopCount(cells.CornerBits(cell, vertices)) == vertices.Length)
                .Max(cell => times[cell]);
        };
    }

    private void Add(Geometry geometry, FacetSet facets, Formula stiffness, Func<Place, Vector3> direction)
    {
        Basis basis = facets.Domain.Basis;
        var rule = Quadrature.Of(basis.Dimension, 2 * basis.Order + 1);
        QuadraturePoints points = facets.Domain.Points(rule);
        new Requirement(stiffness, Interval.NotNegative).Check(points);
        double[] k = Evaluator.Evaluate(stiffness with { Value = geometry.WeightFormula * stiffness.Value }, points);
        double[][] shapes = Array.ConvertAll(rule.Points, basis.Values);
        for (int facet = 0; facet < facets.Facets.Length; facet++)
        {
            ReadOnlySpan<int> nodes = facets.Domain.Nodes.AsSpan(facet * basis.Count, basis.Count);
            Vector3 along = direction(facets.Facets[facet]);
            for (int pair = 0; pair < nodes.Length * nodes.Length; pair++)
            {
                (int a, int b) = Math.DivRem(pair, nodes.Length);
                double integral = 0;
                for (int q = 0; q < rule.Count; q++)
                {
                    integral +=
                        k[points.IndexOf(facet, q)]
                        * shapes[q][a]
                        * shapes[q][b]
                        * rule.Weights[q]
                        * facets.Areas[facet];
                }
                if (integral != 0 && nodes[a] < _space.Numbering.OwnedCount)
                {
                    _blocks.Add(new Block(nodes[a], nodes[b], integral, along));
                }
            }
        }
    }

    /// <summary>The block stiffness × direction ⊗ direction.</summary>
    private readonly record struct Block(int Row, int Column, double Stiffness, Vector3 Direction);
}
