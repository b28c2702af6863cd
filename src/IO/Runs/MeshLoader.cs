using PoroHpc.Cases;
using PoroHpc.Fem;
using PoroHpc.Meshes;
using PoroHpc.MeshFiles;
using PoroHpc.Models;

namespace PoroHpc.Runs;

/// <summary>
/// Makes a case's mesh, with its data in space, and keeps it for the next case that has the same. First the root reads a file
/// whole, which tells the dimension and the size. Once the case has been checked against those, the mesh is distributed and refined.
/// </summary>
internal sealed class MeshLoader
{
    // All that decides the mesh which is kept, in words, and on the root when each of its files was written.
    private string? _key;
    private Dictionary<string, DateTime> _written = [];
    private Mesh? _distributed;

    // What reading has found. Only the root has the whole mesh, the ambiguities, the warnings and the walls.
    private Mesh? _whole;
    private (int Dimension, long Cells, long Vertices) _file;
    private string _groupNote = "";
    private Dictionary<(bool IsRegion, string Word), string> _ambiguities = [];
    private string[] _warnings = [];
    private FacetedWalls? _walls;

    /// <summary>Returns the checked case, and this rank's part of its mesh. Collective.</summary>
    public (CaseSettings Settings, Mesh Mesh) Load(Job job, CaseReader reader)
    {
        using Phases.Scope phase = job.Phases.Enter(Phase.Mesh);
        Communicator world = job.World;
        string key = string.Join('\n', [reader.Mesh.Describe(), .. reader.Data]);
        if (key != _key || world.Any(_written.Any(file => File.Exists(file.Key) && LastWritten(file.Key) != file.Value)))
        {
            (_key, _distributed) = (null, null);
            int earlier = job.Warnings.Count;
            Read(job, reader);
            _warnings = [.. job.Warnings.Skip(earlier)];
        }
        Array.ForEach(_warnings, job.Warn);
        CaseSettings settings = world.Together(() => reader.Read(reader.Mesh.Box?.Cells.Length ?? _file.Dimension, _groupNote));
        Array.ForEach([.. Doubts(settings)], job.Warn);
        int[] onWalls = _walls is null ? [] : WallWarnings.Raise(job, _walls, settings);
        settings = settings.Accuracy is { } accuracy ? settings with { Accuracy = accuracy with { OnFacetedWalls = world.Broadcast(onWalls) } } : settings;
        var limits = new SizeLimits(settings, _file.Cells, _file.Vertices, world.Size);
        world.Together(limits.Check);
        Memory.Need = limits.Need;
        if (_distributed is null)
        {
            int earlier = job.Warnings.Count;
            _distributed = Distribute(job, reader);
            (_key, _warnings) = (key, [.. _warnings, .. job.Warnings.Skip(earlier)]);
            _written = world.IsRoot ? Files(reader).Distinct().ToDictionary(path => path, LastWritten) : [];
            _ = _distributed.Edges;
            Memory.Recycle(_distributed.CellCount);
        }
        return (settings, _distributed);
    }

    /// <summary>Gives a mesh its data in space. Tables are sampled after refining, so that a finer mesh sees more of them. Collective.</summary>
    /// <param name="ofFile">The file's arrays, which have come along with the cells.</param>
    public static void AddData(Job job, IReadOnlyList<DataSource> data, Mesh mesh, IEnumerable<MeshField> ofFile)
    {
        Queue<MeshField> arrays = new(ofFile);
        mesh.Fields = [.. data.Select(source => source is PointSource table ? Sample(job, table, mesh) : arrays.Dequeue().Completed(job.World, mesh))];
    }

    private static IEnumerable<string> Files(CaseReader reader) =>
        [
            .. reader.Mesh.File is { } file ? file.Groups.Select(group => group.Path).Prepend(file.Path) : [],
            .. reader.Data.OfType<PointSource>().Select(table => table.Path),
        ];

    private static DateTime LastWritten(string path) =>
        (File.ResolveLinkTarget(path, returnFinalTarget: true) ?? new FileInfo(path)).LastWriteTimeUtc;

    private void Read(Job job, CaseReader reader)
    {
        (_whole, _ambiguities, _walls) = (null, [], null);
        _groupNote = job.World.FromRoot(() =>
        {
            if (reader.Mesh.File is not { } file)
            {
                return "";
            }
            BuiltMesh built = MeshBuilder.Build(file.Read(job.Warn), reader.Mesh.Scale, job.Warn, reader.Mesh.IsCurved);
            _whole = built.Mesh;
            _whole.Fields = [.. reader.Data.OfType<ArraySource>().Select(array => array.Read(built))];
            _ambiguities = built.Content.Ambiguities;
            _walls = (reader.Mesh.Refine > 0 || reader.Mesh.IsAdapted) && _whole.Bulges is null ? new FacetedWalls(_whole) : null;
            UnjoinedParts.Warn(_whole, file.Path, job.Warn);
            return built.Content.GroupNote;
        });
        long[] size = job.World.Broadcast<long>([_whole?.Dimension ?? 0, _whole?.CellCount ?? 0, _whole?.OwnedVertices ?? 0]);
        _file = ((int)size[0], size[1], size[2]);
    }

    // Which group is meant where several have a name or a number, and what the tables and the materials leave in doubt.
    private IEnumerable<string> Doubts(CaseSettings settings)
    {
        Model model = settings.Setup.Model;
        return model
            .Materials.SelectMany(material => material.Regions.Select(word => (true, word)))
            .Concat(model.Boundaries.SelectMany(boundary => boundary.On.Select(word => (false, word))))
            .Select(_ambiguities.GetValueOrDefault)
            .Concat(settings.Tables.SelectMany(table => table.Doubts.Append(table.MissedBy(settings.Setup.Time.End))))
            .Concat(model.Materials.SelectMany(material => material.Warnings))
            .OfType<string>();
    }

    private Mesh Distribute(Job job, CaseReader reader)
    {
        Communicator world = job.World;
        MeshSource source = reader.Mesh;
        Mesh mesh = source.Box is { } box ? BoxMesh.Build(box, source.Scale, world.Rank, world.Size) : Distribution.Scatter(world, _whole);
        _whole = null;
        for (int level = 0; level < source.Refine; level++)
        {
            mesh = Distribution.Balance(world, Refinement.Refine(world, mesh));
        }
        AddData(job, reader.Data, mesh, mesh.Fields);
        return mesh;
    }

    private static MeshField Sample(Job job, PointSource source, Mesh mesh)
    {
        PointTable? table = job.World.Together(() => job.World.IsRoot ? source.Read(mesh.Dimension, job.Warn) : null);
        return TableSampler.Sample(job.World, mesh, table, source.IsLinear, doubt => job.Warn($"{source.Key} {doubt}"));
    }
}
