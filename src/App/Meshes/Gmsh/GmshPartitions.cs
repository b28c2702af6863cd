namespace PoroHpc.Meshes.Gmsh;

/// <summary>
/// Notices a file that holds one partition of a mesh, as Gmsh writes with -part_split. Such a file looks like a whole mesh
/// of a smaller body.
/// </summary>
internal sealed class GmshPartitions
{
    // For each dimension, the partitions that have elements of it.
    private readonly HashSet<int>[] _present =
    [
        [],
        [],
        [],
        [],
    ];

    /// <summary>How many the whole mesh has. Format 2.2 does not say.</summary>
    public long Declared { get; set; }

    /// <summary>Whether an element is said to be a ghost in another partition.</summary>
    public bool HasGhosts { get; set; }

    public void Add(int dimension, int partition) => _present[dimension].Add(partition);

    public void RequireWhole(string path)
    {
        if (Array.FindLast(_present, partitions => partitions.Count > 0) is not { Count: 1 } ofCells)
        {
            return;
        }
        int only = ofCells.Single();
        // Other programs write the partition 1 into whole meshes.
        bool isNamedAsFirst =
            only == 1 && Path.GetFileNameWithoutExtension(path).EndsWith("_1", StringComparison.Ordinal);
        if (Declared > 1 || (Declared == 0 && (only > 1 || HasGhosts || isNamedAsFirst)))
        {
            throw new InputFailure(
                $"{path} is one file of a split mesh: it holds only partition {only}{(Declared > 1 ? $" of {Declared}" : "")}. "
                    + "Save the whole mesh in one file, without -part_split or Mesh.PartitionSplitMeshFiles; PoroHpc partitions it itself"
            );
        }
    }
}
