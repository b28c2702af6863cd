using System.Runtime.CompilerServices;

namespace PoroHpc.Meshes;

/// <summary>
/// A k-d tree: finds the nearest of many points in logarithmic time. The points are arranged so that the middle one of any
/// range splits the rest of that range across an axis.
/// </summary>
internal sealed class PointTree
{
    private const int LeafSize = 24;

    private readonly Entry[] _entries;
    private readonly Envelope _box;

    // The state of a search. It starts from the last answer, which is usually near.
    private Vector3 _target;
    private Entry _nearest;
    private double _squaredDistance;

    /// <param name="coordinates">Three for each point.</param>
    /// <param name="points">Those to choose from; at least one.</param>
    public PointTree(double[] coordinates, int[] points)
    {
        _entries = Array.ConvertAll(points, point => new Entry(Vector3.At(coordinates, point), point));
        _box = Envelope.At(_entries[0].Position);
        foreach (Entry entry in _entries)
        {
            _box = _box.Union(Envelope.At(entry.Position));
        }
        _nearest = _entries[0];
        Arrange(_entries, _box);
    }

    /// <summary>Of points that are equally near, the one with the lowest index.</summary>
    public (int Point, double Distance) Nearest(Vector3 target)
    {
        _target = target;
        _squaredDistance = SquaredDistance(_nearest);
        Search(_entries, _box.GapTo(target));
        return (_nearest.Index, Math.Sqrt(_squaredDistance));
    }

    [MethodImpl(Kernel.Inline)]
    private static double Along(in Vector3 point, int axis) =>
        axis == 0 ? point.X
        : axis == 1 ? point.Y
        : point.Z;

    [MethodImpl(Kernel.Inline)]
    private static Vector3 With(in Vector3 point, int axis, double value) =>
        new(axis == 0 ? value : point.X, axis == 1 ? value : point.Y, axis == 2 ? value : point.Z);

    private static void Arrange(Span<Entry> entries, Envelope box)
    {
        if (entries.Length <= LeafSize)
        {
            return;
        }
        Vector3 size = box.Size;
        int axis =
            size.X >= Math.Max(size.Y, size.Z) ? 0
            : size.Y >= size.Z ? 1
            : 2;
        int middle = entries.Length / 2;
        PlaceInOrder(entries, middle, axis);
        entries[middle].Axis = axis;
        double cut = Along(entries[middle].Position, axis);
        Arrange(entries[..middle], box with { High = With(box.High, axis, cut) });
        Arrange(entries[(middle + 1)..], box with { Low = With(box.Low, axis, cut) });
    }

    // Quickselect: afterwards no entry before the place is above the one there, and none after it is below.
    [MethodImpl(Kernel.Hot)]
    private static void PlaceInOrder(Span<Entry> entries, int place, int axis)
    {
        int low = 0;
        int high = entries.Length - 1;
        while (low < high)
        {
            int scattered = low + (int)(Kernel.Mix((ulong)low << 32 | (uint)high) % (ulong)(high - low + 1));
            double pivot = Along(entries[scattered].Position, axis);
            int i = low;
            int j = high;
            while (i <= j)
            {
                while (Along(entries[i].Position, axis) < pivot)
                {
                    i++;
                }
                while (Along(entries[j].Position, axis) > pivot)
                {
                    j--;
                }
                if (i <= j)
                {
                    (entries[i], entries[j]) = (entries[j], entries[i]);
                    i++;
                    j--;
                }
            }
            low = place > j ? i : low;
            high = place < i ? j : high;
        }
    }

    /// <param name="gap">How far the target is, along each axis, from the box that holds these entries.</param>
    [MethodImpl(Kernel.Hot)]
    private void Search(ReadOnlySpan<Entry> entries, in Vector3 gap)
    {
        if (entries.Length <= LeafSize)
        {
            foreach (ref readonly Entry entry in entries)
            {
                Consider(entry);
            }
            return;
        }
        int middle = entries.Length / 2;
        ref readonly Entry split = ref entries[middle];
        double offset = Along(_target, split.Axis) - Along(split.Position, split.Axis);
        Search(offset < 0 ? entries[..middle] : entries[(middle + 1)..], gap);
        if (offset * offset > _squaredDistance)
        {
            return;
        }
        Consider(split);
        Vector3 farGap = With(gap, split.Axis, offset);
        if (farGap * farGap <= _squaredDistance)
        {
            Search(offset < 0 ? entries[(middle + 1)..] : entries[..middle], farGap);
        }
    }

    [MethodImpl(Kernel.Inline)]
    private void Consider(in Entry entry)
    {
        double squared = SquaredDistance(entry);
        if (squared < _squaredDistance || (squared == _squaredDistance && entry.Index < _nearest.Index))
        {
            _nearest = entry;
            _squaredDistance = squared;
        }
    }

    [MethodImpl(Kernel.Inline)]
    private double SquaredDistance(in Entry entry)
    {
        Vector3 difference = entry.Position - _target;
        return difference * difference;
    }

    private record struct Entry(Vector3 Position, int Index)
    {
        /// <summary>The axis across which this entry splits its range.</summary>
        public int Axis { get; set; }
    }
}
