using PoroHpc.Elements;
using PoroHpc.Formulas;

namespace PoroHpc.Physics;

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
        Conductances = new double[problem.Mesh.OwnedVertices];
        double[] scratch = new double[Conductances.Length];
        Model model = problem.Model;
        for (int b = 0; b < model.Boundaries.Length; b++)
        {
            if (model.Boundaries[b].Leak is { } leak)
            {
                foreach (FacetSet facets in problem.Surfaces.FacetSets(b, problem.Pressure, problem.Geometry))
                {
                    Add(leak, facets.Domain, facets.Areas, facets.Names, scratch);
                }
            }
        }
        for (int m = 0; m < model.Materials.Length; m++)
        {
            if (model.Materials[m].Leak is { } leak)
            {
                var cells = Domain.OfCells(problem.Pressure, problem.Materials.CellsOf[m]);
                Add(leak, cells, problem.Geometry.Sizes, [problem.Surfaces.Names.Length], scratch);
            }
        }
    }

    /// <summary>∫ c N for each owned vertex, over all leaks. It adds to the diagonal of B.</summary>
    public double[] Conductances { get; }

    public static bool AreIn(Model model) =>
        AreInMaterials(model) || Array.Exists(model.Boundaries, boundary => boundary.Leak is not null);

    public static bool AreInMaterials(Model model) =>
        Array.Exists(model.Materials, material => material.Leak is not null);

    /// <summary>Adds the part c p₀ of the inflow to g, and to the totals.</summary>
    /// <param name="totals">One for each named boundary and then one for all materials, or none.</param>
    public void AddSupply(double time, Span<double> supply, Span<double> totals)
    {
        foreach (Term term in _terms)
        {
            term.Pressure.SetTime(time);
            for (int start = 0; start < term.Vertices.Length; start += Evaluator.Batch)
            {
                term.Pressure.Run(start);
                ReadOnlySpan<double> pressures = term.Pressure[0];
                for (int n = 0; n < pressures.Length; n++)
                {
                    double inflow = term.Conductances[start + n] * pressures[n];
                    supply[term.Vertices[start + n]] += inflow;
                    term.AddTo(totals, inflow);
                }
            }
        }
    }

    /// <summary>owned += factor · c p</summary>
    public void AddOutflow(double factor, ReadOnlySpan<double> pressure, Span<double> owned)
    {
        for (int vertex = 0; vertex < Conductances.Length; vertex++)
        {
            owned[vertex] += factor * Conductances[vertex] * pressure[vertex];
        }
    }

    /// <summary>Takes the part c p off the totals of <see cref="AddSupply"/>.</summary>
    public void SubtractOutflow(ReadOnlySpan<double> pressure, Span<double> totals)
    {
        foreach (Term term in _terms)
        {
            for (int n = 0; n < term.Vertices.Length; n++)
            {
                term.AddTo(totals, -term.Conductances[n] * pressure[term.Vertices[n]]);
            }
        }
    }

    private void Add(Leak leak, Domain domain, double[] sizes, int[] names, double[] scratch)
    {
        new Requirement(leak.Conductance, Interval.NotNegative).Check(
            domain.Points(Quadrature.Of(domain.Basis.Dimension, 2))
        );
        var integral = new Load(_problem.Pressure, _problem.Geometry, nameCount: 0);
        integral.Add(domain, [new Density(leak.Conductance, Component: 0, sizes)], names: []);
        integral.Evaluate(0, scratch);
        Rows.Add(Conductances, 1, scratch);
        int[] vertices = [.. Enumerable.Range(0, scratch.Length).Where(vertex => scratch[vertex] > 0)];
        Points points = _problem.Pressure.PointsAt(vertices);
        double[] conductances = Array.ConvertAll(vertices, vertex => scratch[vertex]);
        _terms.Add(new Term(vertices, conductances, new Evaluator([leak.Pressure], points, repeated: true), names));
    }

    private sealed record Term(int[] Vertices, double[] Conductances, Evaluator Pressure, int[] Names)
    {
        public void AddTo(Span<double> totals, double inflow)
        {
            for (int k = 0; k < Names.Length && !totals.IsEmpty; k++)
            {
                totals[Names[k]] += inflow;
            }
        }
    }
}
