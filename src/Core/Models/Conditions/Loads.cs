using PoroHpc.Fem;
using PoroHpc.Formulas;

namespace PoroHpc.Models;

/// <summary>Builds the right-hand sides of a problem: the forces f(v), the fluid supply g(q) and the heat supply.</summary>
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
        double[] masses = Array.ConvertAll(cells, cell =>
            problem.Materials.Density[cell] * problem.Geometry.Sizes[cell]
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
        Model model = problem.Model;
        world.Together(() =>
            AddSourcesAndInflows(
                load,
                problem,
                problem.Pressure,
                model.Source,
                material => Manufactured.Sources(model, material),
                boundary => boundary.Inflow
            )
        );
        Wells? wells = null;
        foreach (Well well in problem.Model.Wells.Where(well => well.During.Overlaps(problem.Stage)))
        {
            wells ??= new Wells(world, problem);
            load.AddAtNodes(well.Rate, well.Network, wells.Shares(well));
        }
        return load;
    }

    /// <summary>The heat source and the heat that enters through boundaries.</summary>
    public static Load HeatSupply(Problem problem)
    {
        Model model = problem.Model;
        var load = new Load(problem.Scalars, problem.Geometry, problem.Surfaces.Names.Length);
        Formula[] sources = model.Heat!.Source is { } source ? [source] : [];
        AddSourcesAndInflows(
            load,
            problem,
            problem.Scalars,
            sources,
            material => [Manufactured.HeatSource(model, material)],
            boundary => [boundary.HeatFlux]
        );
        return load;
    }

    // Each list has a formula for each of the space's components.
    private static void AddSourcesAndInflows(
        Load load,
        Problem problem,
        Space space,
        Formula[] sources,
        Func<Material, Formula[]> derive,
        Func<Boundary, Formula?[]> inflows
    )
    {
        if (sources.Length > 0)
        {
            AddInCells(load, problem, space, problem.Materials.AllCells, sources);
        }
        AddDerived(load, problem, space, derive);
        foreach (FacetSet part in LoadedParts(problem, space))
        {
            foreach ((int component, Formula? inflow) in inflows(part.Boundary).Index())
            {
                load.Add(part.Domain, inflow is null ? [] : [new Density(inflow, component, part.Areas)], part.Names);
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
