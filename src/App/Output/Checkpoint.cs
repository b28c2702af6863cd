using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;
using PoroHpc.Physics;
using PoroHpc.Schemes;

namespace PoroHpc.Output;

/// <summary>Stores a run's state in a form that any rank count can read. Every method is collective.</summary>
internal sealed class Checkpoint(Job job, Problem problem, string folder)
{
    private const string Latest = "checkpoint/latest.bin",
        Previous = "checkpoint/previous.bin",
        Damaged = "checkpoint/damaged.bin";

    public static readonly string[] Names = [Latest, Previous, Damaged, Latest + Files.Partial];

    private readonly Communicator _world = job.World;
    private readonly long _mesh = problem.Mesh.Fingerprint(job.World);
    private readonly NaturalOrder _displacements = new(job.World, problem.Displacement),
        _pressures = new(job.World, problem.Pressure);

    public static bool ExistsIn(string folder) =>
        File.Exists(Path.Combine(folder, Latest)) || File.Exists(Path.Combine(folder, Previous));

    /// <summary>The file takes its place only once it is whole and on disk. The one that it replaces is kept.</summary>
    public void Write(State state, List<Frame> frames, double seconds)
    {
        string latest = Path.Combine(folder, Latest),
            partial = latest + Files.Partial;
        var header = new CheckpointHeader(
            _mesh,
            problem.Discretization.Element,
            problem.Model.Gravity is not null,
            state.Ledger,
            frames,
            [.. job.Warnings],
            seconds
        );
        byte[] start = _world.IsRoot ? header.ToBytes() : [];
        long first = _world.Broadcast<long>([start.Length])[0],
            offset = 0,
            checksum = 0;
        Files.Discarding(
            _world,
            partial,
            () =>
            {
                _world.OnRoot(() =>
                {
                    Directory.CreateDirectory(Path.GetDirectoryName(partial)!);
                    using SafeFileHandle created = Files.OpenShared(partial, FileMode.Create);
                    Files.Write<byte>(created, start, 0);
                });
                using SafeFileHandle file = _world.Together(() => Files.OpenShared(partial));
                foreach ((NaturalOrder order, Vec field) in Fields(state))
                {
                    order.ToSlab(field);
                    _world.Together(() => Files.Write<double>(file, order.Slab, first + offset + order.SlabOffset));
                    (checksum, offset) = (checksum + order.Checksum(offset), offset + order.FieldBytes);
                }
                checksum = _world.Reduce(checksum, Reduction.Sum);
                _world.Together(() =>
                {
                    Files.Write<long>(file, _world.IsRoot ? [checksum] : [], first + offset);
                    RandomAccess.FlushToDisk(file);
                });
            }
        );
        _world.OnRoot(() =>
        {
            if (File.Exists(latest))
            {
                File.Move(latest, Path.Combine(folder, Previous), overwrite: true);
            }
            File.Move(partial, latest);
        });
    }

    /// <summary>Fills the state from the newest checkpoint that is whole. Returns null if there is none at all.</summary>
    public CheckpointHeader? Read(State state)
    {
        string latest = Path.Combine(folder, Latest),
            previous = Path.Combine(folder, Previous);
        List<string> faults = [];
        foreach (string path in (string[])[latest, previous])
        {
            if (!_world.Any(_world.IsRoot && File.Exists(path)))
            {
                continue;
            }
            try
            {
                CheckpointHeader header = Read(path, state);
                if (path == previous)
                {
                    job.Warn(
                        $"{faults.FirstOrDefault(latest + " is missing")}; going on from the checkpoint before it, at step {header.Ledger.Step}"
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
    private CheckpointHeader Read(string path, State state)
    {
        using FileStream file = _world.Together(() => File.OpenRead(path));
        string json = _world.FromRoot(() =>
        {
            try
            {
                return CheckpointHeader.ReadJson(file, path);
            }
            catch (InvalidDataException error)
            {
                return error.Message;
            }
        });
        CheckpointHeader header = json.StartsWith('{')
            ? CheckpointHeader.Parse(json)
            : throw new InvalidDataException(json);
        string? other =
            header.Mesh != _mesh ? "another mesh"
            : header.Element != problem.Discretization.Element
                ? $"the element {header.Element}, not {problem.Discretization.Element}"
            : header.Gravity != problem.Model.Gravity is not null
                ? header.Gravity ? "gravity"
                    : "no gravity"
            : null;
        if (other is not null)
        {
            throw new InputFailure(
                $"{path} was written with {other}. Resume with the case that wrote it, or run without --resume"
            );
        }
        long first = _world.Broadcast<long>([file.Position])[0],
            offset = 0,
            checksum = 0;
        if (_world.Any(file.Length != first + Fields(state).Sum(field => field.Order.FieldBytes) + sizeof(long)))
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
        foreach ((NaturalOrder order, Vec field) in Fields(state))
        {
            ReadAt(first + offset + order.SlabOffset, order.Slab);
            order.FromSlab(field);
            (checksum, offset) = (checksum + order.Checksum(offset), offset + order.FieldBytes);
        }
        long[] stored = new long[1];
        ReadAt(first + offset, stored);
        state.Ledger =
            _world.Reduce(checksum, Reduction.Sum) == stored[0]
                ? header.Ledger
                : throw new InvalidDataException("its fields fail their checksum");
        return header;
    }

    private IEnumerable<StoredField> Fields(State state) =>
        state
            .Fields.Displacements.Select(field => new StoredField(_displacements, field))
            .Concat(state.Fields.Pressures.Select(field => new StoredField(_pressures, field)));

    private sealed record StoredField(NaturalOrder Order, Vec Field);
}
