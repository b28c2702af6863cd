using System.IO.Hashing;
using System.Runtime.InteropServices;
using PoroHpc.Measures;
using PoroHpc.Meshes;
using PoroHpc.Models;

namespace PoroHpc.Reports;

/// <summary>The views of one stage, and the sampling of fields at their points. Every method is collective.</summary>
internal sealed class SceneSampler
{
    private const int BodyPoints = 6000;
    private const int SurfacePoints = 3500;
    private const int CutPoints = 1500;

    private readonly Communicator _world;
    private readonly Zones _zones;
    private readonly double[] _extents;
    private readonly List<Sample> _samples = [];
    private int _pointCount;
    private double[] _values = [];

    // On the root.
    private readonly List<Vector3> _points = [];
    private readonly List<Sheet> _sheets = [];

    public SceneSampler(Communicator world, Problem problem, Probe[] probes)
    {
        _world = world;
        Problem = problem;
        _zones = new Zones(world, problem);
        Mesh mesh = problem.Mesh;
        (double[] low, double[] high) = problem.Whole.Mesh.Bounds(world);
        _extents = [.. high.Select((end, axis) => end - low[axis])];
        if (mesh.Dimension == 2)
        {
            AddSheet(LocalTriangles.OfBody(mesh), BodyPoints, normal: 2, level: 0);
        }
        else
        {
            AddSheet(LocalTriangles.OfSurface(mesh), SurfacePoints, Sheet.Surface, level: 0);
            foreach (int normal in (int[])[1, 0, 2])
            {
                double level = CutLevel(probes, normal, low[normal], high[normal]);
                AddSheet(
                    LocalTriangles.OfCut(mesh, normal, level, low[normal], high[normal]),
                    CutPoints,
                    normal,
                    level
                );
            }
        }
        byte[] points = BytesOf(_points);
        byte[] content = [.. points, .. _sheets.SelectMany(sheet => sheet.Triangles)];
        Scene = new Scene($"{XxHash64.HashToUInt64(content):x16}", points, [.. _sheets]);
    }

    public Problem Problem { get; }

    /// <summary>Filled on the root alone.</summary>
    public Scene Scene { get; }

    /// <summary>On the root, the quantities at the scene's points.</summary>
    public PackedField[] Measure(List<Quantity> quantities)
    {
        Array.Resize(ref _values, quantities.Count * _pointCount);
        double[] values = _values;
        Array.Clear(values);
        for (int q = 0; q < quantities.Count; q++)
        {
            CornerValue at = quantities[q].At;
            foreach ((int point, int cell, Site site) in _samples)
            {
                double from = at(cell, site.From);
                double to = site.To == site.From ? from : at(cell, site.To);
                values[q * _pointCount + point] = from + site.Fraction * (to - from);
            }
        }
        _world.Reduce(values, Reduction.Sum);
        return _world.IsRoot
            ?
            [
                .. quantities.Select(
                    (quantity, q) => PackedField.Of(quantity, values.AsSpan(q * _pointCount, _pointCount))
                ),
            ]
            : [];
    }

    // A cut passes through the first probe that is inside the body along this axis, or else the first of all.
    private static double CutLevel(Probe[] probes, int axis, double low, double high)
    {
        double margin = 1e-6 * (high - low);
        Probe? chosen = Array.Find(probes, probe => probe.At[axis] > low + margin && probe.At[axis] < high - margin)
            ?? probes.FirstOrDefault();
        return chosen is null ? (low + high) / 2 : Math.Clamp(chosen.At[axis], low, high);
    }

    private static byte[] BytesOf<T>(List<T> items)
        where T : unmanaged => MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(items)).ToArray();

    // A cluster has a point for each zone in it, so a patchwork of materials needs fewer clusters.
    private ThinnedMesh Thin(LocalTriangles local, int mostPoints)
    {
        for (int clusters = mostPoints; ; clusters /= 2)
        {
            var thinned = new ThinnedMesh(_world, Problem.Mesh, _zones, local, _extents, clusters);
            if (thinned.PointCount <= 1.5 * mostPoints || clusters < 8)
            {
                return thinned;
            }
        }
    }

    private void AddSheet(LocalTriangles local, int mostPoints, int normal, double level)
    {
        ThinnedMesh thinned = Thin(local, mostPoints);
        int first = _pointCount;
        _pointCount += thinned.PointCount;
        _samples.AddRange(thinned.Samples.Select(sample => sample with { Point = first + sample.Point }));
        _points.AddRange(thinned.Points);
        var shape = new SheetShape(thinned.Points, thinned.Triangles);
        byte[] InScene(List<int> points) => BytesOf(points.ConvertAll(point => first + point));
        _sheets.Add(
            new Sheet(
                normal,
                level,
                InScene(thinned.Triangles),
                InScene(shape.Outline(thinned.IsOnEdge)),
                thinned.IsThinned,
                shape.Detail(normal)
            )
        );
    }
}
