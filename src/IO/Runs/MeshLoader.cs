using PoroHpc.Cases;
using PoroHpc.Fem;
using PoroHpc.Meshes;
using PoroHpc.MeshFiles;
using PoroHpc.Models;

namespace PoroHpc.Runs;

/// <summary>
/// Makes a case's mesh, with its data in space, in two stages. First the root reads a file whole, which tells the dimension
/// and the size. Once the case has been checked against those, the mesh is distributed and refined.
/// </summary>
internal sealed class MeshLoader
{
    private readonly Job _job;
    private readonly MeshSource _source;
    private readonly IReadOnlyList<DataSource> _data;
    private Dictionary<(bool IsRegion, string Word), string> _ambiguities = [];
    private Mesh? _whole;

    /// <summary>Collective.</summary>
    public MeshLoader(Job job, MeshSource source, IReadOnlyList<DataSource> data)
    {
        _job = job;
        _source = source;
        _data = data;
        Communicator world = job.World;
        GroupNote = world.Broadcast(world.Together(() => source.File is { } file && world.IsRoot ? Read(file) : ""));
        long[] size = world.Broadcast<long>([
            _whole?.Dimension ?? 0,
            _whole?.CellCount ?? 0,
            _whole?.OwnedVertices ?? 0,
        ]);
        Dimension = source.Box?.Cells.Length ?? (int)size[0];
        CellsInFile = size[1];
        VerticesInFile = size[2];
    }

    public int Dimension { get; }

    public long CellsInFile { get; }

    public long VerticesInFile { get; }

    /// <summary>See <see cref="Model.GroupNote"/>.</summary>
    public string GroupNote { get; }

    /// <summary>Says which group is meant, wherever the model uses a name or a number that several have.</summary>
    public void WarnOfAmbiguities(Model model)
    {
        IEnumerable<(bool, string)> words = model
            .Materials.SelectMany(material => material.Regions.Select(word => (true, word)))
            .Concat(model.Boundaries.SelectMany(boundary => boundary.On.Select(word => (false, word))));
        foreach (string warning in words.Select(_ambiguities.GetValueOrDefault).OfType<string>())
        {
            _job.Warn(warning);
        }
    }

    /// <summary>This rank's part of the final mesh. Collective.</summary>
    public Mesh Distribute()
    {
        Communicator world = _job.World;
        Mesh mesh = _source.Box is { } box
            ? BoxMesh.Build(box, _source.Scale, world.Rank, world.Size)
            : Distribution.Scatter(world, _whole);
        _whole = null;
        for (int level = 0; level < _source.Refine; level++)
        {
            mesh = Refinement.Refine(world, mesh);
        }
        // The file's arrays have come along. Tables are sampled only now, so that a finer mesh sees more of them.
        Queue<MeshField> arrays = new(mesh.Fields);
        mesh.Fields =
        [
            .. _data.Select(data =>
                data is PointSource table ? Sample(table, mesh) : arrays.Dequeue().Completed(world, mesh)
            ),
        ];
        return mesh;
    }

    // Returns the note on groups.
    private string Read(MeshFile file)
    {
        BuiltMesh built = MeshBuilder.Build(file.Read(_job.Warn), _source.Scale, _job.Warn);
        _whole = built.Mesh;
        _whole.Fields = [.. _data.OfType<ArraySource>().Select(array => array.Read(built))];
        _ambiguities = built.Content.Ambiguities;
        UnjoinedParts.Warn(_whole, file.Path, _job.Warn);
        return built.Content.GroupNote;
    }

    private MeshField Sample(PointSource source, Mesh mesh)
    {
        Communicator world = _job.World;
        PointTable? table = world.Together(() => world.IsRoot ? source.Read(Dimension, _job.Warn) : null);
        return TableSampler.Sample(world, mesh, table, source.IsLinear, doubt => _job.Warn($"{source.Key} {doubt}"));
    }
}
