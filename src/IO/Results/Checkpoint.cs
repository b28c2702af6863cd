using System.Runtime.InteropServices;
using PoroHpc.Models;
using PoroHpc.Stepping;
using PoroHpc.Storage;

namespace PoroHpc.Results;

/// <summary>Stores a run's state in a form that any rank count can read. Every method is collective.</summary>
internal sealed class Checkpoint(Job job, Problem problem, string folder)
{
    public const string Latest = "checkpoint/latest.bin";

    private const string Previous = "checkpoint/previous.bin";
    private const string Damaged = "checkpoint/damaged.bin";

    public static readonly string[] Names = [Latest, Previous, Damaged, Latest + Files.Partial];

    private readonly Communicator _world = job.World;
    private readonly long _mesh = problem.Whole.Mesh.Fingerprint(job.World);
    private readonly NaturalOrder _displacements = new(job.World, problem.Displacement);
    private readonly NaturalOrder _pressures = new(job.World, problem.Pressure);
    private readonly NaturalOrder? _temperatures = problem.Model.Heat is null ? null : new(job.World, problem.Scalars);

    public static bool ExistsIn(string folder) =>
        File.Exists(Path.Combine(folder, Latest)) || File.Exists(Path.Combine(folder, Previous));

    /// <summary>The file takes its place only once it is whole and on disk. The one that it replaces is kept.</summary>
    public void Write(
        RunState state,
        IEnumerable<NamedField> allFields,
        List<Frame> frames,
        Dictionary<string, string> model,
        Dictionary<string, int>? profileRows,
        double seconds
    )
    {
        NamedField[] fields = [.. allFields.Where(field => _world.Any(field.Values.Owned.ContainsAnyExcept(0.0)))];
        string latest = Path.Combine(folder, Latest);
        string partial = latest + Files.Partial;
        var header = new CheckpointHeader(
            _mesh,
            problem.Discretization.Element,
            problem.Model.Gravity is not null,
            state,
            Array.ConvertAll(fields, StoredField.Of),
            frames,
            [.. job.Warnings],
            seconds,
            model,
            profileRows,
            problem.Model.Networks is [] ? null : problem.Model.Networks
        );
        byte[] start = _world.IsRoot ? header.ToBytes() : [];
        long first = _world.Broadcast<long>([start.Length])[0];
        SharedFile.Write(_world, partial, file =>
        {
            file.Write<byte>(start, 0);
            long offset = 0;
            long checksum = 0;
            foreach (NamedField field in fields)
            {
                NaturalOrder order = OrderOf(StoredField.Of(field));
                order.ToSlab(field.Values);
                file.Write<double>(order.Slab, first + offset + order.SlabOffset);
                checksum += order.Checksum(offset);
                offset += order.FieldBytes;
            }
            checksum = _world.Reduce(checksum, Reduction.Sum);
            file.Write<long>(_world.IsRoot ? [checksum] : [], first + offset);
        });
        _world.OnRoot(() =>
        {
            if (File.Exists(latest))
            {
                File.Move(latest, Path.Combine(folder, Previous), overwrite: true);
            }
            File.Move(partial, latest);
        });
    }

    /// <summary>Fills the given fields from the newest checkpoint that is whole. Returns null if there is none at all.</summary>
    public CheckpointHeader? Read(IEnumerable<NamedField> fields)
    {
        string latest = Path.Combine(folder, Latest);
        string previous = Path.Combine(folder, Previous);
        List<string> faults = [];
        foreach (string path in (string[])[latest, previous])
        {
            if (!_world.Any(_world.IsRoot && File.Exists(path)))
            {
                continue;
            }
            try
            {
                CheckpointHeader header = Read(path, fields);
                if (path == previous)
                {
                    job.Warn(
                        $"{faults.FirstOrDefault(latest + " is missing")}; going on from the checkpoint before it, at step {header.State.Progress.Step}"
                    );
                    // Otherwise the next checkpoint would keep the damaged file in place of the good one.
                    _world.OnRoot(() =>
                        faults.ForEach(_ => File.Move(latest, Path.Combine(folder, Damaged), overwrite: true))
                    );
                }
                return header;
            }
            catch (InvalidDataException error)
            {
                faults.Add($"{path} is damaged: {error.Message}");
            }
        }
        return faults.Count == 0
            ? null
            : throw new InputFailure(
                $"{string.Join("; ", faults)}. No checkpoint is left; run without --resume to start again"
            );
    }

    // Throws InvalidDataException on all ranks alike.
    private CheckpointHeader Read(string path, IEnumerable<NamedField> wanted)
    {
        using FileStream file = _world.Together(() => File.OpenRead(path));
        (int version, CheckpointHeader header) = ReadHeader(file, path);
        RequireSameProblem(header, path);
        Dictionary<string, Vec> fields = wanted.ToDictionary(field => field.Name, field => field.Values);
        using Vec? initialContent = version == 1 ? problem.Pressure.CreateVector() : null;
        if (initialContent is not null)
        {
            fields[Version1Header.InitialContent] = initialContent;
        }
        ReadFields(file, header.Fields, fields);
        if (version == 1)
        {
            Version1Header.UpgradeFields(_world, fields, header);
        }
        return header;
    }

    private (int Version, CheckpointHeader Header) ReadHeader(FileStream file, string path)
    {
        int version = 0;
        string json = _world.FromRoot(() =>
        {
            try
            {
                (version, string text) = CheckpointHeader.ReadJson(file, path);
                return text;
            }
            catch (InvalidDataException error)
            {
                return error.Message;
            }
        });
        version = _world.Broadcast<int>([version])[0];
        return version > 0 ? (version, CheckpointHeader.Parse(version, json)) : throw new InvalidDataException(json);
    }

    private void RequireSameProblem(CheckpointHeader header, string path)
    {
        string element = problem.Discretization.Element;
        string? other =
            header.Mesh != _mesh ? "another mesh"
            : header.Element != element ? $"the element {header.Element}, not {element}"
            : !(header.Networks ?? []).SequenceEqual(problem.Model.Networks)
                ? header.Networks is { } names ? $"the networks {string.Join(", ", names)}"
                    : "no networks"
            : header.State.Heat is null != problem.Model.Heat is null
                ? header.State.Heat is null ? "no heat"
                    : "heat"
            : header.Gravity == problem.Model.Gravity is not null ? null
            : header.Gravity ? "gravity"
            : "no gravity";
        if (other is not null)
        {
            throw new InputFailure(
                $"{path} was written with {other}. Resume with the case that wrote it, or run without --resume"
            );
        }
    }

    // Fields that are not wanted are read too, for the checksum.
    private void ReadFields(FileStream file, StoredField[] stored, Dictionary<string, Vec> wanted)
    {
        long first = _world.Broadcast<long>([file.Position])[0];
        long length = stored.Sum(field => OrderOf(field).FieldBytes);
        if (_world.Any(file.Length != first + length + sizeof(long)))
        {
            throw new InvalidDataException("it has the wrong length");
        }
        void ReadAt<T>(long position, T[] values)
            where T : unmanaged =>
            _world.Together(() =>
            {
                file.Position = position;
                file.ReadExactly(MemoryMarshal.AsBytes(values.AsSpan()));
            });
        foreach (Vec field in wanted.Values)
        {
            field.Clear();
        }
        long offset = 0;
        long checksum = 0;
        foreach (StoredField field in stored)
        {
            NaturalOrder order = OrderOf(field);
            ReadAt(first + offset + order.SlabOffset, order.Slab);
            if (wanted.TryGetValue(field.Name, out Vec? values))
            {
                order.FromSlab(values);
            }
            checksum += order.Checksum(offset);
            offset += order.FieldBytes;
        }
        long[] expected = new long[1];
        ReadAt(first + offset, expected);
        if (_world.Reduce(checksum, Reduction.Sum) != expected[0])
        {
            throw new InvalidDataException("its fields fail their checksum");
        }
    }

    private NaturalOrder OrderOf(StoredField field) =>
        field.IsDisplacement ? _displacements
        : field.IsTemperature ? _temperatures!
        : _pressures;
}
