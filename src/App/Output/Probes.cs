using PoroHpc.Elements;
using PoroHpc.Physics;

namespace PoroHpc.Output;

/// <summary>The solution at the case's probes. Every method is collective.</summary>
internal sealed class Probes
{
    private readonly Communicator _world;
    private readonly Problem _problem;
    private readonly List<Location> _local = [];

    public Probes(Communicator world, Problem problem, Probe[] probes)
    {
        (_world, _problem, All) = (world, problem, probes);
        Values = new double[probes.Length * problem.Mesh.CornerCount];
        var finder = new CellFinder(problem.Mesh, problem.Geometry, probes.Length);
        for (int k = 0; k < probes.Length; k++)
        {
            double[] point = new double[problem.Mesh.CornerCount];
            (int cell, double depth) = finder.Find(probes[k].At, point);
            long holder = world.Reduce(depth >= -CellFinder.Tolerance ? world.Rank : (long)world.Size, Reduction.Min);
            if (holder == world.Size)
            {
                (double[] low, double[] high) = problem.Mesh.Bounds(world);
                throw new InputFailure(
                    $"{probes[k].Key} ({Words.Quote(probes[k].Name)}) is at {Words.Point(probes[k].At)}, which is outside "
                        + $"the mesh; the mesh lies between {Words.Point(low)} and {Words.Point(high)}"
                );
            }
            if (holder == world.Rank)
            {
                _local.Add(new Location(k, cell, point, problem.Displacement.Basis.Values(point)));
            }
        }
    }

    public Probe[] All { get; }

    /// <summary>For each probe, the pressure and then the displacement.</summary>
    public double[] Values { get; }

    /// <summary>Needs current ghosts.</summary>
    public void Sample(Vec displacement, Vec pressure)
    {
        Array.Clear(Values);
        foreach (Location location in _local)
        {
            Span<double> values = Values.AsSpan(location.Probe * _problem.Mesh.CornerCount);
            _problem.Pressure.Interpolate(pressure.Local, location.Cell, location.Point, values);
            _problem.Displacement.Interpolate(displacement.Local, location.Cell, location.Shape, values[1..]);
        }
        _world.Reduce(Values, Reduction.Sum);
    }

    private sealed record Location(int Probe, int Cell, double[] Point, double[] Shape);
}
