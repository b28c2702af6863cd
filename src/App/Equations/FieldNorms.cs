using System.Numerics;
using System.Runtime.CompilerServices;
using PoroHpc.Physics;

namespace PoroHpc.Equations;

/// <summary>Norms of nodal fields that mean the same on any mesh and in any units. Every method is collective.</summary>
internal sealed class FieldNorms
{
    private readonly Communicator _world;
    private readonly double[] _complianceRoots;

    // The reciprocal of the capacity at vertices whose pressure is free, and 0 elsewhere.
    private readonly double[] _pressurePerContent;

    public FieldNorms(Job job, Problem problem)
    {
        _world = job.World;
        CellMaterials materials = problem.Materials;
        double[] compliances = MassMatrices.Lumped(problem, materials.Compliance);
        double[] storages = MassMatrices.Lumped(problem, cell => materials.Storage[cell]);
        Capacities = new double[compliances.Length];
        CapacityRoots = job.Own(problem.Pressure.CreateVector());
        _complianceRoots = new double[compliances.Length];
        _pressurePerContent = new double[compliances.Length];
        Span<double> capacityRoots = CapacityRoots.Owned;
        for (int vertex = 0; vertex < compliances.Length; vertex++)
        {
            double capacity = storages[vertex] + compliances[vertex];
            Capacities[vertex] = capacity;
            capacityRoots[vertex] = Math.Sqrt(capacity);
            _complianceRoots[vertex] = Math.Sqrt(compliances[vertex]);
            _pressurePerContent[vertex] = capacity > 0 && !problem.Drains.IsFixed[vertex] ? 1 / capacity : 0;
        }
    }

    /// <summary>Each owned vertex's share of ∫ 1/M + α²/K: the most fluid that it stores for a unit of pressure.</summary>
    public double[] Capacities { get; }

    public Vec CapacityRoots { get; }

    /// <summary>The largest absolute value of a field, or of its difference from another.</summary>
    public double Largest(Vec field, Vec? minus = null) => _world.Reduce(LocalLargest(field, minus), Reduction.Max);

    /// <summary>The same for both fields.</summary>
    public FieldSizes Largest(Fields fields, Fields? minus = null)
    {
        Span<double> largest =
        [
            LocalLargest(fields.Displacement, minus?.Displacement),
            LocalLargest(fields.Pressure, minus?.Pressure),
        ];
        _world.Reduce(largest, Reduction.Max);
        return new FieldSizes(largest[0], largest[1]);
    }

    /// <summary>The largest pressure that a vertex would need to store its fluid content, among those that are not drained.</summary>
    [MethodImpl(Kernel.Hot)]
    public double LargestContent(Vec content, Vec? minus = null)
    {
        ReadOnlySpan<double> values = content.Owned;
        ReadOnlySpan<double> others = (minus ?? content).Owned;
        double share = minus is null ? 0 : 1;
        double largest = 0;
        for (int vertex = 0; vertex < values.Length; vertex++)
        {
            largest = double.MaxNative(
                largest,
                Math.Abs((values[vertex] - share * others[vertex]) * _pressurePerContent[vertex])
            );
        }
        return _world.Reduce(largest, Reduction.Max);
    }

    /// <summary>The energy norm of a pressure, or of its difference from another: √∫ (1/M + α²/K) p².</summary>
    public double Energy(Vec pressure, Vec? minus = null) => Weighted(CapacityRoots.Owned, pressure, minus);

    /// <summary>√∫ α²/K p², which bounds the energy norm of the displacement that the pressure causes.</summary>
    public double SkeletonEnergy(Vec pressure, Vec? minus = null) => Weighted(_complianceRoots, pressure, minus);

    /// <summary>The Euclidean norm of a field, or of its difference from another, with a weight on each entry.</summary>
    [MethodImpl(Kernel.Hot)]
    public double Weighted(ReadOnlySpan<double> weights, Vec field, Vec? minus = null)
    {
        ReadOnlySpan<double> x = field.Owned;
        ReadOnlySpan<double> y = (minus ?? field).Owned;
        double share = minus is null ? 0 : 1;
        double sum = 0;
        for (int i = 0; i < x.Length; i++)
        {
            double weighted = weights[i] * (x[i] - share * y[i]);
            sum += weighted * weighted;
        }
        return Math.Sqrt(_world.Reduce(sum, Reduction.Sum));
    }

    [MethodImpl(Kernel.Hot)]
    private static double LocalLargest(Vec field, Vec? minus)
    {
        if (minus is null)
        {
            return Rows.Largest(field.Owned);
        }
        ReadOnlySpan<double> x = field.Owned;
        ReadOnlySpan<double> y = minus.Owned;
        Vector<double> lanes = Vector<double>.Zero;
        int i = 0;
        for (; i <= x.Length - Vector<double>.Count; i += Vector<double>.Count)
        {
            lanes = Vector.MaxNative(lanes, Vector.Abs(new Vector<double>(x[i..]) - new Vector<double>(y[i..])));
        }
        double largest = 0;
        for (int lane = 0; lane < Vector<double>.Count; lane++)
        {
            largest = Math.Max(largest, lanes[lane]);
        }
        for (; i < x.Length; i++)
        {
            largest = Math.Max(largest, Math.Abs(x[i] - y[i]));
        }
        return largest;
    }
}
