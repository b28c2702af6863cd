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
    private readonly List<SeparableTerm> _separable = [];
    private readonly List<GeneralTerm> _general = [];

    /// <summary>This rank's share of the load on each named boundary, name by name, at the last evaluation.</summary>
    public double[] Totals { get; } = new double[nameCount * space.Components];

    /// <summary>Adds the integrals of densities over a domain.</summary>
    /// <param name="names">The named boundaries that the domain is part of.</param>
    public void Add(Domain domain, IEnumerable<Density> densities, int[] names)
    {
        List<Density> ofSpace = [];
        List<Formula> ofTime = [];
        List<Density> rests = [];
        foreach (Density density in densities)
        {
            Separated parts = density.Formula.Value.Separate();
            foreach (Product term in parts.Terms)
            {
                ofSpace.Add(density.With(term.Space));
                ofTime.Add(density.Formula with { Value = term.Time });
            }
            if (!parts.Rest.Is(0))
            {
                rests.Add(density.With(parts.Rest));
            }
        }
        if (rests.Count > 0)
        {
            _general.Add(new GeneralTerm(new LoadIntegral(domain, [.. rests], repeated: true), names));
        }
        if (ofSpace.Count > 0)
        {
            double[][] nodal = IntegrateOnce(domain, [.. ofSpace]);
            for (int k = 0; k < nodal.Length; k++)
            {
                Add(ofTime[k], nodal[k], ofSpace[k].Component, names);
            }
        }
    }

    /// <summary>Adds a function of time multiplied by a value for each owned node.</summary>
    public void Add(Formula factor, double[] nodal, int component, int[] names) =>
        _separable.Add(new SeparableTerm(new TimeFunction(factor), new NodalVector(nodal), component, names));

    /// <summary>Writes the load at a time, and updates <see cref="Totals"/>.</summary>
    public void Evaluate(double time, Span<double> owned)
    {
        owned.Clear();
        Array.Clear(Totals);
        if (owned.IsEmpty)
        {
            return;
        }
        foreach (SeparableTerm term in _separable)
        {
            double factor = term.Factor.At(time);
            term.Vector.AddTo(owned[term.Component..], stride: space.Components, factor);
            AddToTotals(factor * term.Vector.Sum, term.Component, term.Names);
        }
        foreach (GeneralTerm term in _general)
        {
            Integrate(term, time, owned);
        }
    }

    // For each density, its integral against each owned node's basis function.
    private double[][] IntegrateOnce(Domain domain, Density[] densities)
    {
        var integral = new LoadIntegral(domain, densities, repeated: false);
        double[][] nodal = Array.ConvertAll(densities, _ => new double[space.Numbering.OwnedCount]);
        for (int block = 0; block < integral.BlockCount; block++)
        {
            integral.Integrate(block);
            for (int k = 0; k < densities.Length; k++)
            {
                integral.Scatter(block, k, nodal[k], stride: 1);
            }
        }
        return nodal;
    }

    private void Integrate(GeneralTerm term, double time, Span<double> owned)
    {
        LoadIntegral integral = term.Integral;
        integral.SetTime(time);
        for (int block = 0; block < integral.BlockCount; block++)
        {
            integral.Integrate(block);
            for (int k = 0; k < integral.Densities.Length; k++)
            {
                int component = integral.Densities[k].Component;
                integral.Scatter(block, k, owned[component..], stride: space.Components);
                if (term.Names.Length > 0)
                {
                    AddToTotals(integral.Total(block, k, space.Numbering.OwnedCount), component, term.Names);
                }
            }
        }
    }

    private void AddToTotals(double amount, int component, int[] names)
    {
        foreach (int name in names)
        {
            Totals[name * space.Components + component] += amount;
        }
    }

    /// <summary>A function of time times a fixed vector, on one component.</summary>
    private sealed record SeparableTerm(TimeFunction Factor, NodalVector Vector, int Component, int[] Names);

    /// <summary>Densities in which time and space cannot be told apart.</summary>
    private sealed record GeneralTerm(LoadIntegral Integral, int[] Names);

    /// <summary>A value for each owned node. If many are zero, as for a load on a boundary, only the others are kept.</summary>
    private sealed class NodalVector
    {
        private readonly int[]? _nodes;
        private readonly double[] _values;

        public NodalVector(double[] nodal)
        {
            _values = nodal;
            if (nodal.AsSpan().Count(0.0) > nodal.Length / 3)
            {
                _nodes = [.. Enumerable.Range(0, nodal.Length).Where(node => nodal[node] != 0)];
                _values = Array.ConvertAll(_nodes, node => nodal[node]);
            }
            foreach (double value in _values)
            {
                Sum += value;
            }
        }

        public double Sum { get; }

        /// <summary>target[node × stride] += factor × the node's value</summary>
        [MethodImpl(Kernel.Hot)]
        public void AddTo(Span<double> target, int stride, double factor)
        {
            double[] values = _values;
            if (_nodes is { } nodes)
            {
                for (int k = 0; k < values.Length; k++)
                {
                    target[nodes[k] * stride] += factor * values[k];
                }
            }
            else
            {
                for (int node = 0; node < values.Length; node++)
                {
                    target[node * stride] += factor * values[node];
                }
            }
        }
    }
}
