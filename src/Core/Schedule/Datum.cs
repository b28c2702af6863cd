using PoroHpc.Formulas;
using PoroHpc.Meshes;
using PoroHpc.Models;

namespace PoroHpc.Schedule;

/// <summary>A formula that drives the problem and depends on time.</summary>
/// <param name="IsRate">Whether it brings in fluid or heat, so that its integral over time matters.</param>
/// <param name="Where">Where it acts. Asking for the value is collective, and is put off since it visits every cell.</param>
internal sealed record Datum(Formula Formula, bool IsRate, Lazy<Footprint> Where)
{
    // Keeps the logarithm of a permeability factor finite.
    private const double LeastFactor = 1e-12;

    public bool IsOnBoundary { get; private init; }

    /// <summary>All data of a problem that depend on time, in the same order on every rank.</summary>
    public static List<Datum> AllOf(Communicator world, Problem problem)
    {
        Model model = problem.Model;
        Mesh mesh = problem.Mesh;
        Lazy<Footprint> nowhere = new(Footprint.Origin);
        List<Datum> data = [];
        var timeFactors = new TimeFactors(index => mesh.Fields[index].Levels(world));
        void Add(Formula? formula, Lazy<Footprint> where, bool isRate = false, bool isOnBoundary = false)
        {
            foreach (
                Expr factor in formula is null
                    ? []
                    : timeFactors.Of(formula).Where(factor => factor.Uses(Dependence.Time))
            )
            {
                Lazy<Footprint> own = factor.Uses(Dependence.Space)
                    ? new(() => where.Value.ProjectedFor(factor))
                    : nowhere;
                data.Add(new Datum(formula! with { Value = factor }, isRate, own) { IsOnBoundary = isOnBoundary });
            }
        }

        for (int b = 0; b < model.Boundaries.Length; b++)
        {
            Place[] places = problem.Surfaces.PlacesOf[b];
            Lazy<Footprint> surface = new(() => FootprintGrid.OfPlaces(world, mesh, places));
            foreach (IBoundaryTerm term in model.Boundaries[b].Terms)
            {
                Array.ForEach([.. term.Data], formula => Add(formula, surface, term.IsRate, isOnBoundary: true));
            }
        }
        Lazy<Footprint> body = new(() => FootprintGrid.OfCells(world, mesh, problem.Materials.AllCells));
        Array.ForEach(model.BodyForce, component => Add(component, body));
        Array.ForEach([.. model.Source, model.Heat?.Source], source => Add(source, body, isRate: true));
        Array.ForEach(model.Wells, well => Add(well.Rate, nowhere, isRate: true));
        for (int m = 0; m < model.Materials.Length; m++)
        {
            Material material = model.Materials[m];
            int[] cells = problem.Materials.CellsOf[m];
            Lazy<Footprint> region = new(() => FootprintGrid.OfCells(world, mesh, cells));
            foreach (Fluid fluid in material.Fluids)
            {
                Formula factor = fluid.Law.Factor;
                KnownParts(factor.Value).ForEach(part => Add(factor with { Value = part }, region));
                // A permeability acts by its ratios, so a huge one at some time must not hide a large one at another.
                if (timeFactors.Of(factor with { Value = AtRest(factor.Value) }) is [Expr unstrained])
                {
                    Add(factor with { Value = Expr.Of(Operation.Log, unstrained + LeastFactor) }, region);
                }
                Add(fluid.Leak?.Pressure, region, isRate: true);
            }
            if (model.Exact is { Derive: true })
            {
                Array.ForEach(Manufactured.BodyForce(model, material), component => Add(component, region));
                Array.ForEach(Manufactured.Sources(model, material), source => Add(source, region, isRate: true));
                Add(model.Heat is null ? null : Manufactured.HeatSource(model, material), region, isRate: true);
            }
        }
        if (model.Changes is { Length: > 0 } changes)
        {
            Add(new Formula(StageNumber(changes), model.Key + ": during"), nowhere);
        }
        return data;
    }

    // It jumps at each change, so that steps land there and start afresh.
    private static Expr StageNumber(double[] changes) =>
        Expr.Of(
            new TimeTable(
                [.. changes.SelectMany(time => (double[])[time, time])],
                [.. changes.SelectMany((_, stage) => (double[])[stage, stage + 1])]
            )
        );

    private static Expr AtRest(Expr law) => law.Replace([.. Expr.Responses.Select(response => (response, (Expr)0))]);

    // The solution in a law is not known beforehand. What is known is the law where that is zero, and its largest parts
    // that do not use it.
    private static List<Expr> KnownParts(Expr law)
    {
        const Dependence Unknowns = Dependence.Strain | Dependence.Pressure | Dependence.Temperature;
        if (!law.Uses(Dependence.Time) || !law.Uses(Unknowns))
        {
            return [law];
        }
        List<Expr> parts = Expr.Walk([law], node => node.Uses(Unknowns)).FindAll(node => !node.Uses(Unknowns));
        parts.Add(AtRest(law));
        return parts;
    }
}
