using System.Runtime.CompilerServices;
using PoroHpc.Fem;
using PoroHpc.Formulas;

namespace PoroHpc.Models;

/// <summary>
/// A right-hand side as a function of time, on the owned unknowns. Terms that are a factor of time times one of space
/// are integrated once; only the rest is integrated at every time. Nothing here communicates.
/// </summary>
/// <param name="nameCount">How many named boundaries there are.</param>
internal sealed class Load(Space space, Geometry geometry, int nameCount)
{
    private readonly List<SeparableTerm> _separable = [];
    private readonly List<GeneralTerm> _general = [];

    // Zeros for each owned node, to integrate into. They are kept, since a case may have thousands of small loads.
    private readonly Stack<double[]> _spare = [];

    /// <summary>This rank's part of the load on each named boundary, name by name, at the last evaluation.</summary>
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
                ofSpace.Add(density.With(geometry.WeightFormula * term.Space));
                ofTime.Add(density.Formula with { Value = term.Time });
            }
            if (!parts.Rest.Is(0))
            {
                rests.Add(density.With(geometry.WeightFormula * parts.Rest));
            }
        }
        if (rests.Count > 0)
        {
            Activity[] activities = [.. rests.Select(rest => Activity.OfNonZero(rest.Formula.Value))];
            var activity = new Activity(activities.Min(each => each.From), activities.Max(each => each.Until));
            _general.Add(new GeneralTerm(new LoadIntegral(domain, [.. rests], repeated: true), activity, names));
        }
        if (ofSpace.Count > 0)
        {
            NodalVector[] nodal = IntegrateOnce(domain, [.. ofSpace]);
            for (int k = 0; k < nodal.Length; k++)
            {
                _separable.Add(new SeparableTerm(new TimeFunction(ofTime[k]), nodal[k], ofSpace[k].Component, names));
            }
        }
    }

    /// <summary>Adds a function of time multiplied by a value at some owned nodes.</summary>
    public void AddAtNodes(Formula factor, int component, Dictionary<int, double> values) =>
        _separable.Add(
            new SeparableTerm(
                new TimeFunction(factor),
                new NodalVector([.. values.Keys], [.. values.Values]),
                component,
                Names: []
            )
        );

    /// <summary>Writes the load at a time, and updates <see cref="Totals"/>.</summary>
    public void Evaluate(double time, Span<double> owned)
    {
        _spare.Clear();
        owned.Clear();
        Array.Clear(Totals);
        if (owned.IsEmpty)
        {
            return;
        }
        foreach (SeparableTerm term in _separable)
        {
            if (term.Factor.At(time) is not 0 and double factor)
            {
                term.Vector.AddTo(owned[term.Component..], stride: space.Components, factor);
                AddToTotals(factor * term.Vector.Sum, term.Component, term.Names);
            }
        }
        foreach (GeneralTerm term in _general)
        {
            if (term.Activity.Overlaps(time, time))
            {
                Integrate(term, time, owned);
            }
        }
    }

    // For each density, its integral against each owned node's basis function.
    private NodalVector[] IntegrateOnce(Domain domain, Density[] densities)
    {
        int owned = space.Numbering.OwnedCount;
        var integral = new LoadIntegral(domain, densities, repeated: false);
        double[][] nodal = Array.ConvertAll(densities, _ =>
            _spare.TryPop(out double[]? zeros) ? zeros : new double[owned]
        );
        for (int block = 0; block < integral.BlockCount; block++)
        {
            integral.Integrate(block);
            for (int k = 0; k < densities.Length; k++)
            {
                integral.Scatter(block, k, nodal[k], stride: 1);
            }
        }
        int count = domain.Basis.Count;
        int[]? touched =
            domain.Selection.Length * (long)count < owned
                ?
                [
                    .. domain
                        .Selection.SelectMany(simplex => domain.Nodes.AsSpan(simplex * count, count).ToArray())
                        .Where(node => node < owned)
                        .Distinct(),
                ]
                : null;
        return Array.ConvertAll(nodal, values => Keep(values, touched));
    }

    // If many values are zero, as for a load on a boundary, only the others are kept.
    private NodalVector Keep(double[] nodal, int[]? touched)
    {
        if (touched is null && nodal.AsSpan().Count(0.0) <= nodal.Length / 3)
        {
            return new NodalVector(nodes: null, nodal);
        }
        int[] nodes = [.. (touched ?? Enumerable.Range(0, nodal.Length)).Where(node => nodal[node] != 0)];
        var vector = new NodalVector(nodes, Array.ConvertAll(nodes, node => nodal[node]));
        Array.ForEach(nodes, node => nodal[node] = 0);
        _spare.Push(nodal);
        return vector;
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
    private sealed record GeneralTerm(LoadIntegral Integral, Activity Activity, int[] Names);

    /// <param name="nodes">The owned nodes that have a value, or null for all.</param>
    private sealed class NodalVector(int[]? nodes, double[] values)
    {
        public double Sum { get; } = values.Sum();

        /// <summary>target[node × stride] += factor × the node's value</summary>
        [MethodImpl(Kernel.Hot)]
        public void AddTo(Span<double> target, int stride, double factor)
        {
            if (nodes is not null)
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
