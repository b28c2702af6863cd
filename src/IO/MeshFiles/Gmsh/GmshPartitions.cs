namespace PoroHpc.MeshFiles;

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

    // Those that the file speaks of as neighbours.
    private readonly HashSet<int> _mentioned = [];

    /// <summary>How many the whole mesh has. Format 2.2 does not say.</summary>
    public long Declared { get; set; }

    public void Add(int dimension, int partition) => _present[dimension].Add(partition);

    public void Mention(int partition) => _mentioned.Add(partition);

    public void RequireWhole(string path)
    {
        if (Array.FindLast(_present, partitions => partitions.Count > 0) is not { } ofCells)
        {
            return;
        }
        // Other programs write the partition 1 into whole meshes.
        bool isNamedAsFirst = Path.GetFileNameWithoutExtension(path).EndsWith("_1", StringComparison.Ordinal);
        bool isAlone =
            ofCells.Count == 1 && (Declared > 1 || (Declared == 0 && (ofCells.Single() > 1 || isNamedAsFirst)));
        if (isAlone || _mentioned.Except(_present.SelectMany(partitions => partitions)).Any())
        {
            throw new InputFailure(
                $"{path} is one file of a split mesh: it holds only partition {Words.OneLine(string.Join(", ", ofCells.Order()))}{(Declared > 1 ? $" of {Declared}" : "")}. "
                    + "Save the whole mesh in one file, without -part_split or Mesh.PartitionSplitMeshFiles; PoroHpc partitions it itself"
            );
        }
    }
}
