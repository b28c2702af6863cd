using PoroHpc.Formulas;
using PoroHpc.Meshes;
using PoroHpc.Models;

namespace PoroHpc.Physics;

/// <summary>
/// Recognises a plainly one-dimensional model: a prism along a coordinate axis with rollers on its sides, in which each material is
/// one layer, each load covers whole ends, and no formula varies across the axis. It only changes its volume, so it cannot lock.
/// </summary>
internal sealed class ConfinedColumn(Problem problem, int axis, double height)
{
    private const double Tolerance = 1e-6;

    private readonly Communicator _world = problem.Scalars.World;
    private readonly Mesh _mesh = problem.Mesh;
    private readonly int[] _across = [.. Enumerable.Range(0, problem.Mesh.Dimension).Where(other => other != axis)];

    /// <summary>Whether the model is such a column, along any axis. Collective.</summary>
    public static bool Is(Communicator world, Problem problem)
    {
        (double[] low, double[] high) = problem.Mesh.Bounds(world);
        return Enumerable
            .Range(0, low.Length)
            .Select(axis => new ConfinedColumn(problem, axis, high[axis] - low[axis]))
            .Any(column => column.HasAxialData() && column.HasUniformSections());
    }

    private bool HasAxialData()
    {
        Model model = problem.Model;
        bool IsAxial(Formula?[] vector) => vector.Length == 0 || _across.All(i => vector[i]?.Value.Is(0) ?? true);
        bool IsAxialTerm(IBoundaryTerm term) =>
            term.Field != FieldKind.Displacement
            || term switch
            {
                GivenValues given => IsAxial(given.Values),
                Flux traction => IsAxial(traction.Values),
                _ => term is NormalLoad || (term is Plate plate && plate.Axis == axis),
            };
        IEnumerable<Expr> formulas = model.Data.Concat(model.Materials.SelectMany(material => material.Properties));
        Formula?[] initial = [.. model.InitialPressure ?? [], model.Heat?.InitialTemperature];
        return model is { Wells: [], StatesItsStress: false, Exact: not { Derive: true } }
            && (!model.IsAxisymmetric || axis == 1)
            && _across.All(i => (model.Gravity?[i] ?? 0) == 0)
            && IsAxial(model.BodyForce)
            && model.Terms.All(IsAxialTerm)
            && model.Materials.SelectMany(material => material.Conductivities).All(k => _across.All(i => k.At(i, axis, model.Dimension).Is(0)))
            && Expr.Walk([.. formulas, .. initial.Select(formula => formula?.Value ?? 0)])
                .All(node => node.Operands.Length > 0 || !node.Uses(Dependence.Space) || node == Expr.Axes[axis]);
    }

    private bool HasUniformSections()
    {
        double section = Sum(_mesh.OwnedCells().Sum(cell => problem.Geometry.Sizes[cell])) / height;
        bool Fills(double amount, double length) => amount == 0 || Math.Abs(amount - section * length) <= Tolerance * amount;
        bool IsLayer(int[] cells)
        {
            double[] levels = [.. cells.SelectMany(cell => _mesh.Corners(cell).ToArray()).Select(vertex => _mesh.Position(vertex)[axis])];
            double top = _world.Reduce(levels.Append(double.MinValue).Max(), Reduction.Max);
            double bottom = _world.Reduce(levels.Append(double.MaxValue).Min(), Reduction.Min);
            return Fills(Sum(cells.Where(_mesh.Owns).Sum(cell => problem.Geometry.Sizes[cell])), top - bottom);
        }
        bool CoversEnds(IEnumerable<Patch> facets) => Fills(AreaFacing(1, facets), 1) && Fills(AreaFacing(-1, facets), 1);
        bool IsOnWholeEnds(Place[] places) =>
            !_world.Any(!places.All(place => problem.Surfaces.IsFacet(place) && IsEnd(place.Patch))) && CoversEnds(places.Select(place => place.Patch));
        bool IsSideRoller(Boundary entry) => entry.Terms is [GivenValues { Field: FieldKind.Displacement } given] && given.Values[axis] is null;
        Patch[] outer = Array.FindAll(_mesh.Patches, patch => patch.Group == Group.All);
        return !_world.Any(!outer.All(facet => IsEnd(facet) || IsHeldSide(facet)))
            && CoversEnds(outer)
            && problem.Materials.CellsOf.All(IsLayer)
            && problem.Surfaces.PlacesOf.Where((_, b) => !IsSideRoller(problem.Model.Boundaries[b])).All(IsOnWholeEnds);
    }

    private bool IsEnd(Patch facet) => Math.Abs(problem.Geometry.UnitNormal(facet)[axis]) > 1 - Tolerance;

    private bool IsHeldSide(Patch facet) =>
        Enumerable
            .Range(0, _mesh.Dimension)
            .Where(i => Math.Abs(problem.Geometry.UnitNormal(facet)[i]) > Tolerance)
            .All(i => i != axis && _mesh.VerticesOf(facet).All(vertex => problem.Supports.IsFixed[vertex * _mesh.Dimension + i]));

    // Up or down the axis. A facet counts where its first vertex is owned.
    private double AreaFacing(int side, IEnumerable<Patch> facets) =>
        Sum(
            facets
                .Where(facet => _mesh.VerticesOf(facet)[0] < _mesh.OwnedVertices && side * problem.Geometry.UnitNormal(facet)[axis] > Tolerance)
                .Sum(problem.Geometry.Area)
        );

    private double Sum(double onThisRank) => _world.Reduce(onThisRank, Reduction.Sum);
}
