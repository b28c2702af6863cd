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
        MeshSurface? surface = null;
        for (int k = 0; k < probes.Length; k++)
        {
            double[] point = new double[problem.Mesh.CornerCount];
            (int cell, double depth) = finder.Find(probes[k].At, point);
            long holder = world.Reduce(depth >= -CellFinder.Tolerance ? world.Rank : (long)world.Size, Reduction.Min);
            bool isMine = holder == world.Rank;
            if (holder == world.Size)
            {
                surface ??= new MeshSurface(problem.Mesh, problem.Geometry);
                cell = MoveToBoundary(surface, probes[k], point);
                isMine = cell >= 0;
            }
            if (isMine)
            {
                _local.Add(new Location(k, cell, point, problem.Displacement.Basis.Values(point)));
            }
        }
    }

    public Probe[] All { get; }

    /// <summary>For each probe, the pressure and then the displacement.</summary>
    public double[] Values { get; }

    /// <summary>Needs current ghosts.</summary>
    public void Sample(ReadOnlyField displacement, ReadOnlyField pressure)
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

    // For a probe outside the mesh, finds the nearest boundary point: its barycentric coordinates, and its cell on the
    // one rank that samples it. The others get -1.
    private int MoveToBoundary(MeshSurface surface, Probe probe, double[] barycentric)
    {
        SurfacePoint nearest = surface.Nearest(_world, probe.At);
        if (!nearest.IsWithinReach)
        {
            throw new InputFailure(
                $"{probe.Key} ({Words.Quote(probe.Name)}) is at {Words.Point(probe.At)}, {nearest.DescribeMiss()}"
            );
        }
        if (nearest.Cell >= 0)
        {
            _problem.Geometry.Barycentric(nearest.Cell, nearest.Position, barycentric);
        }
        return nearest.Cell;
    }

    private sealed record Location(int Probe, int Cell, double[] Point, double[] Shape);
}
