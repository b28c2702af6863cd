using PoroHpc.Elements;
using PoroHpc.Formulas;

namespace PoroHpc.Physics;

/// <summary>Builds the right-hand sides of a problem: the forces f(v) and the fluid supply g(q).</summary>
internal static class Loads
{
    /// <summary>The body force and the loads on boundaries, without the weight and the plates.</summary>
    public static Load Force(Problem problem)
    {
        Model model = problem.Model;
        Space space = problem.Displacement;
        var load = new Load(space, problem.Geometry, problem.Surfaces.Names.Length);
        AddInCells(load, problem, space, problem.Materials.AllCells, model.BodyForce);
        AddDerived(load, problem, space, material => Manufactured.BodyForce(model, material));
        foreach (FacetSet part in LoadedParts(problem, space))
        {
            load.Add(part.Domain, Tractions(problem.Geometry, part), part.Names);
        }
        return load;
    }

    /// <summary>∫ ρ gravity·v, for the density ρ of the saturated ground.</summary>
    public static Load Weight(Problem problem)
    {
        int[] cells = problem.Materials.AllCells;
        double[] masses = Array.ConvertAll(
            cells,
            cell => problem.Materials.Density[cell] * problem.Geometry.Sizes[cell]
        );
        IEnumerable<Density> densities = problem.Model.Gravity!.Select(
            (g, axis) => new Density(new Formula(g, "gravity"), axis, masses)
        );
        var load = new Load(problem.Displacement, problem.Geometry, nameCount: 0);
        load.Add(Domain.OfCells(problem.Displacement, cells), densities, names: []);
        return load;
    }

    /// <summary>The source, the inflow through boundaries, and the wells. Collective.</summary>
    public static Load Supply(Communicator world, Problem problem)
    {
        var load = new Load(problem.Pressure, problem.Geometry, problem.Surfaces.Names.Length);
        world.Together(() => AddSourceAndInflow(load, problem));
        Wells? wells = null;
        foreach (Well well in problem.Model.Wells.Where(well => well.During.Overlaps(problem.Stage)))
        {
            wells ??= new Wells(world, problem);
            load.AddAtNodes(well.Rate, wells.Shares(well));
        }
        return load;
    }

    private static void AddSourceAndInflow(Load load, Problem problem)
    {
        Model model = problem.Model;
        Space space = problem.Pressure;
        if (model.Source is { } source)
        {
            AddInCells(load, problem, space, problem.Materials.AllCells, [source]);
        }
        AddDerived(load, problem, space, material => [Manufactured.Source(model, material)]);
        foreach (FacetSet part in LoadedParts(problem, space))
        {
            if (part.Boundary.Inflow is { } inflow)
            {
                load.Add(part.Domain, [new Density(inflow, Component: 0, part.Areas)], part.Names);
            }
        }
    }

    // A load per volume, with a formula for each component.
    private static void AddInCells(Load load, Problem problem, Space space, int[] cells, Formula[] components)
    {
        IEnumerable<Density> densities = components.Select(
            (formula, i) => new Density(formula, i, problem.Geometry.Sizes)
        );
        load.Add(Domain.OfCells(space, cells), densities, names: []);
    }

    // The load that makes the exact solution solve the equations, if the case asks for it.
    private static void AddDerived(Load load, Problem problem, Space space, Func<Material, Formula[]> derive)
    {
        if (problem.Model.Exact is not { Derive: true })
        {
            return;
        }
        for (int m = 0; m < problem.Model.Materials.Length; m++)
        {
            AddInCells(load, problem, space, problem.Materials.CellsOf[m], derive(problem.Model.Materials[m]));
        }
    }

    // A normal load presses inwards, so its traction is −load × the outward normal.
    private static List<Density> Tractions(Geometry geometry, FacetSet part)
    {
        List<Density> densities =
        [
            .. part.Boundary.Traction.Select((traction, axis) => new Density(traction, axis, part.Areas)),
        ];
        if (part.Boundary.NormalLoad is { } normalLoad)
        {
            for (int axis = 0; axis < part.Domain.Mesh.Dimension; axis++)
            {
                double[] inwardAreas = Array.ConvertAll(part.Facets, facet => -geometry.AreaVector(facet.Patch)[axis]);
                densities.Add(new Density(normalLoad, axis, inwardAreas));
            }
        }
        return densities;
    }

    private static IEnumerable<FacetSet> LoadedParts(Problem problem, Space space) =>
        Enumerable
            .Range(0, problem.Model.Boundaries.Length)
            .Where(b => problem.Model.Boundaries[b].HasLoads)
            .SelectMany(b => problem.Surfaces.FacetSets(b, space, problem.Geometry));
}
