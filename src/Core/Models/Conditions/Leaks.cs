using PoroHpc.Fem;
using PoroHpc.Formulas;

namespace PoroHpc.Models;

/// <summary>Fluid enters at the rate conductance × (pressure − p), per area of a boundary or per volume of a material.</summary>
internal sealed record Leak(Formula Conductance, Formula Pressure);

/// <summary>
/// Fluid that enters at the rate c (p₀ − p), through boundaries or throughout materials. The integral is lumped: a vertex
/// takes in (p₀ − p) ∫ c N. That keeps second order, and cannot overshoot however large c is. Nothing here communicates.
/// </summary>
internal sealed class Leaks
{
    private readonly Problem _problem;
    private readonly List<Term> _terms = [];

    public Leaks(Problem problem)
    {
        _problem = problem;
        Conductances = new double[problem.Pressure.OwnedUnknowns];
        double[] scratch = new double[problem.Mesh.OwnedVertices];
        for (int network = 0; network < problem.Model.FluidCount; network++)
        {
            AddAllOf(network, scratch);
        }
    }

    /// <summary>∫ c N for each owned unknown, over all leaks. It adds to the diagonal of B.</summary>
    public double[] Conductances { get; }

    public static bool AreIn(Model model) =>
        AreInMaterials(model)
        || Enumerable.Range(0, model.FluidCount).Any(network => model.Terms.Any(term => term.LeakOf(network) is not null));

    public static bool AreInMaterials(Model model) =>
        Array.Exists(model.Materials, material => Array.Exists(material.Fluids, fluid => fluid.Leak is not null));

    /// <summary>Adds the part c p₀ of the inflow to g, and to the totals.</summary>
    /// <param name="totals">Each network's, for each named boundary and then for all materials. It may be empty.</param>
    public void AddSupply(double time, Span<double> supply, Span<double> totals)
    {
        foreach (Term term in _terms)
        {
            ReadOnlySpan<double> pressures = term.Pressure.AllAt(time);
            for (int n = 0; n < pressures.Length; n++)
            {
                double inflow = term.Conductances[n] * pressures[n];
                supply[term.Unknowns[n]] += inflow;
                term.AddTo(totals, inflow);
            }
        }
    }

    /// <summary>owned += factor · c p</summary>
    public void AddOutflow(double factor, ReadOnlySpan<double> pressure, Span<double> owned)
    {
        for (int unknown = 0; unknown < Conductances.Length; unknown++)
        {
            owned[unknown] += factor * Conductances[unknown] * pressure[unknown];
        }
    }

    /// <summary>Takes the part c p off the totals of <see cref="AddSupply"/>.</summary>
    public void SubtractOutflow(ReadOnlySpan<double> pressure, Span<double> totals)
    {
        foreach (Term term in _terms)
        {
            for (int n = 0; n < term.Unknowns.Length; n++)
            {
                term.AddTo(totals, -term.Conductances[n] * pressure[term.Unknowns[n]]);
            }
        }
    }

    private void AddAllOf(int network, double[] scratch)
    {
        Model model = _problem.Model;
        for (int b = 0; b < model.Boundaries.Length; b++)
        {
            foreach (Leak leak in model.Boundaries[b].Terms.Select(term => term.LeakOf(network)).OfType<Leak>())
            {
                foreach (FacetSet facets in _problem.Surfaces.FacetSets(b, _problem.Scalars, _problem.Geometry))
                {
                    Add(leak, network, facets.Domain, facets.Areas, facets.Names, scratch);
                }
            }
        }
        for (int m = 0; m < model.Materials.Length; m++)
        {
            if (model.Materials[m].Fluids[network].Leak is { } leak)
            {
                var cells = Domain.OfCells(_problem.Scalars, _problem.Materials.CellsOf[m]);
                Add(leak, network, cells, _problem.Geometry.Sizes, [_problem.Surfaces.Names.Length], scratch);
            }
        }
    }

    private void Add(Leak leak, int network, Domain domain, double[] sizes, int[] names, double[] scratch)
    {
        new Requirement(leak.Conductance, Interval.NotNegative).Check(
            domain.Points(Quadrature.Of(domain.Basis.Dimension, 2))
        );
        var integral = new Load(_problem.Scalars, _problem.Geometry, nameCount: 0);
        integral.Add(domain, [new Density(leak.Conductance, Component: 0, sizes)], names: []);
        integral.Evaluate(0, scratch);
        Components.Add(1, scratch, Conductances, _problem.Model.FluidCount, network);
        int[] vertices = [.. Enumerable.Range(0, scratch.Length).Where(vertex => scratch[vertex] > 0)];
        Points points = _problem.Scalars.PointsAt(vertices);
        double[] conductances = Array.ConvertAll(vertices, vertex => scratch[vertex]);
        int[] InNetwork(int[] places) => Array.ConvertAll(places, place => place * _problem.Model.FluidCount + network);
        _terms.Add(
            new Term(
                InNetwork(vertices),
                conductances,
                new Evaluator([leak.Pressure], points, repeated: true),
                InNetwork(names)
            )
        );
    }

    private sealed record Term(int[] Unknowns, double[] Conductances, Evaluator Pressure, int[] Totals)
    {
        public void AddTo(Span<double> totals, double inflow)
        {
            for (int k = 0; k < Totals.Length && !totals.IsEmpty; k++)
            {
                totals[Totals[k]] += inflow;
            }
        }
    }
}
