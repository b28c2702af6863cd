namespace PoroHpc.Meshes;

/// <summary>Cuts a mesh that the root holds whole into a part for each rank.</summary>
internal static class Distribution
{
    // A graph partitioner gains nothing on parts this small, and some fail on them.
    private const int FewestVerticesPerRank = 16;

    /// <summary>Collective. Only the root passes a mesh.</summary>
    public static Mesh Scatter(Communicator world, Mesh? whole)
    {
        if (world.Size == 1)
        {
            return whole!;
        }
        int[] owners = world.Together(() => whole is null ? [] : Partition(whole, world.Size));
        int d = world.Broadcast<int>([whole?.Dimension ?? 0])[0];
        (Group[] groups, CellLabel[] labels) = BroadcastLabels(world, whole);
        var verticesOfRank = Graph.CellsOfNodes(owners, 1, world.Size);
        long[] offsets = world.Broadcast(Array.ConvertAll(verticesOfRank.Start, start => (long)start));
        MeshPart mine = whole is null ? MeshPart.Receive(world) : SendParts(world, whole, owners, verticesOfRank);
        var vertices = new Nodes(new Numbering(offsets, world.Rank, mine.Ghosts), mine.Natural, mine.Coordinates);
        return new Mesh(d, vertices, mine.Cells, mine.Labels, labels, mine.Patches, groups)
        {
            Fields = mine.Fields,
            Bulges = world.Any(mine.Bulges.Length > 0) ? mine.Bulges : null,
        };
    }

    /// <summary>The fallback without a graph partitioner: recursive bisection across the longest axis.</summary>
    public static int[] Bisect(Mesh mesh, int parts)
    {
        int d = mesh.Dimension;
        int[] owners = new int[mesh.OwnedVertices];
        void Split(Span<int> vertices, int first, int count)
        {
            if (count == 1)
            {
                foreach (int vertex in vertices)
                {
                    owners[vertex] = first;
                }
                return;
            }
            double[] points = new double[vertices.Length * d];
            double[] keys = new double[vertices.Length];
            for (int n = 0; n < keys.Length; n++)
            {
                mesh.Position(vertices[n]).CopyTo(points.AsSpan(n * d));
            }
            (double[] low, double[] high) = Simplex.Bounds(points, d);
            int axis = Enumerable.Range(0, d).MaxBy(i => high[i] - low[i]);
            for (int n = 0; n < keys.Length; n++)
            {
                keys[n] = points[n * d + axis];
            }
            keys.AsSpan().Sort(vertices);
            int cut = (int)((long)vertices.Length * (count / 2) / count);
            Split(vertices[..cut], first, count / 2);
            Split(vertices[cut..], first + count / 2, count - count / 2);
        }
        Split([.. Enumerable.Range(0, owners.Length)], 0, parts);
        return owners;
    }

    private static int[] Partition(Mesh mesh, int parts)
    {
        string? chosen = Options.All().GetValueOrDefault("mat_partitioning_type");
        string? type = chosen ?? Array.Find(["ptscotch", "parmetis"], Session.HasPackage);
        if (type is null || mesh.OwnedVertices < FewestVerticesPerRank * parts)
        {
            return Bisect(mesh, parts);
        }
        Graph graph = Graph
            .CellsOfNodes(mesh.Cells, mesh.CornerCount, mesh.OwnedVertices)
            .NodesOfCells(mesh.Cells, mesh.CornerCount, mesh.OwnedVertices);
        try
        {
            int[] owners = GraphPartitioner.Split(graph.Start, graph.Items, type, parts);
            return owners.AsSpan().ContainsAnyExceptInRange(0, parts - 1) ? Bisect(mesh, parts) : owners;
        }
        catch (PetscException error)
        {
            throw Failure.Of(
                chosen is null ? ExitCode.Machine : ExitCode.Input,
                $"-mat_partitioning_type {type}: {error.Message}"
            );
        }
    }

    private static MeshPart SendParts(Communicator world, Mesh whole, int[] owners, Graph verticesOfRank)
    {
        var cutter = new MeshCutter(whole, owners, verticesOfRank);
        for (int rank = 1; rank < world.Size; rank++)
        {
            cutter.PartOf(rank).Send(world, rank);
        }
        return cutter.PartOf(0);
    }

    private static (Group[] Groups, CellLabel[] Labels) BroadcastLabels(Communicator world, Mesh? whole)
    {
        using var buffer = new MemoryStream();
        using var writer = new BinaryWriter(buffer);
        void Write<T>(T[] items, Action<T> write)
        {
            writer.Write(items.Length);
            Array.ForEach(items, write);
        }
        Write(whole?.Groups ?? [], group =>
        {
            writer.Write(group.Dimension);
            writer.Write(group.Number);
            writer.Write(group.Name ?? "");
        });
        Write(whole?.Labels ?? [], label =>
        {
            Write(label.Groups, writer.Write);
            writer.Write(label.Body);
            writer.Write(label.Part);
        });
        using var reader = new BinaryReader(new MemoryStream(world.Broadcast(buffer.ToArray())));
        T[] Read<T>(Func<T> read) => Array.ConvertAll(new int[reader.ReadInt32()], _ => read());
        return (
            Read(() =>
                new Group(
                    reader.ReadInt32(),
                    reader.ReadInt32(),
                    reader.ReadString() is { Length: > 0 } name ? name : null
                )
            ),
            Read(() => new CellLabel(Read(reader.ReadInt32), reader.ReadInt32(), reader.ReadInt32()))
        );
    }
}
