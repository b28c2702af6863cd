using PoroHpc.Measures;
using PoroHpc.Models;
using PoroHpc.Stepping;

namespace PoroHpc.Results;

/// <summary>The solution along the case's lines, whose points are sampled as probes are. Every method is collective.</summary>
internal sealed class Profiles : IDisposable
{
    private readonly Communicator _world;
    private readonly ProfileLine[] _lines;
    private readonly Probes _points;

    // One for each line, on the root.
    private readonly List<ProfileFile> _files = [];

    /// <summary>Refuses a line that misses the mesh. It writes nothing.</summary>
    public Profiles(Communicator world, Problem problem, ProfileLine[] lines)
    {
        _world = world;
        _lines = lines;
        Probe[] points =
        [
            .. lines.SelectMany(line =>
                Enumerable.Range(0, line.Points).Select(k => new Probe(line.Key, line.Name, line.Position(k)))
            ),
        ];
        _points = new Probes(world, problem, points, mayBeOutside: true);
        foreach (ProfileLine line in lines)
        {
            if (_points.Outside.Count(point => point.Key == line.Key) == line.Points)
            {
                (double[] low, double[] high) = problem.Whole.Mesh.Bounds(world);
                throw new InputFailure(
                    $"{line.Key} ({Words.Quote(line.Name)}) runs from {Words.Point(line.From)} to {Words.Point(line.To)}, and none "
                        + $"of its {line.Points} points is in the mesh, which lies between {Words.Point(low)} and {Words.Point(high)}"
                );
            }
        }
    }

    /// <summary>On the root, how many rows each line's file has.</summary>
    public Dictionary<string, int> RowCounts => _files.ToDictionary(file => file.Line.Name, file => file.RowCount);

    public void Start(string folder) =>
        _world.OnRoot(() => _files.AddRange(_lines.Select(line => ProfileFile.Create(folder, line, _points.Names))));

    /// <summary>Takes the files back to a checkpoint's time.</summary>
    public void Resume(string folder, CheckpointHeader checkpoint, Action<string> warn) =>
        _world.OnRoot(() =>
        {
            foreach (ProfileLine line in _lines)
            {
                var file = ProfileFile.Resume(folder, line, _points.Names, checkpoint.State.Progress.Time);
                _files.Add(file);
                int lost = (checkpoint.ProfileRows?.GetValueOrDefault(line.Name) ?? 0) - file.RowCount;
                if (lost > 0)
                {
                    warn(
                        $"{ProfileFile.NameOf(line)} has lost {lost} of its rows before the checkpoint; they stay missing"
                    );
                }
            }
        });

    public void Write(Snapshot state)
    {
        _points.Sample(state);
        _world.OnRoot(() =>
        {
            int first = 0;
            foreach (ProfileFile file in _files)
            {
                file.Append(state.Time, _points, first);
                first += file.Line.Points;
            }
        });
    }

    /// <summary>Waits until all rows so far are on the disk.</summary>
    public void Secure() => _world.OnRoot(() => _files.ForEach(file => file.Secure()));

    public void Dispose() => _files.ForEach(file => file.Dispose());
}
