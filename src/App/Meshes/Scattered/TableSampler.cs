namespace PoroHpc.Meshes.Scattered;

/// <summary>Lays a table of points on a distributed mesh. The root holds the table, and each rank gets the points near its part.</summary>
internal static class TableSampler
{
    // A table this many times smaller than the mesh is probably in another unit.
    private const double SuspectRatio = 100;

    /// <summary>The table's values at the centroids and the vertices. Collective. Only the root passes a table.</summary>
    /// <param name="warn">Gets what follows the name of the table in a warning.</param>
    public static MeshField Sample(Communicator world, Mesh mesh, PointTable? whole, bool isLinear, Action<string> warn)
    {
        var boxes = new Envelope[world.Size];
        world.AllGather<Envelope>([Envelope.Around(mesh.Vertices.Coordinates, mesh.Dimension)], boxes);
        IInterpolation? ofWhole = world.Together<IInterpolation?>(() =>
            whole is null ? null
            : isLinear ? new GridValues(whole)
            : NearestValue.Checked(whole)
        );
        PointTable own = whole is null ? Receive(world) : Send(world, whole, ofWhole!, boxes);
        var field = new MeshField(
            isLinear ? Variation.LinearInCells : Variation.ConstantInside,
            OnCells: [],
            OnVertices: []
        );
        if (mesh.CellCount > 0)
        {
            IInterpolation interpolation =
                ReferenceEquals(own, whole) ? ofWhole!
                : isLinear ? new GridValues(own)
                : new NearestValue(own);
            field = Fill(field.Variation, mesh, own, interpolation);
        }
        (double least, double largest) = field.Range(world);
        if (
            whole is not null
            && Doubt(whole, ofWhole as GridValues, boxes.Aggregate((a, b) => a.Union(b)), least == largest) is { } doubt
        )
        {
            warn(doubt);
        }
        return field;
    }

    private static PointTable Send(Communicator world, PointTable whole, IInterpolation interpolation, Envelope[] boxes)
    {
        PointTable PartOf(int rank) =>
            boxes[rank].IsEmpty
                ? whole with
                {
                    Coordinates = [],
                    Values = [],
                }
                : interpolation.NeededIn(whole.Project(boxes[rank]));
        for (int rank = 1; rank < world.Size; rank++)
        {
            PointTable part = PartOf(rank);
            world.Send<int>([part.Axes], rank);
            world.Send<double>(part.Coordinates, rank);
            world.Send<double>(part.Values, rank);
        }
        return world.Size == 1 ? whole : PartOf(0);
    }

    private static PointTable Receive(Communicator world) =>
        new(Path: "", world.Receive<int>(0)[0], world.Receive<double>(0), world.Receive<double>(0));

    private static MeshField Fill(Variation variation, Mesh mesh, PointTable table, IInterpolation interpolation)
    {
        double[] At(int count, Func<int, Triple<Solid>> position)
        {
            double[] values = new double[count];
            Span<Triple<Solid>> batch = stackalloc Triple<Solid>[256];
            for (int start = 0; start < count; start += batch.Length)
            {
                batch = batch[..Math.Min(batch.Length, count - start)];
                for (int k = 0; k < batch.Length; k++)
                {
                    batch[k] = table.Project(position(start + k));
                }
                interpolation.Fill(batch, values.AsSpan(start));
            }
            return values;
        }
        return new MeshField(
            variation,
            At(mesh.CellCount, cell => Centroid(mesh, cell)),
            At(mesh.Vertices.Numbering.Count, mesh.Point)
        );
    }

    private static Triple<Solid> Centroid(Mesh mesh, int cell)
    {
        Triple<Solid> sum = default;
        foreach (int vertex in mesh.Corners(cell))
        {
            sum += mesh.Point(vertex);
        }
        return 1.0 / mesh.CornerCount * sum;
    }

    // Signs that the table and the mesh are in different units, or have different origins.
    private static string? Doubt(PointTable table, GridValues? grid, Envelope meshBox, bool isConstantOnMesh)
    {
        Envelope points = table.Box;
        Envelope mesh = table.Project(meshBox);
        string? sign =
            !table.Values.AsSpan().ContainsAnyExcept(table.Values[0]) ? null
            : isConstantOnMesh ? "has one value on the whole mesh"
            : !points.Meets(mesh.Widened(1)) ? "lies far from the mesh"
            : SuspectRatio * SuspectRatio * (points.Size * points.Size) < mesh.Size * mesh.Size
                ? "covers almost none of the mesh"
            : grid?.Reach is { } reach && reach.Union(mesh) != reach
                ? "does not cover the mesh, so the values at its edges go on outside"
            : null;
        return sign is null
            ? null
            : $"{sign}: {table.Path} reaches from {table.Describe(points.Low)} to {table.Describe(points.High)}, and the mesh from "
                + $"{table.Describe(mesh.Low)} to {table.Describe(mesh.High)}. Its coordinates must be the model's, after mesh.scale";
    }
}
