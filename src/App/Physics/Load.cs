using System.Runtime.CompilerServices;
using PoroHpc.Elements;
using PoroHpc.Formulas;

namespace PoroHpc.Physics;

/// <summary>
/// A right-hand side as a function of time, on the owned unknowns. Terms that are a factor of time times one of space
/// are integrated once; only the rest is integrated at every time. Nothing here communicates.
/// </summary>
/// <param name="nameCount">How many named boundaries there are.</param>
internal sealed class Load(Space space, int nameCount)
{
    private readonly List<Term> _terms = [];
    private readonly List<Rest> _rests = [];

    /// <summary>This rank's share of the load on each named boundary, name by name, at the last evaluation.</summary>
    public double[] Totals { get; } = new double[nameCount * space.Components];

    /// <param name="names">The named boundaries that the domain is part of.</param>
    public void Add(Domain domain, IEnumerable<Density> densities, int[] names)
    {
        List<Density> factors = [],
            rests = [];
        List<Formula> times = [];
        foreach (Density density in densities)
        {
            Separated parts = density.Formula.Value.Separate();
            factors.AddRange(
                parts.Terms.Select(term => density with { Formula = density.Formula with { Value = term.Space } })
            );
            times.AddRange(parts.Terms.Select(term => density.Formula with { Value = term.Time }));
            rests.AddRange(
                parts.Rest.Is(0) ? [] : [density with { Formula = density.Formula with { Value = parts.Rest } }]
            );
        }
        if (rests.Count > 0)
        {
            _rests.Add(new Rest(new LoadIntegral(domain, [.. rests], repeated: true), names));
        }
        if (factors.Count == 0)
        {
            return;
        }
        var integral = new LoadIntegral(domain, [.. factors], repeated: false);
        List<double[]> vectors = factors.ConvertAll(_ => new double[space.Numbering.OwnedCount]);
        for (int block = 0; block < integral.BlockCount; block++)
        {
            integral.Integrate(block);
            for (int k = 0; k < vectors.Count; k++)
            {
                integral.Scatter(block, k, vectors[k], 1);
            }
        }
        for (int k = 0; k < vectors.Count; k++)
        {
            Add(times[k], vectors[k], factors[k].Component, names);
        }
    }

    /// <summary>Adds a function of time multiplied by a value for each owned node.</summary>
    public void Add(Formula factor, double[] nodal, int component, int[] names)
    {
        int count = nodal.Length - nodal.AsSpan().Count(0.0);
        (int[] unknowns, double[] values, double sum) = (new int[count], new double[count], 0);
        for (int node = 0, k = 0; k < count; node++)
        {
            (unknowns[k], values[k]) = (node * space.Components + component, nodal[node]);
            sum += nodal[node];
            k += nodal[node] != 0 ? 1 : 0;
        }
        _terms.Add(new Term(new TimeFunction(factor), unknowns, values, sum, component, names));
    }

    [MethodImpl(Kernel.Hot)]
    public void Evaluate(double time, Span<double> owned)
    {
        owned.Clear();
        Array.Clear(Totals);
        foreach (
            (TimeFunction function, int[] unknowns, double[] values, double sum, int component, int[] names) in _terms
        )
        {
            double factor = function.At(time);
            for (int k = 0; k < unknowns.Length; k++)
            {
                owned[unknowns[k]] += factor * values[k];
            }
            Count(factor * sum, component, names);
        }
        foreach ((LoadIntegral integral, int[] names) in _rests)
        {
            integral.SetTime(time);
            for (int block = 0; block < integral.BlockCount && !owned.IsEmpty; block++)
            {
                integral.Integrate(block);
                for (int k = 0; k < integral.Densities.Length; k++)
                {
                    int component = integral.Densities[k].Component;
                    Count(integral.Scatter(block, k, owned[component..], space.Components), component, names);
                }
            }
        }
    }

    private void Count(double amount, int component, int[] names)
    {
        foreach (int name in names)
        {
            Totals[name * space.Components + component] += amount;
        }
    }

    private sealed record Term(
        TimeFunction Factor,
        int[] Unknowns,
        double[] Values,
        double Sum,
        int Component,
        int[] Names
    );

    private sealed record Rest(LoadIntegral Integral, int[] Names);
}
