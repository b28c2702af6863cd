namespace PoroHpc.Reports;

/// <summary>
/// Divides space into a limited number of boxes that hold about equally many of all ranks' points (a k-d tree). The boxes
/// are small where the mesh is fine. If the points are few enough, each gets a box of its own.
/// </summary>
internal sealed class PointClusters
{
    // The tree is built from a sample of so many points for each cluster.
    private const int Oversampling = 8;

    private readonly Box _root;
    private readonly double[] _extents;
    private readonly List<Vector3> _centres = [];

    /// <summary>Collective.</summary>
    /// <param name="extents">The size of the body along each axis. Boxes get its proportions, so a thin body keeps its area.</param>
    public PointClusters(Communicator world, Vector3[] points, double[] extents, int most)
    {
        _extents = extents;
        double fraction = Oversampling * (double)most / world.Reduce((long)points.Length, Reduction.Sum);
        // A point's bits decide, so that all ranks that have it agree.
        var sampled = new List<Position>();
        foreach (Vector3 point in points)
        {
            var position = new Position(point.X + 0.0, point.Y + 0.0, point.Z + 0.0);
            if (position.Noise < fraction)
            {
                sampled.Add(position);
            }
        }
        Vector3[] sample = Array.ConvertAll(world.Union(sampled), point => new Vector3(point.X, point.Y, point.Z));
        IsThinned = fraction < 1 || sample.Length > most;
        _root = Split(sample, Math.Min(most, sample.Length));
    }

    /// <summary>Whether any cluster holds several points.</summary>
    public bool IsThinned { get; }

    public Vector3 Centre(int cluster) => _centres[cluster];

    public int ClusterOf(Vector3 point)
    {
        Box box = _root;
        while (box.Lower is not null)
        {
            box = point[box.Axis] <= box.Level ? box.Lower : box.Upper!;
        }
        return box.Cluster;
    }

    // Halves the box around the points across its longest side, and shares the clusters out by the halves' counts.
    private Box Split(Span<Vector3> points, int clusters)
    {
        Span<double> middle = [0, 0, 0];
        int longest = 0;
        double longestSide = 0;
        for (int axis = 0; axis < _extents.Length; axis++)
        {
            double low = double.MaxValue;
            double high = double.MinValue;
            foreach (Vector3 point in points)
            {
                low = Math.Min(low, point[axis]);
                high = Math.Max(high, point[axis]);
            }
            middle[axis] = (low + high) / 2;
            if ((high - low) / _extents[axis] > longestSide)
            {
                longest = axis;
                longestSide = (high - low) / _extents[axis];
            }
        }
        int lower = clusters > 1 ? MoveLowerToFront(points, longest, middle[longest]) : 0;
        if (lower == 0 || lower == points.Length)
        {
            _centres.Add(Vector3.Of(middle));
            return new Box { Cluster = _centres.Count - 1 };
        }
        int lowerClusters = Math.Clamp((int)Math.Round((double)clusters * lower / points.Length), 1, clusters - 1);
        return new Box
        {
            Axis = longest,
            Level = middle[longest],
            Lower = Split(points[..lower], lowerClusters),
            Upper = Split(points[lower..], clusters - lowerClusters),
        };
    }

    private static int MoveLowerToFront(Span<Vector3> points, int axis, double level)
    {
        int count = 0;
        for (int k = 0; k < points.Length; k++)
        {
            if (points[k][axis] <= level)
            {
                (points[count], points[k]) = (points[k], points[count]);
                count++;
            }
        }
        return count;
    }

    // Either one cluster, or two boxes on the two sides of a plane.
    private sealed class Box
    {
        public int Cluster { get; init; }

        public int Axis { get; init; }

        public double Level { get; init; }

        public Box? Lower { get; init; }

        public Box? Upper { get; init; }
    }

    private readonly record struct Position(double X, double Y, double Z)
    {
        public double Noise => Kernel.Noise((long)(Kernel.Mix(Kernel.Mix(Bits(X)) + Bits(Y)) + Bits(Z)));

        private static ulong Bits(double value) => BitConverter.DoubleToUInt64Bits(value);
    }
}
