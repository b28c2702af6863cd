using PoroHpc.Cases;
using PoroHpc.Meshes;
using PoroHpc.Models;

namespace PoroHpc.Runs;

/// <summary>
/// Makes a case's mesh, with its data in space, and keeps it for the next case that has the same. First a file is read,
/// which tells the dimension and the size. Once the case has been checked against those, the mesh is distributed and refined.
/// </summary>
internal sealed class MeshLoader
{
    // All that decides the mesh which is kept, in words, and on the root when each of its files was written.
    private string? _key;
    private Dictionary<string, DateTime> _written = [];
    private Mesh? _distributed;

    // What reading has found. Only the root has the warnings.
    private FileMesh? _file;
    private string[] _warnings = [];

    /// <summary>Returns the checked case, and this rank's part of its mesh. Collective.</summary>
    public (CaseSettings Settings, Mesh Mesh) Load(Job job, CaseReader reader)
    {
        using Phases.Scope phase = job.Phases.Enter(Phase.Mesh);
        Communicator world = job.World;
        string key = string.Join('\n', [reader.Mesh.Describe(), .. reader.Data]);
        if (key != _key || world.Any(_written.Any(file => File.Exists(file.Key) && LastWritten(file.Key) != file.Value)))
        {
            (_key, _distributed, _file) = (null, null, null);
            int earlier = job.Warnings.Count;
            _file = reader.Mesh.File is null ? null : new FileMesh(job, reader.Mesh, [.. reader.Data.OfType<ArraySource>()]);
            _warnings = [.. job.Warnings.Skip(earlier)];
        }
        Array.ForEach(_warnings, job.Warn);
        CaseSettings settings = world.Together(() => reader.Read(_file?.Size.Dimension ?? reader.Mesh.Box!.Cells.Length, _file?.GroupNote ?? ""));
        Array.ForEach([.. Doubts(settings)], job.Warn);
        int[] onWalls = _file?.Walls is { } walls ? WallWarnings.Raise(job, walls, settings) : [];
        settings = settings.Accuracy is { } accuracy ? settings with { Accuracy = accuracy with { OnFacetedWalls = world.Broadcast(onWalls) } } : settings;
        var limits = new SizeLimits(settings, _file?.Size.Cells ?? 0, _file?.Size.Vertices ?? 0, world.Size);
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

    // Which group is meant where several have a name or a number, and what the tables and the materials leave in doubt.
    private IEnumerable<string> Doubts(CaseSettings settings)
    {
        Model model = settings.Setup.Model;
        return model
            .Materials.SelectMany(material => material.Regions.Select(word => (true, word)))
            .Concat(model.Boundaries.SelectMany(boundary => boundary.On.Select(word => (false, word))))
            .Select(word => _file?.Ambiguities.GetValueOrDefault(word))
            .Concat(settings.Tables.SelectMany(table => table.Doubts.Append(table.MissedBy(settings.Setup.Time.End))))
            .Concat(model.Materials.SelectMany(material => material.Warnings))
            .OfType<string>();
    }

    private Mesh Distribute(Job job, CaseReader reader)
    {
        Communicator world = job.World;
        MeshSource source = reader.Mesh;
        Mesh mesh = _file?.Take(world) ?? BoxMesh.Build(source.Box!, source.Scale, world.Rank, world.Size);
        // A fraction comes first, so that the finest multigrid levels are whole ones.
        if (source.Refine % 1 is > 0 and double fraction)
        {
            mesh = Distribution.Balance(world, LocalRefinement.Evenly(world, mesh, growth: Math.Pow(2, mesh.Dimension * fraction)));
        }
        for (int level = 1; level <= source.Refine; level++)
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
