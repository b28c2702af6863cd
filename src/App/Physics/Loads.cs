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
        var load = new Load(space, problem.Surfaces.Names.Length);
        AddInCells(load, problem, space, problem.Materials.AllCells, model.BodyForce);
        AddDerived(load, problem, space, material => Manufactured.BodyForce(model.Exact!, material));
        foreach (LoadedFacets part in LoadedParts(problem, space))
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
            cell => problem.Materials.Density[cell] * problem.Geometry.Volumes[cell]
        );
        IEnumerable<Density> densities = problem.Model.Gravity!.Select(
            (g, axis) => new Density(new Formula(g, "gravity"), axis, masses)
        );
        var load = new Load(problem.Displacement, nameCount: 0);
        load.Add(Cells(problem.Displacement, cells), densities, names: []);
        return load;
    }

    /// <summary>The source, the inflow through boundaries, and the wells. Collective.</summary>
    public static Load Supply(Communicator world, Problem problem)
    {
        var load = new Load(problem.Pressure, problem.Surfaces.Names.Length);
        world.Together(() => AddSourceAndInflow(load, problem));
        Wells? wells = null;
        foreach (Well well in problem.Model.Wells)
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
        AddDerived(load, problem, space, material => [Manufactured.Source(model.Exact!, material, model.Gravity)]);
        foreach (LoadedFacets part in LoadedParts(problem, space))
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
            (formula, i) => new Density(formula, i, problem.Geometry.Volumes)
        );
        load.Add(Cells(space, cells), densities, names: []);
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
    private static List<Density> Tractions(Geometry geometry, LoadedFacets part)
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

    private static IEnumerable<LoadedFacets> LoadedParts(Problem problem, Space space)
    {
        Surfaces surfaces = problem.Surfaces;
        var facetBasis = new Basis(problem.Mesh.Dimension - 1, space.Basis.Order);
        for (int b = 0; b < surfaces.Boundaries.Length; b++)
        {
            if (!surfaces.Boundaries[b].HasLoads)
            {
                continue;
            }
            foreach (
                IGrouping<int, Place> alike in surfaces.PlacesOf[b].Where(surfaces.IsFacet).GroupBy(facet => facet.Kind)
            )
            {
                Place[] facets = [.. alike];
                var domain = new Domain(
                    problem.Mesh,
                    facetBasis,
                    Corners: surfaces.CornersOf(facets),
                    Nodes: [.. facets.SelectMany(facet => space.NodesOf(facet.Patch))],
                    Selection: [.. Enumerable.Range(0, facets.Length)]
                );
                double[] areas = Array.ConvertAll(facets, facet => problem.Geometry.Area(facet.Patch));
                yield return new LoadedFacets(surfaces.Boundaries[b], facets, domain, areas, surfaces.Kinds[alike.Key]);
            }
        }
    }

    private static Domain Cells(Space space, int[] cells) =>
        new(space.Mesh, space.Basis, space.Mesh.Cells, space.CellNodes, cells);

    /// <summary>The facets that one entry of <c>boundaries</c> loads and that lie on the same named boundaries.</summary>
    private sealed record LoadedFacets(Boundary Boundary, Place[] Facets, Domain Domain, double[] Areas, int[] Names);
}
