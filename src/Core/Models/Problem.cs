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
        Supports = new DirichletConditions(
            world,
            Displacement,
            Geometry,
            Surfaces,
            (boundary, axis) =>
                boundary.Plate?.Axis == axis ? DirichletConditions.HeldByPlate : boundary.Displacement[axis],
            whole.Axis?.RadialUnknowns(Displacement) ?? []
        );
        Drains = new DirichletConditions(
            world,
            Pressure,
            Geometry,
            Surfaces,
            (boundary, network) => boundary.Pressure[network],
            []
        );
        GivenTemperatures = model.Heat is null
            ? null
            : new DirichletConditions(world, Scalars, Geometry, Surfaces, (boundary, _) => boundary.Temperature, []);
        Plates = PlacePlates(world);
        Rollers = Array.Exists(model.Boundaries, boundary => boundary.NormalDisplacement is not null)
            ? new Rollers(world, this)
            : null;
        Springs = world.Together(() => Spring.AllOf(this));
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

    /// <summary>Prescribed displacements along axes. The unknowns under plates are among them, at zero.</summary>
    public DirichletConditions Supports { get; }

    /// <summary>Prescribed pressures.</summary>
    public DirichletConditions Drains { get; }

    /// <summary>Null in a model without heat.</summary>
    public DirichletConditions? GivenTemperatures { get; }

    public PlacedPlate[] Plates { get; }

    /// <summary>Prescribed displacements along normals. Null if the model has none.</summary>
    public Rollers? Rollers { get; }

    public Spring[] Springs { get; }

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

    /// <summary>All that holds owned nodes in place: supports, rollers and springs. Plates do not.</summary>
    public IEnumerable<Restraint> Restraints()
    {
        bool[] isHeld = Supports.IsFixed[..Displacement.OwnedUnknowns];
        Array.ForEach(Plates, plate => Array.ForEach(plate.Unknowns, unknown => isHeld[unknown] = false));
        int d = Mesh.Dimension;
        for (int unknown = 0; unknown < isHeld.Length; unknown++)
        {
            if (isHeld[unknown] && Array.BinarySearch(Displacement.UnusedNodes, unknown / d) < 0)
            {
                yield return new Restraint(unknown / d, Vector3.Unit(unknown % d));
            }
        }
        foreach (
            Restraint restraint in (Rollers?.Normals ?? []).Concat(Springs.SelectMany(spring => spring.Restraints))
        )
        {
            yield return restraint;
        }
    }

    /// <summary>Adds this rank's reactions at supports and rollers to the forces on the named boundaries.</summary>
    public void AddReactions(ReadOnlySpan<double> reactions, Span<double> totals)
    {
        Supports.AddToTotals(reactions, totals);
        Rollers?.AddToTotals(reactions, totals);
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

    private PlacedPlate[] PlacePlates(Communicator world)
    {
        List<PlacedPlate> plates = [];
        for (int b = 0; b < Model.Boundaries.Length; b++)
        {
            if (Model.Boundaries[b].Plate is { } plate && Surfaces.Acts[b])
            {
                int[] unknowns = Supports.UnknownsOf(b, plate.Axis);
                if (!world.Any(unknowns.Length > 0))
                {
                    throw new InputFailure(
                        $"{plate.Force.Key} acts on nothing: later entries prescribe the displacement all over the plate"
                    );
                }
                plates.Add(new PlacedPlate(plate, unknowns));
            }
        }
        return [.. plates];
    }
}

/// <param name="Unknowns">The owned unknowns that move with the plate.</param>
internal sealed record PlacedPlate(Plate Plate, int[] Unknowns);
