using System.Runtime.InteropServices;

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
        Part mine = whole is null ? Part.Receive(world) : SendParts(world, whole, owners, verticesOfRank);
        var vertices = new Nodes(new Numbering(offsets, world.Rank, mine.Ghosts), mine.Natural, mine.Coordinates);
        return new Mesh(d, vertices, mine.Cells, mine.Labels, labels, mine.Patches, groups) { Fields = mine.Fields };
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
            double[] points = new double[vertices.Length * d],
                keys = new double[vertices.Length];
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

    private static Part SendParts(Communicator world, Mesh whole, int[] owners, Graph verticesOfRank)
    {
        int n = whole.CornerCount;
        long[] global = new long[owners.Length];
        for (int k = 0; k < global.Length; k++)
        {
            global[verticesOfRank.Items[k]] = k;
        }
        int[] ranks = Array.ConvertAll(whole.Cells, vertex => owners[vertex]);
        for (int k = 0; k < ranks.Length; k++)
        {
            ranks[k] = ranks.AsSpan(k - k % n, k % n).Contains(ranks[k]) ? -1 : ranks[k];
        }
        var cellsOfRank = Graph.CellsOfNodes(ranks, n, world.Size);
        var patchesOfCell = Graph.CellsOfNodes(
            Array.ConvertAll(whole.Patches, patch => patch.Cell),
            1,
            whole.CellCount
        );
        long[] offsets = Array.ConvertAll(verticesOfRank.Start, start => (long)start);

        Part Cut(int rank)
        {
            List<long> corners = new(cellsOfRank[rank].Length * n);
            List<int> labels = [];
            List<Patch> patches = [];
            foreach (int cell in cellsOfRank[rank])
            {
                foreach (int vertex in whole.Corners(cell))
                {
                    corners.Add(global[vertex]);
                }
                foreach (int patch in patchesOfCell[cell])
                {
                    patches.Add(whole.Patches[patch] with { Cell = labels.Count });
                }
                labels.Add(whole.CellLabels[cell]);
            }
            var numbering = Numbering.Covering(offsets, rank, CollectionsMarshal.AsSpan(corners));
            long[] natural = new long[numbering.Count];
            double[] coordinates = new double[natural.Length * whole.Dimension];
            for (int local = 0; local < natural.Length; local++)
            {
                natural[local] = verticesOfRank.Items[numbering.Global(local)];
                whole.Position((int)natural[local]).CopyTo(coordinates.AsSpan(local * whole.Dimension));
            }
            return new Part(
                numbering.Ghosts,
                natural,
                coordinates,
                [.. corners.ConvertAll(numbering.Local)],
                [.. labels],
                [.. patches],
                Array.ConvertAll(whole.Fields, field =>
                    field.Select(cellsOfRank[rank], Array.ConvertAll(natural, vertex => (int)vertex))
                )
            );
        }
        for (int rank = 1; rank < world.Size; rank++)
        {
            Cut(rank).Send(world, rank);
        }
        return Cut(0);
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

    private sealed record Part(
        long[] Ghosts,
        long[] Natural,
        double[] Coordinates,
        int[] Cells,
        int[] Labels,
        Patch[] Patches,
        MeshField[] Fields
    )
    {
        public static Part Receive(Communicator world) =>
            new(
                world.Receive<long>(0),
                world.Receive<long>(0),
                world.Receive<double>(0),
                world.Receive<int>(0),
                world.Receive<int>(0),
                world.Receive<Patch>(0),
                Array.ConvertAll(world.Receive<Variation>(0), variation => new MeshField(
                    variation,
                    world.Receive<double>(0),
                    world.Receive<double>(0)
                ))
            );

        public void Send(Communicator world, int rank)
        {
            world.Send<long>(Ghosts, rank);
            world.Send<long>(Natural, rank);
            world.Send<double>(Coordinates, rank);
            world.Send<int>(Cells, rank);
            world.Send<int>(Labels, rank);
            world.Send<Patch>(Patches, rank);
            world.Send<Variation>(Array.ConvertAll(Fields, field => field.Variation), rank);
            foreach (MeshField field in Fields)
            {
                world.Send<double>(field.OnCells, rank);
                world.Send<double>(field.OnVertices, rank);
            }
        }
    }
}
