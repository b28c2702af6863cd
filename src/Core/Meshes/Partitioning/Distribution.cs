namespace PoroHpc.Meshes;

/// <summary>Decides which rank owns which vertex of a mesh, and moves it there. Every method is collective.</summary>
internal static class Distribution
{
    // A graph partitioner gains nothing on parts this small, and some fail on them.
    private const int FewestVerticesPerRank = 16;

    // The most work that a rank may have, over the mean, before all move.
    private const double HarmlessImbalance = 1.05;

    private static string? ChosenPartitioner => Options.All().GetValueOrDefault("mat_partitioning_type");

    /// <summary>Shares out a mesh that the root holds whole. Only the root passes one.</summary>
    public static Mesh Scatter(Communicator world, Mesh? whole)
    {
        if (world.Size == 1)
        {
            return whole!;
        }
        Mesh mesh = OnAllRanks(world, whole);
        string? type = ChosenPartitioner ?? Array.Find(["ptscotch", "parmetis"], Session.HasPackage);
        int[] Split(Graph graph) => whole is null ? [] : GraphPartitioner.Split(graph.Start, graph.Items, type, world.Size);
        int[]? owners = type is not null && IsWorthAGraph(world, mesh) ? world.Together(() => ByGraph(mesh, type, Split, failure => failure)) : null;
        return MoveOrBisect(world, mesh, owners);
    }

    /// <summary>Shares a mesh out anew if its ranks have unequal work, as after refinement.</summary>
    public static Mesh Balance(Communicator world, Mesh mesh)
    {
        if (world.Size == 1)
        {
            return mesh;
        }
        WeightedPoint[] vertices = Weighted(mesh);
        long work = vertices.Sum(vertex => vertex.Weight);
        return world.Any(work > HarmlessImbalance * world.Reduce(work, Reduction.Sum) / world.Size) ? Migration.Move(world, mesh, Bisection.Owners(world, vertices)) : mesh;
    }

    /// <summary>Has all ranks partition a distributed mesh together with the partitioner that the user has chosen, if there is one.</summary>
    public static Mesh AsChosen(Communicator world, Mesh mesh)
    {
        if (world.Size == 1 || ChosenPartitioner is not { } type || !IsWorthAGraph(world, mesh))
        {
            return mesh;
        }
        int[] Split(Graph graph) => GraphPartitioner.SplitTogether(world, graph.Start, Array.ConvertAll(graph.Items, mesh.Vertices.Numbering.Global), type);
        return MoveOrBisect(world, mesh, ByGraph(mesh, type, Split, world.Spread));
    }

    private static bool IsWorthAGraph(Communicator world, Mesh mesh) => mesh.Vertices.Numbering.GlobalCount >= FewestVerticesPerRank * world.Size;

    /// <param name="toThrow">What a failure becomes.</param>
    private static int[] ByGraph(Mesh mesh, string partitioner, Func<Graph, int[]> split, Func<Failure, Exception> toThrow)
    {
        try
        {
            return split(Graph.CellsOfNodes(mesh.Cells, mesh.CornerCount, mesh.OwnedVertices).NodesOfCells(mesh.Cells, mesh.CornerCount, mesh.Vertices.Numbering.Count));
        }
        catch (PetscException error)
        {
            throw toThrow(Failure.Of(ChosenPartitioner is null ? ExitCode.Machine : ExitCode.Input, $"-mat_partitioning_type {partitioner}: {error.Message}"));
        }
    }

    // Bisection stands in where no partitioner has given an answer that makes sense.
    private static Mesh MoveOrBisect(Communicator world, Mesh mesh, int[]? owners) =>
        Migration.Move(world, mesh, owners is null || world.Any(owners.AsSpan().ContainsAnyExceptInRange(0, world.Size - 1)) ? Bisection.Owners(world, Weighted(mesh)) : owners);

    // A vertex's work goes with the cells around it.
    private static WeightedPoint[] Weighted(Mesh mesh)
    {
        int[] cells = new int[mesh.Vertices.Numbering.Count];
        foreach (int vertex in mesh.Cells)
        {
            cells[vertex]++;
        }
        return [.. Enumerable.Range(0, mesh.OwnedVertices).Select(vertex => new WeightedPoint(mesh.Point(vertex), cells[vertex]))];
    }

    // The same mesh as a distributed one, of which the other ranks own nothing.
    private static Mesh OnAllRanks(Communicator world, Mesh? whole)
    {
        int[] sizes = world.Broadcast<int>(whole is null ? [] : [whole.Dimension, whole.OwnedVertices]);
        (Group[] groups, CellLabel[] labels) = BroadcastLabels(world, whole);
        Variation[] variations = world.Broadcast(Array.ConvertAll(whole?.Fields ?? [], field => field.Variation));
        var numbering = new Numbering([0, .. Enumerable.Repeat((long)sizes[1], world.Size)], world.Rank, []);
        var vertices = new Nodes(numbering, whole?.Vertices.Natural ?? [], whole?.Vertices.Coordinates ?? []);
        return new Mesh(sizes[0], vertices, whole?.Cells ?? [], whole?.CellLabels ?? [], labels, whole?.Patches ?? [], groups)
        {
            Fields = whole?.Fields ?? Array.ConvertAll(variations, variation => new MeshField(variation, [], [])),
            Bulges = world.Any(whole?.Bulges is not null) ? whole?.Bulges ?? [] : null,
        };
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
