using PoroHpc.Elements;
using PoroHpc.Formulas;

namespace PoroHpc.Physics;

/// <summary>Builds the right-hand sides f and g of a problem.</summary>
internal static class Loads
{
    /// <summary>Body force and boundary loads, without weight and plates.</summary>
    public static Load Force(Problem problem)
    {
        Model model = problem.Model;
        var load = new Load(problem.Displacement, problem.Surfaces.Names.Length);
        AddVolume(
            load,
            problem,
            problem.Displacement,
            model.BodyForce,
            material => Manufactured.BodyForce(model.Exact!, material)
        );
        AddSurface(
            load,
            problem,
            problem.Displacement,
            (boundary, areas, facets) =>
                [
                    .. boundary.Traction.Select((traction, i) => new Density(traction, i, areas)),
                    .. Enumerable
                        .Range(0, boundary.NormalLoad is null ? 0 : model.Dimension)
                        .Select(i => new Density(
                            boundary.NormalLoad!,
                            i,
                            Array.ConvertAll(facets, facet => -problem.Geometry.AreaVector(facet.Patch)[i])
                        )),
                ]
        );
        return load;
    }

    public static Load Weight(Problem problem)
    {
        var load = new Load(problem.Displacement, 0);
        double[] masses = Array.ConvertAll(
            problem.Materials.AllCells,
            cell => problem.Materials.Density[cell] * problem.Geometry.Volumes[cell]
        );
        load.Add(
            Cells(problem.Displacement, problem.Materials.AllCells),
            problem.Model.Gravity!.Select((g, i) => new Density(new Formula(g, "gravity"), i, masses)),
            []
        );
        return load;
    }

    /// <summary>Source, inflow and wells. Collective.</summary>
    public static Load Supply(Communicator world, Problem problem)
    {
        Model model = problem.Model;
        var load = new Load(problem.Pressure, problem.Surfaces.Names.Length);
        world.Together(() =>
        {
            AddVolume(
                load,
                problem,
                problem.Pressure,
                model.Source is null ? [] : [model.Source],
                material => [Manufactured.Source(model.Exact!, material, model.Gravity)]
            );
            AddSurface(
                load,
                problem,
                problem.Pressure,
                (boundary, areas, _) => boundary.Inflow is null ? [] : [new Density(boundary.Inflow, 0, areas)]
            );
        });
        foreach (Well well in model.Wells)
        {
            load.Add(well.Rate, Wells.Shares(world, problem, well), 0, []);
        }
        return load;
    }

    private static void AddVolume(
        Load load,
        Problem problem,
        Space space,
        Formula[] given,
        Func<Material, Formula[]> derive
    )
    {
        void Add(int[] cells, Formula[] formulas) =>
            load.Add(
                Cells(space, cells),
                formulas.Select((formula, i) => new Density(formula, i, problem.Geometry.Volumes)),
                []
            );
        Add(problem.Materials.AllCells, given);
        for (int m = 0; problem.Model.Exact is { Derive: true } && m < problem.Model.Materials.Length; m++)
        {
            Add(problem.Materials.CellsOf[m], derive(problem.Model.Materials[m]));
        }
    }

    private static void AddSurface(
        Load load,
        Problem problem,
        Space space,
        Func<Boundary, double[], Place[], Density[]> densities
    )
    {
        Surfaces surfaces = problem.Surfaces;
        for (int b = 0; b < surfaces.Boundaries.Length; b++)
        {
            IEnumerable<Place> loaded = surfaces.Boundaries[b].HasLoads
                ? surfaces.PlacesOf[b].Where(surfaces.IsFacet)
                : [];
            foreach (Place[] facets in loaded.GroupBy(facet => facet.Kind).Select(alike => alike.ToArray()))
            {
                var domain = new Domain(
                    problem.Mesh,
                    new Basis(problem.Mesh.Dimension - 1, space.Basis.Order),
                    surfaces.CornersOf(facets),
                    [.. facets.SelectMany(facet => space.NodesOf(facet.Patch))],
                    [.. Enumerable.Range(0, facets.Length)]
                );
                double[] areas = Array.ConvertAll(facets, facet => problem.Geometry.Area(facet.Patch));
                load.Add(domain, densities(surfaces.Boundaries[b], areas, facets), surfaces.Kinds[facets[0].Kind]);
            }
        }
    }

    private static Domain Cells(Space space, int[] cells) =>
        new(space.Mesh, space.Basis, space.Mesh.Cells, space.CellNodes, cells);
}
