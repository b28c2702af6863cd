namespace PoroHpc.Meshes;

/// <summary>Lays a table of points on a distributed mesh. The root holds the table, and each rank gets the points near its part.</summary>
internal static class TableSampler
{
    // A table this many times smaller or larger than the mesh may be in another unit; more readily if it names one.
    private const double SuspectRatio = 50;
    private const double SuspectRatioWithUnit = 2.5;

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
        double[] At(int count, Func<int, Vector3> position)
        {
            double[] values = new double[count];
            Span<Vector3> batch = stackalloc Vector3[256];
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
        int[][] facets = variation == Variation.ConstantInside ? Array.ConvertAll(mesh.Patches, mesh.VerticesOf) : [];
        Dictionary<(int, int, int), double> onFacets = [];
        foreach ((int[] facet, double value) in facets.Zip(At(facets.Length, k => Centroid(mesh, facets[k]))))
        {
            onFacets[MeshField.KeyOf(facet)] = value;
        }
        double[] onCells = At(mesh.CellCount, cell => Centroid(mesh, mesh.Corners(cell)));
        return new MeshField(variation, onCells, At(mesh.Vertices.Numbering.Count, mesh.Point)) { OnFacets = onFacets };
    }

    private static Vector3 Centroid(Mesh mesh, ReadOnlySpan<int> corners)
    {
        Vector3 sum = default;
        foreach (int vertex in corners)
        {
            sum += mesh.Point(vertex);
        }
        return 1.0 / corners.Length * sum;
    }

    // Signs that the table and the mesh are in different units, or have different origins.
    private static string? Doubt(PointTable table, GridValues? grid, Envelope meshBox, bool isConstantOnMesh)
    {
        Envelope points = table.Box;
        Envelope mesh = table.Project(meshBox);
        double ratio = Math.Sqrt(points.Size * points.Size / (mesh.Size * mesh.Size));
        double suspect = table.HasUnusualUnit ? SuspectRatioWithUnit : SuspectRatio;
        string? sign =
            !table.Values.AsSpan().ContainsAnyExcept(table.Values[0]) ? null
            : isConstantOnMesh ? "has one value on the whole mesh"
            : !points.Meets(mesh.Widened(1)) ? "lies far from the mesh"
            : ratio < 1 / suspect ? "covers little of the mesh"
            : ratio > suspect ? "is far larger than the mesh"
            : grid?.Reach is { } reach && reach.Union(mesh) != reach
                ? "does not cover the mesh, so the values at its edges go on outside"
            : null;
        return sign is null
            ? null
            : $"{sign}: {table.Path} reaches from {table.Describe(points.Low)} to {table.Describe(points.High)}, and the mesh from "
                + $"{table.Describe(mesh.Low)} to {table.Describe(mesh.High)}. Its coordinates must be the model's, after mesh.scale";
    }
}
