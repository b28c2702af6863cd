using PoroHpc.Fem;
using PoroHpc.Formulas;

namespace PoroHpc.Models;

/// <summary>Builds the right-hand sides of a problem: the forces f(v), the fluid supply g(q) and the heat supply.</summary>
internal static class Loads
{
    /// <summary>The body force and the loads on boundaries, without the weight and the plates.</summary>
    public static Load Force(Problem problem) =>
        Of(problem, FieldKind.Displacement, problem.Model.BodyForce, material => Manufactured.BodyForce(problem.Model, material));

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
        Model model = problem.Model;
        Load load = world.Together(() => Of(problem, FieldKind.Pressure, model.Source, material => Manufactured.Sources(model, material)));
        Wells? wells = null;
        foreach (Well well in problem.Model.Wells.Where(well => well.During.Overlaps(problem.Stage)))
        {
            wells ??= new Wells(world, problem);
            load.AddAtNodes(well.Rate, well.Network, wells.Weights(well));
        }
        return load;
    }

    /// <summary>The heat source and the heat that enters through boundaries.</summary>
    public static Load HeatSupply(Problem problem)
    {
        Model model = problem.Model;
        Formula[] sources = model.Heat!.Source is { } source ? [source] : [];
        return Of(problem, FieldKind.Temperature, sources, material => [Manufactured.HeatSource(model, material)]);
    }

    // A field's load per volume, the one that makes an exact solution solve the equations, and those of the boundary terms.
    private static Load Of(Problem problem, FieldKind field, Formula[] perVolume, Func<Material, Formula[]> derive)
    {
        Space space = problem.SpaceOf(field);
        var load = new Load(space, problem.Geometry, problem.Surfaces.Names.Length);
        AddInCells(load, problem, space, problem.Materials.AllCells, perVolume);
        foreach ((int m, Material material) in problem.Model.Exact is { Derive: true } ? problem.Model.Materials.Index() : [])
        {
            AddInCells(load, problem, space, problem.Materials.CellsOf[m], derive(material));
        }
        foreach ((int b, Boundary entry) in problem.Model.Boundaries.Index())
        {
            IBoundaryTerm[] terms = [.. entry.TermsOf(field).Where(term => term.Reach != Reach.Anywhere)];
            foreach (FacetSet facets in terms.Length > 0 ? problem.Surfaces.FacetSets(b, space, problem.Geometry) : [])
            {
                load.Add(facets.Domain, terms.SelectMany(term => term.Load(facets, problem.Geometry)), facets.Names);
            }
        }
        return load;
    }

    // A load per volume, with a formula for each component.
    private static void AddInCells(Load load, Problem problem, Space space, int[] cells, Formula[] components)
    {
        IEnumerable<Density> densities = components.Select(
            (formula, i) => new Density(formula, i, problem.Geometry.Sizes)
        );
        load.Add(Domain.OfCells(space, cells), densities, names: []);
    }
}
