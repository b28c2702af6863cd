using PoroHpc.Fem;
using PoroHpc.Meshes;

namespace PoroHpc.Models;

/// <param name="DisplacementOrder">1 for P1-P1, 2 for P2-P1.</param>
/// <param name="IsCrossed">Whether the cells are squares that are cut along both diagonals.</param>
internal sealed record Discretization(int DisplacementOrder, bool Stabilize, bool IsCrossed = false)
{
    public string Element => $"P{DisplacementOrder}-P1";

    /// <summary>Whether the storage has the term that keeps P1-P1 from oscillating.</summary>
    public bool IsStabilized => Stabilize && DisplacementOrder == 1;
}

/// <summary>What all stages of a model share. They have the same unknowns, so a field of one is a field of all.</summary>
/// <param name="Axis">Null unless the model is axisymmetric.</param>
internal sealed record WholeMesh(
    Mesh Mesh,
    Space Scalars,
    Space Pressure,
    Space Displacement,
    MaterialMap Materials,
    Axis? Axis
);

/// <summary>
/// One stage of a model on a mesh: the spaces, materials and boundary conditions from which everything is assembled. Its mesh
/// has only the cells that are present. The unknowns of nodes without any are fixed at zero.
/// </summary>
internal sealed class Problem
{
    // For each cell of the whole mesh, when it last came or went; and the cells around each vertex.
    private (double[] Times, CellLookup Cells)? _changes;

    /// <summary>The first stage, which for most models is the only one. Collective.</summary>
    public Problem(Communicator world, Model model, Mesh mesh, Discretization discretization)
        : this(world, model, Discretize(world, model, mesh, discretization), discretization, model.Stages[0]) { }

    private Problem(Communicator world, Model model, WholeMesh whole, Discretization discretization, Period stage)
    {
        Model = model;
        Whole = whole;
        Discretization = discretization;
        Stage = stage;
        Mesh = whole.Mesh;
        Scalars = whole.Scalars;
        Pressure = whole.Pressure;
        Displacement = whole.Displacement;
        int[] materialOfCell = whole.Materials.Choose(stage);
        if (model.HasChangingCells)
        {
            int[] cells = PresentCells(world, materialOfCell);
            Mesh = Submesh.Of(world, whole.Mesh, cells);
            Scalars = new Space(world, whole.Scalars, Mesh, cells);
            Pressure = model.FluidCount == 1 ? Scalars : new Space(world, whole.Pressure, Mesh, cells);
            Displacement = new Space(world, whole.Displacement, Mesh, cells);
            materialOfCell = Submesh.Select(materialOfCell, 1, cells);
            double[] times = whole.Materials.PlacingTimes(stage);
            PlacingTimes = Array.ConvertAll(cells, cell => times[cell]);
        }
        Geometry = new Geometry(Mesh, model.IsAxisymmetric);
        Materials = world.Together(() => new CellMaterials(model, Mesh, materialOfCell, whole.Materials.Regions));
        Surfaces = new Surfaces(world, model, Mesh, stage, whole.Axis);
        Supports = new Constraints(this, FieldKind.Displacement);
        Drains = new Constraints(this, FieldKind.Pressure);
        GivenTemperatures = model.Heat is null ? null : new Constraints(this, FieldKind.Temperature);
        Beds = world.Together(() => model.Boundaries.SelectMany((entry, b) => entry.Terms.SelectMany(term => term.Beds(this, b))).ToArray());
        Leaks = Leaks.AreIn(model) ? world.Together(() => new Leaks(this)) : null;
        Transfers = model.FluidCount > 1 ? world.Together(() => Transfers.Of(this)) : null;
        Pores = new PorePressures(world, this);
    }

    public Model Model { get; }

    public WholeMesh Whole { get; }

    public Period Stage { get; }

    public Mesh Mesh { get; }

    /// <summary>For each cell, when it was placed; −∞ for those of the start. Null if no cell ever comes or goes.</summary>
    public double[]? PlacingTimes { get; }

    public Discretization Discretization { get; }

    public Geometry Geometry { get; }

    /// <summary>That of all cells, present or not.</summary>
    public Geometry WholeGeometry =>
        field ??= Mesh == Whole.Mesh ? Geometry : new Geometry(Whole.Mesh, Model.IsAxisymmetric);

    public CellMaterials Materials { get; }

    /// <summary>One value at each vertex: the space of the temperature, and of a single network's pressure.</summary>
    public Space Scalars { get; }

    /// <summary>It has a component for each network.</summary>
    public Space Pressure { get; }

    public PorePressures Pores { get; }

    public Space Displacement { get; }

    public Surfaces Surfaces { get; }

    /// <summary>Prescribed displacements, rollers and plates.</summary>
    public Constraints Supports { get; }

    /// <summary>Prescribed pressures.</summary>
    public Constraints Drains { get; }

    /// <summary>Null in a model without heat.</summary>
    public Constraints? GivenTemperatures { get; }

    /// <summary>Springs, and whatever else adds to A on this rank's facets.</summary>
    public IBed[] Beds { get; }

    /// <summary>Null if the model has none.</summary>
    public Leaks? Leaks { get; }

    /// <summary>Null in a model with one network.</summary>
    public Transfers? Transfers { get; }

    /// <summary>Another stage of the same model. Collective.</summary>
    public Problem In(Communicator world, Period stage) => new(world, Model, Whole, Discretization, stage);

    /// <summary>Whether fluid can enter or leave at an owned unknown of the pressure, by a prescribed value or a leak.</summary>
    public bool CanDrain(int unknown) => Drains.IsFixed[unknown] || Leaks?.Conductances[unknown] > 0;

    /// <summary>3Kβ ΔT at a point of a cell, for a change of temperature with current ghosts.</summary>
    public double ThermalStressAt(ReadOnlySpan<double> change, int cell, double[] barycentric)
    {
        Span<double> warming = [0];
        Scalars.Interpolate(change, cell, barycentric, warming);
        return Materials.Heat!.Biot[cell] * warming[0];
    }

    public Space SpaceOf(FieldKind field) =>
        field switch
        {
            FieldKind.Displacement => Displacement,
            FieldKind.Pressure => Pressure,
            _ => Scalars,
        };

    /// <summary>All that holds owned nodes in place: supports, rollers and springs. Plates do not.</summary>
    public IEnumerable<Restraint> Restraints() => Supports.Restraints().Concat(Beds.SelectMany(bed => bed.Restraints));

    /// <summary>The time of the last change of a cell on either side of a facet; −∞ if there has been none.</summary>
    public double OpenSince(Place facet)
    {
        if (!Model.HasChangingCells)
        {
            return double.NegativeInfinity;
        }
        Mesh whole = Whole.Mesh;
        (double[] times, CellLookup cells) = _changes ??= (
            Whole.Materials.PlacingTimes(Stage),
            new CellLookup(whole.Cells, whole.CornerCount, whole.Vertices.Numbering.Count)
        );
        int[] vertices = Mesh.VerticesOf(facet.Patch);
        return cells
            .Around(vertices[0])
            .ToArray()
            .Where(cell => int.PopCount(cells.CornerBits(cell, vertices)) == vertices.Length)
            .Max(cell => times[cell]);
    }

    private static WholeMesh Discretize(Communicator world, Model model, Mesh mesh, Discretization discretization)
    {
        Axis? axis = model.IsAxisymmetric ? new Axis(world, model, mesh) : null;
        MaterialMap materials = world.Together(() => new MaterialMap(model, mesh));
        var scalars = new Space(world, mesh, order: 1, components: 1);
        Space pressure = model.FluidCount == 1 ? scalars : new Space(world, mesh, order: 1, model.FluidCount);
        var displacement = new Space(world, mesh, discretization.DisplacementOrder, mesh.Dimension);
        return new WholeMesh(mesh, scalars, pressure, displacement, materials, axis);
    }

    private int[] PresentCells(Communicator world, int[] materialOfCell)
    {
        int[] cells =
        [
            .. Enumerable.Range(0, materialOfCell.Length).Where(cell => materialOfCell[cell] != MaterialMap.Absent),
        ];
        return world.Any(cells.Length > 0)
            ? cells
            : throw new InputFailure(
                $"{Model.Key}: materials[].during leaves no cell present"
                    + (
                        Stage.IsFromTheStart
                            ? " before the start; for ground that is already there, begin it with null"
                            : ""
                    )
            );
    }
}
