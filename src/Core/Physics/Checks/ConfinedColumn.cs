using PoroHpc.Fem;
using PoroHpc.Formulas;
using PoroHpc.Meshes;
using PoroHpc.Models;

namespace PoroHpc.Physics;

/// <summary>
/// Recognises a one-dimensional model: a prism along a coordinate axis, with rollers on its sides, in which nothing
/// varies across the axis. Such a column deforms only by changing its volume, so it cannot lock.
/// </summary>
internal sealed class ConfinedColumn
{
    private const double Tolerance = 1e-6;

    private readonly Problem _problem;
    private readonly Mesh _mesh;
    private readonly int _axis;
    private readonly int[] _lateralAxes;

    private ConfinedColumn(Problem problem, int axis)
    {
        _problem = problem;
        _mesh = problem.Mesh;
        _axis = axis;
        _lateralAxes = [.. Enumerable.Range(0, _mesh.Dimension).Where(other => other != axis)];
    }

    private IEnumerable<Patch> OuterFacets => _mesh.Patches.Where(patch => patch.Group == Group.All);

    /// <summary>Whether the model is such a column, along any axis. Collective.</summary>
    public static bool Is(Communicator world, Problem problem)
    {
        (double[] low, double[] high) = problem.Mesh.Bounds(world);
        for (int axis = 0; axis < problem.Mesh.Dimension; axis++)
        {
            var column = new ConfinedColumn(problem, axis);
            if (!column.LoadsAreAxial() || !column.FormulasAreUniformAcross())
            {
                continue;
            }
            bool fitsHere = column.IsPrismOnRollers(low[axis], high[axis]) && column.MaterialsAreLayers();
            if (!world.Any(!fitsHere) && column.ConditionsCoverWholeEnds(world))
            {
                return true;
            }
        }
        return false;
    }

    private bool LoadsAreAxial()
    {
        Model model = _problem.Model;
        bool IsAxial(Formula?[] vector) => vector.Length == 0 || _lateralAxes.All(i => vector[i]?.Value.Is(0) ?? true);
        return model.Wells.Length == 0
            && (!model.IsAxisymmetric || _axis == 1)
            && !model.StatesItsStress
            && model.Boundaries.All(entry => entry.NormalDisplacement is null && entry.Spring.Length == 0)
            && model.Exact is not { Derive: true }
            && _lateralAxes.All(i => (model.Gravity?[i] ?? 0) == 0)
            && IsAxial(model.BodyForce)
            && model.Boundaries.All(entry => IsAxial(entry.Displacement) && IsAxial(entry.Traction))
            && model.Boundaries.All(entry => entry.Plate is null || entry.Plate.Axis == _axis)
            && model.Materials.All(material =>
                material
                    .Fluids.Select(fluid => fluid.Permeability)
                    .Append(material.Thermal?.Conductivity)
                    .OfType<SymmetricValues>()
                    .All(matrix => _lateralAxes.All(i => matrix.At(i, _axis, model.Dimension).Is(0)))
            );
    }

    private bool FormulasAreUniformAcross()
    {
        Model model = _problem.Model;
        IEnumerable<Expr> properties = model.Materials.SelectMany(material =>
            (Expr[])
                [
                    .. material.Coefficients,
                    material.Density,
                    material.Thermal?.HeatCapacity ?? 0,
                    .. material.Transfers.Select(transfer => transfer.Coefficient),
                    .. material.Fluids.SelectMany(fluid =>
                        (Expr[])[fluid.Storage, fluid.ThermalContent, fluid.Leak?.Conductance.Value ?? 0]
                    ),
                ]
        );
        IEnumerable<Expr> initial = (model.InitialPressure ?? [])
            .Append(model.Heat?.InitialTemperature)
            .Select(formula => formula?.Value ?? 0);
        // The axis's own coordinate must be the only leaf of the expressions that depends on position.
        return Expr.Walk([.. model.Data, .. properties, .. initial])
            .Where(node => node.Operands.Length == 0 && node.Uses(Dependence.Space))
            .All(leaf => leaf == Expr.Axes[_axis]);
    }

    // Every local outer facet lies on one of the two ends, or is parallel to the axis and cannot move along its normal.
    private bool IsPrismOnRollers(double bottom, double top)
    {
        double tolerance = Tolerance * (top - bottom);
        foreach (Patch facet in OuterFacets)
        {
            int[] vertices = _mesh.VerticesOf(facet);
            Vector3 normal = _problem.Geometry.UnitNormal(facet);
            bool LiesAt(double level) => vertices.All(vertex => Math.Abs(Level(vertex) - level) <= tolerance);
            bool IsHeld(int i) => vertices.All(vertex => _problem.Supports.IsFixed[vertex * _mesh.Dimension + i]);
            bool isRoller =
                Math.Abs(normal[_axis]) <= Tolerance
                && _lateralAxes.All(i => Math.Abs(normal[i]) <= Tolerance || IsHeld(i));
            if (!isRoller && !LiesAt(bottom) && !LiesAt(top))
            {
                return false;
            }
        }
        return true;
    }

    // Around every local vertex, the cells that reach above it have one material, and so have those that reach below.
    private bool MaterialsAreLayers()
    {
        int[][] cellsOf = _problem.Materials.CellsOf;
        int?[] above = new int?[_mesh.Vertices.Numbering.Count];
        int?[] below = new int?[above.Length];
        for (int material = 0; material < cellsOf.Length; material++)
        {
            foreach (int cell in cellsOf[material])
            {
                double lowest = double.PositiveInfinity;
                double highest = double.NegativeInfinity;
                foreach (int vertex in _mesh.Corners(cell))
                {
                    lowest = Math.Min(lowest, Level(vertex));
                    highest = Math.Max(highest, Level(vertex));
                }
                double tolerance = Tolerance * (highest - lowest);
                foreach (int vertex in _mesh.Corners(cell))
                {
                    if (highest > Level(vertex) + tolerance)
                    {
                        above[vertex] ??= material;
                        if (above[vertex] != material)
                        {
                            return false;
                        }
                    }
                    if (lowest < Level(vertex) - tolerance)
                    {
                        below[vertex] ??= material;
                        if (below[vertex] != material)
                        {
                            return false;
                        }
                    }
                }
            }
        }
        return true;
    }

    // Every entry of "boundaries" that is more than a lateral support acts on whole ends, and nowhere else. Collective.
    private bool ConditionsCoverWholeEnds(Communicator world)
    {
        double section = Areas(world, OuterFacets)[0];
        bool IsNoneOrAll(double area) => area == 0 || Math.Abs(area - section) <= Tolerance * section;
        Surfaces surfaces = _problem.Surfaces;
        for (int b = 0; b < surfaces.Boundaries.Length; b++)
        {
            Boundary entry = surfaces.Boundaries[b];
            if (!entry.NeedsFacets && !entry.HoldsScalars && entry.Displacement[_axis] is null)
            {
                continue;
            }
            if (world.Any(!surfaces.PlacesOf[b].All(surfaces.IsFacet)))
            {
                return false;
            }
            double[] areas = Areas(world, surfaces.PlacesOf[b].Select(place => place.Patch));
            if (!IsNoneOrAll(areas[0]) || !IsNoneOrAll(areas[1]) || areas[2] > 0)
            {
                return false;
            }
        }
        return true;
    }

    // The areas of the facets that face up the axis, down it, and sideways. Each counts where its first vertex is owned.
    private double[] Areas(Communicator world, IEnumerable<Patch> facets)
    {
        double[] areas = new double[3];
        foreach (Patch facet in facets.Where(facet => _mesh.VerticesOf(facet)[0] < _mesh.OwnedVertices))
        {
            int direction = _problem.Geometry.UnitNormal(facet)[_axis] switch
            {
                > 1 - Tolerance => 0,
                < Tolerance - 1 => 1,
                _ => 2,
            };
            areas[direction] += _problem.Geometry.Area(facet);
        }
        world.Reduce(areas, Reduction.Sum);
        return areas;
    }

    private double Level(int vertex) => _mesh.Position(vertex)[_axis];
}
