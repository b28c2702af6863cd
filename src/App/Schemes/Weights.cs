using System.Numerics;
using System.Runtime.CompilerServices;
using PoroHpc.Physics;

namespace PoroHpc.Schemes;

/// <summary>Norms of nodal fields that mean the same on any mesh and in any units. Every method is collective.</summary>
internal sealed class Weights
{
    private readonly Communicator _world;
    private readonly Vec _work,
        _contentWeights,
        _inverseCapacityRoots;

    public Weights(Job job, Problem problem, Vec template)
    {
        _world = job.World;
        Vec Like() => job.Own(template.Similar());
        (_work, _contentWeights, _inverseCapacityRoots, CapacityRoots) = (Like(), Like(), Like(), Like());
        Capacities = StorageOperator.Lumped(problem, 0, 1, 1);
        Span<double> roots = CapacityRoots.Owned,
            inverses = _inverseCapacityRoots.Owned,
            content = _contentWeights.Owned;
        for (int vertex = 0; vertex < roots.Length; vertex++)
        {
            roots[vertex] = Math.Sqrt(Capacities[vertex]);
            inverses[vertex] = roots[vertex] > 0 ? 1 / roots[vertex] : 0;
            content[vertex] = problem.Drains.IsFixed[vertex] ? 0 : inverses[vertex];
        }
    }

    /// <summary>For each owned vertex, roughly the fluid that it stores for a unit of pressure: its share of ∫ 1/M + α²/K.</summary>
    public double[] Capacities { get; }

    public Vec CapacityRoots { get; }

    /// <summary>The root of the energy that a pressure stores.</summary>
    public double Pressure(Vec pressure) => Norm(pressure, CapacityRoots);

    public double Distance(Vec a, Vec b) => Norm(a, CapacityRoots, b);

    /// <summary>The same for the pressure that would store this fluid content.</summary>
    public double Content(Vec content) => Norm(content, _inverseCapacityRoots);

    /// <summary>That of a combination of contents, where the pressure is not prescribed.</summary>
    public double FreeContent(ReadOnlySpan<double> factors, ReadOnlySpan<Vec> contents)
    {
        _work.Clear();
        _work.Add(factors, contents);
        return Norm(_work, _contentWeights);
    }

    [MethodImpl(Kernel.Hot)]
    private double Norm(Vec field, Vec weights, Vec? minus = null)
    {
        ReadOnlySpan<double> x = field.Owned,
            y = (minus ?? field).Owned,
            w = weights.Owned;
        (double share, int i, Vector<double> sums) = (minus is null ? 0 : 1, 0, Vector<double>.Zero);
        for (; i <= x.Length - Vector<double>.Count; i += Vector<double>.Count)
        {
            Vector<double> weighted =
                new Vector<double>(w[i..]) * (new Vector<double>(x[i..]) - share * new Vector<double>(y[i..]));
            sums += weighted * weighted;
        }
        double sum = Vector.Sum(sums);
        for (; i < x.Length; i++)
        {
            sum += Math.Pow(w[i] * (x[i] - share * y[i]), 2);
        }
        return Math.Sqrt(_world.Reduce(sum, Reduction.Sum));
    }
}
