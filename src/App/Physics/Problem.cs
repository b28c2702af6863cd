using PoroHpc.Elements;
using PoroHpc.Meshes;

namespace PoroHpc.Physics;

/// <param name="DisplacementOrder">1 for P1-P1, 2 for P2-P1.</param>
internal sealed record Discretization(int DisplacementOrder, bool Stabilize)
{
    public string Element => $"P{DisplacementOrder}-P1";
}

/// <summary>A model on a mesh: the spaces, materials and boundary conditions from which everything is assembled.</summary>
internal sealed class Problem
{
    /// <summary>Collective.</summary>
    public Problem(Communicator world, Model model, Mesh mesh, Discretization discretization)
    {
        (Model, Mesh, Discretization) = (model, mesh, discretization);
        Geometry = new Geometry(mesh);
        Materials = world.Together(() => new CellMaterials(model, mesh));
        Pressure = new Space(world, mesh, order: 1, components: 1);
        Displacement = new Space(world, mesh, discretization.DisplacementOrder, mesh.Dimension);
        Surfaces = new Surfaces(world, model, mesh);
        Supports = new DirichletConditions(
            world,
            Displacement,
            Geometry,
            Surfaces,
            (boundary, axis) =>
                boundary.Plate?.Axis == axis ? DirichletConditions.HeldByPlate : boundary.Displacement[axis]
        );
        Drains = new DirichletConditions(world, Pressure, Geometry, Surfaces, (boundary, _) => boundary.Pressure);
        Plates =
        [
            .. Enumerable
                .Range(0, model.Boundaries.Length)
                .Where(b => model.Boundaries[b].Plate is not null)
                .Select(b => new PlacedPlate(
                    model.Boundaries[b].Plate!,
                    Supports.UnknownsOf(b, model.Boundaries[b].Plate!.Axis)
                )),
        ];
        foreach (PlacedPlate plate in Plates.Where(plate => !world.Any(plate.Unknowns.Length > 0)))
        {
            throw new InputFailure(
                $"{plate.Plate.Force.Key} acts on nothing: later entries prescribe the displacement all over the plate"
            );
        }
    }

    public Model Model { get; }

    public Mesh Mesh { get; }

    public Discretization Discretization { get; }

    public Geometry Geometry { get; }

    public CellMaterials Materials { get; }

    public Space Pressure { get; }

    public Space Displacement { get; }

    public Surfaces Surfaces { get; }

    /// <summary>Prescribed displacements. The unknowns under plates are among them, at zero.</summary>
    public DirichletConditions Supports { get; }

    /// <summary>Prescribed pressures.</summary>
    public DirichletConditions Drains { get; }

    public PlacedPlate[] Plates { get; }
}

/// <param name="Unknowns">The owned unknowns that move with the plate.</param>
internal sealed record PlacedPlate(Plate Plate, int[] Unknowns);
