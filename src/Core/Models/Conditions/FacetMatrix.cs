using PoroHpc.Fem;
using PoroHpc.Formulas;

namespace PoroHpc.Models;

/// <summary>
/// The matrix of ∫ (k u)·v over some facets, on the displacement's space. The tensor k is a multiple of n ⊗ n for the normal n, or
/// diagonal. Nothing here communicates.
/// </summary>
internal sealed class FacetMatrix
{
    private readonly Space _space;
    private readonly int[] _names;
    private readonly bool _isNormal;

    // ∫ k N_a N_b, for an owned node a and any node b of the same facet.
    private readonly List<Block> _blocks = [];

    /// <param name="coefficients">One along the normal, or one for each axis.</param>
    public FacetMatrix(Space space, Geometry geometry, FacetSet facets, Formula[] coefficients)
    {
        _space = space;
        _names = facets.Names;
        _isNormal = coefficients.Length == 1;
        for (int axis = 0; axis < coefficients.Length; axis++)
        {
            var along = Vector3.Unit(axis);
            Add(geometry, facets, coefficients[axis], facet => _isNormal ? geometry.UnitNormal(facet.Patch) : along);
        }
    }

    /// <summary>The directions along which it resists, at owned nodes.</summary>
    public IEnumerable<Restraint> Restraints =>
        _blocks
            .Where(block => block.Row == block.Column)
            .Select(block => new Restraint(block.Row, block.Direction, _isNormal));

    /// <summary>Adds a multiple of it to the values of A.</summary>
    public void AddTo(double factor, Span<double> values)
    {
        int d = _space.Components;
        foreach (Block block in _blocks)
        {
            Span<double> entries = new MatrixRow(_space.Neighbours, block.Row, d * d, values).Block(block.Column);
            for (int k = 0; k < entries.Length; k++)
            {
                entries[k] += factor * block.Stiffness * block.Direction[k / d] * block.Direction[k % d];
            }
        }
    }

    /// <summary>Adds a multiple of its product with a displacement that has current ghosts. Either result may be empty.</summary>
    /// <param name="totals">The forces on the named boundaries, name by name.</param>
    /// <param name="nodal">The forces on the owned unknowns.</param>
    public void AddProduct(double factor, ReadOnlySpan<double> displacement, Span<double> totals, Span<double> nodal)
    {
        int d = _space.Components;
        foreach (Block block in _blocks)
        {
            double stretch = block.Direction * Vector3.Of(displacement.Slice(block.Column * d, d));
            for (int axis = 0; axis < d; axis++)
            {
                double force = factor * block.Stiffness * stretch * block.Direction[axis];
                foreach (int name in totals.IsEmpty ? [] : _names)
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
