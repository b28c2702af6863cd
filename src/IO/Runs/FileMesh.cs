using PoroHpc.Cases;
using PoroHpc.Fem;
using PoroHpc.Meshes;
using PoroHpc.MeshFiles;

namespace PoroHpc.Runs;

/// <summary>A case's mesh file that has been read and checked: in slices by all ranks if its format allows, and else whole by the root.</summary>
internal sealed class FileMesh
{
    // One of the two, until the mesh is taken. Only the root has the whole.
    private Mesh? _joined;
    private Mesh? _whole;

    /// <summary>Collective.</summary>
    public FileMesh(Job job, MeshSource source, ArraySource[] arrays)
    {
        (Communicator world, MeshFile file) = (job.World, source.File!);
        byte[] bytes = world.Together(() => world.IsRoot ? file.ReadBytes() : []);
        ArrayComponent[] ArraysOf(MeshContent content) => Array.ConvertAll(arrays, array => array.Choose(content));
        bool hasWalls = source.Refine > 0 || source.IsAdapted;
        if (file.ReadSlice(world, bytes) is { } slice && SliceJoiner.TryJoin(world, slice, source.Scale, source.IsCurved, ArraysOf(slice), job.Warn) is { } joined)
        {
            hasWalls &= joined.Bulges is null;
            if ((hasWalls || joined.PartCount > 1 || world.Any(HangingNodes.Find(joined).Count > 0)) && Skin.Gather(world, joined) is { } skin)
            {
                LookAt(skin, hasWalls, file.Path, job.Warn);
            }
            (_joined, GroupNote) = (joined, slice.GroupNote);
            Size = (joined.Dimension, world.Reduce((long)joined.OwnedCells().Length, Reduction.Sum), joined.Vertices.Numbering.GlobalCount);
            return;
        }
        GroupNote = world.FromRoot(() =>
        {
            if (world.Size > 1 && XdmfDocument.Begins(bytes))
            {
                job.Say($"one rank reads {file.Path} whole, since it has pinched or warped cells, or groups in VTU files; convert makes a file that all ranks read");
            }
            MeshContent content = file.Read(bytes, job.Warn);
            bytes = [];
            BuiltMesh built = MeshBuilder.Build(content, source.Scale, job.Warn, source.IsCurved);
            _whole = built.Mesh;
            _whole.Fields = Array.ConvertAll(ArraysOf(content), built.FieldOf);
            Ambiguities = content.Ambiguities;
            LookAt(_whole, hasWalls && _whole.Bulges is null, file.Path, job.Warn);
            return content.GroupNote;
        });
        long[] size = world.Broadcast<long>([_whole?.Dimension ?? 0, _whole?.CellCount ?? 0, _whole?.OwnedVertices ?? 0]);
        Size = ((int)size[0], size[1], size[2]);
    }

    public (int Dimension, long Cells, long Vertices) Size { get; }

    /// <summary>See <see cref="MeshContent.GroupNote"/>.</summary>
    public string GroupNote { get; }

    /// <summary>See <see cref="MeshContent.Ambiguities"/>. Only the root has them.</summary>
    public Dictionary<(bool IsRegion, string Word), string> Ambiguities { get; private set; } = [];

    /// <summary>On the root, for a mesh of straight cells that is to be refined.</summary>
    public FacetedWalls? Walls { get; private set; }

    /// <summary>This rank's part of the mesh. It can be taken once. Collective.</summary>
    public Mesh Take(Communicator world)
    {
        (Mesh? joined, Mesh? whole, _joined, _whole) = (_joined, _whole, null, null);
        return joined is null ? Distribution.Scatter(world, whole) : Distribution.AsChosen(world, joined);
    }

    private void LookAt(Mesh mesh, bool hasWalls, string path, Action<string> warn)
    {
        Walls = hasWalls ? new FacetedWalls(mesh) : null;
        UnjoinedParts.Warn(mesh, path, warn);
    }
}
