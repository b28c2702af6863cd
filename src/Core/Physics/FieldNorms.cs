using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using PoroHpc.Fem;
using PoroHpc.Models;

namespace PoroHpc.Physics;

/// <summary>Norms of nodal fields that mean the same on any mesh and in any units. Every method is collective.</summary>
internal sealed class FieldNorms
{
    private readonly Communicator _world;
    private readonly Problem _problem;
    private readonly int _networks;
    private readonly double[] _complianceRoots;

    // The reciprocal of the capacity at vertices whose pressure is free, and 0 elsewhere.
    private readonly double[] _pressurePerContent;

    public FieldNorms(Job job, Problem problem)
    {
        _world = job.World;
        _problem = problem;
        CellMaterials materials = problem.Materials;
        _networks = problem.Model.FluidCount;
        double[] compliances = Components.Join(_networks, network =>
            problem.Geometry.Lumped(cell => materials.Compliance(network, cell))
        );
        double[] storages = Components.Join(_networks, network =>
            problem.Geometry.Lumped(cell => materials.Fluids[network].Storage[cell])
        );
        Capacities = new double[compliances.Length];
        CapacityRoots = job.Own(problem.Pressure.CreateVector());
        _complianceRoots = new double[compliances.Length];
        _pressurePerContent = new double[compliances.Length];
        Span<double> capacityRoots = CapacityRoots.Owned;
        for (int unknown = 0; unknown < compliances.Length; unknown++)
        {
            double capacity = storages[unknown] + compliances[unknown];
            Capacities[unknown] = capacity;
            capacityRoots[unknown] = Math.Sqrt(capacity);
            _complianceRoots[unknown] = Math.Sqrt(compliances[unknown]);
            _pressurePerContent[unknown] = capacity > 0 && !problem.Drains.IsFixed[unknown] ? 1 / capacity : 0;
        }
    }

    /// <summary>Each owned vertex's part of ∫ 1/M + α²/K, for each network: the most fluid that it stores for a unit of pressure.</summary>
    public double[] Capacities { get; }

    public Vec CapacityRoots { get; }

    /// <summary>For each local unknown of the pressure, whether it can store nothing, or its owner calls it fixed.</summary>
    public bool[] FixedOrEmpty(Func<int, bool> isFixed) =>
        _problem.Pressure.Numbering.WithGhosts<bool>(
            _world,
            [.. Capacities.Select((capacity, unknown) => capacity == 0 || isFixed(unknown))],
            _networks
        );

    /// <summary>The largest absolute value of a field, or of its difference from another.</summary>
    public double Largest(Vec field, Vec? minus = null) => _world.Reduce(LocalLargest(field, minus), Reduction.Max);

    /// <summary>The same for the displacement and for each network's pressure.</summary>
    public FieldSizes Largest(Fields fields, Fields? minus = null) => OverRanks([OnThisRank(fields, minus)])[0];

    /// <summary>The same for the pressures alone.</summary>
    public FieldSizes LargestPressures(Vec pressure) => OverRanks([OnThisRank(0, pressure, minus: null)])[0];

    /// <summary>The largest values among this rank's unknowns, for <see cref="OverRanks"/>. It is not collective.</summary>
    public FieldSizes OnThisRank(Fields fields, Fields? minus = null) =>
        OnThisRank(LocalLargest(fields.Displacement, minus?.Displacement), fields.Pressure, minus?.Pressure);

    /// <summary>Replaces several sizes by the largest that any rank has, in one global reduction.</summary>
    public Span<FieldSizes> OverRanks(Span<FieldSizes> sizes)
    {
        _world.Reduce(MemoryMarshal.Cast<FieldSizes, double>(sizes), Reduction.Max);
        return sizes;
    }

    /// <summary>The largest pressure that a vertex would need to store its fluid content, among those that are not drained.</summary>
    [MethodImpl(Kernel.Hot)]
    public double LargestContent(Vec content, Vec? minus = null)
    {
        ReadOnlySpan<double> values = content.Owned;
        ReadOnlySpan<double> others = (minus ?? content).Owned;
        double sign = minus is null ? 0 : 1;
        double largest = 0;
        for (int unknown = 0; unknown < values.Length; unknown++)
        {
            largest = double.MaxNative(
                largest,
                Math.Abs((values[unknown] - sign * others[unknown]) * _pressurePerContent[unknown])
            );
        }
        return _world.Reduce(largest, Reduction.Max);
    }

    /// <summary>The energy norm of a pressure, or of its difference from another: √∫ (1/M + α²/K) p².</summary>
    public double Energy(Vec pressure, Vec? minus = null) => Weighted(CapacityRoots.Owned, pressure, minus);

    /// <summary>√∫ (Σ α p)²/K, which bounds the energy norm of the displacement that the pressure causes.</summary>
    [MethodImpl(Kernel.Hot)]
    public double SkeletonEnergy(Vec pressure)
    {
        ReadOnlySpan<double> values = pressure.Owned;
        double sum = 0;
        for (int first = 0; first < values.Length; first += _networks)
        {
            double push = 0;
            for (int unknown = first; unknown < first + _networks; unknown++)
            {
                push += _complianceRoots[unknown] * values[unknown];
            }
            sum += push * push;
        }
        return Math.Sqrt(_world.Reduce(sum, Reduction.Sum));
    }

    /// <summary>The Euclidean norm of a field, or of its difference from another, with a weight on each entry.</summary>
    [MethodImpl(Kernel.Hot)]
    public double Weighted(ReadOnlySpan<double> weights, Vec field, Vec? minus = null)
    {
        ReadOnlySpan<double> x = field.Owned;
        ReadOnlySpan<double> y = (minus ?? field).Owned;
        double sign = minus is null ? 0 : 1;
        double sum = 0;
        for (int i = 0; i < x.Length; i++)
        {
            double weighted = weights[i] * (x[i] - sign * y[i]);
            sum += weighted * weighted;
        }
        return Math.Sqrt(_world.Reduce(sum, Reduction.Sum));
    }

    [MethodImpl(Kernel.Hot)]
    private FieldSizes OnThisRank(double displacement, Vec pressure, Vec? minus)
    {
        Span<double> largest = stackalloc double[_networks];
        if (_networks == 1)
        {
            largest[0] = LocalLargest(pressure, minus);
        }
        else
        {
            ReadOnlySpan<double> x = pressure.Owned;
            ReadOnlySpan<double> y = (minus ?? pressure).Owned;
            double sign = minus is null ? 0 : 1;
            for (int first = 0; first < x.Length; first += _networks)
            {
                for (int i = 0; i < _networks; i++)
                {
                    largest[i] = double.MaxNative(largest[i], Math.Abs(x[first + i] - sign * y[first + i]));
                }
            }
        }
        return new FieldSizes(displacement, largest);
    }

    private static double LocalLargest(Vec field, Vec? minus) =>
        minus is null ? Rows.Largest(field.Owned) : Rows.Distance(field.Owned, minus.Owned);
}
