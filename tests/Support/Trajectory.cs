using System.Collections.Concurrent;
using PoroHpc.Cases;
using PoroHpc.Common;
using PoroHpc.Measures;
using PoroHpc.Physics;
using PoroHpc.Stepping;

namespace PoroHpc.Tests.Support;

/// <summary>All fields at every node, for t = 0 and every step of a run.</summary>
internal sealed class Trajectory
{
    private const int MostKept = 1000;

    private static readonly ConcurrentDictionary<string, Lazy<Trajectory>> s_computed = [];

    public List<double> Times { get; } = [];

    public List<double[]> Displacements { get; } = [];

    public List<double[]> Pressures { get; } = [];

    /// <summary>Each named network's pressure, and the temperature.</summary>
    public Dictionary<string, List<double[]>> Further { get; } = [];

    /// <summary>The error's message, if the run failed.</summary>
    public string? Failure { get; private set; }

    public RelativeErrors Estimates { get; private set; }

    public long Iterations { get; private set; }

    public int Steps => Times.Count - 1;

    /// <summary>Runs a case inside the test process, and writes nothing. However small it is, auto solves as it does for large ones.</summary>
    public static Trajectory Of(CaseFile file) =>
        InProcess.With(host =>
        {
            var trajectory = new Trajectory();
            try
            {
                trajectory.Compute(new Case(file, host.World));
            }
            catch (Failure failure)
            {
                trajectory.Failure = failure.Message;
            }
            return trajectory;
        });

    /// <summary>The same for a run that must finish. A case that several tests ask for is computed once, while the memory lasts.</summary>
    public static Trajectory Finished(CaseFile file)
    {
        string key = file.Json.ToJsonString() + string.Join(' ', file.Attachments.Select(file.Resolve));
        Trajectory trajectory = s_computed.Count < MostKept ? s_computed.GetOrAdd(key, _ => new(() => Of(file))).Value : Of(file);
        Assert.That(trajectory.Failure, Is.Null, () => $"{file.FilePath}: {file.Json.ToJsonString()}");
        return trajectory;
    }

    /// <summary>Reads the field files of a run that wrote them at every step.</summary>
    public static Trajectory Of(Outcome run)
    {
        var trajectory = new Trajectory();
        foreach ((string norm, _) in run.Summary["norms"]!.AsObject())
        {
            if (norm == "temperatureL2" || norm.StartsWith("pressureL2.", StringComparison.Ordinal))
            {
                trajectory.Further[norm.Replace("L2", "", StringComparison.Ordinal)] = [];
            }
        }
        foreach ((double time, string file) in run.Series)
        {
            // Sorted by position, since the order of the points depends on the rank count.
            double[][] points = Outcome.Field(file, "Points");
            int[] order =
            [
                .. Enumerable.Range(0, points.Length).OrderBy(k => (points[k][0], points[k][1], points[k][2])),
            ];
            double[] Read(string name)
            {
                double[][] values = Outcome.Field(file, name);
                return [.. order.SelectMany(k => values[k])];
            }
            trajectory.Add(time, Read("displacement"), Read("pressure"));
            foreach ((string name, List<double[]> frames) in trajectory.Further)
            {
                frames.Add(Read(name));
            }
        }
        return trajectory;
    }

    /// <summary>
    /// The largest distance from a reference, in any field, anywhere and at any step, as a share of that field's largest
    /// change. The reference is interpolated linearly in time, where it has no step at the same time.
    /// </summary>
    /// <param name="typical">
    /// The sizes that the loads would give the fields in an ordinary model. A field that changes by a ten-millionth of
    /// that is constant but for the solvers' noise, as the displacement of a sealed column without storage is. Its
    /// distance is a share of a thousandth of the typical size instead.
    /// </param>
    public double DistanceFrom(Trajectory reference, FieldSizes typical = default) =>
        Further
            .Select(field =>
                Distance(
                    field.Value,
                    reference.Further[field.Key],
                    reference.Times,
                    field.Key == "temperature" ? 1 : typical.Pressure
                )
            )
            .Append(Distance(Displacements, reference.Displacements, reference.Times, typical.Displacement))
            .Append(Distance(Pressures, reference.Pressures, reference.Times, typical.Pressure))
            .Max();

    private double Distance(List<double[]> field, List<double[]> reference, List<double> referenceTimes, double typical)
    {
        double change = reference.Max(values => values.Zip(reference[0], (now, first) => Math.Abs(now - first)).Max());
        double distance = 0;
        for (int step = 0; step < Times.Count; step++)
        {
            int after = referenceTimes.FindIndex(time => time >= Times[step] * (1 - 1e-13));
            int before = Math.Max(0, after - 1);
            double share =
                after == 0
                    ? 0
                    : (referenceTimes[after] - Times[step]) / (referenceTimes[after] - referenceTimes[before]);
            for (int k = 0; k < field[step].Length; k++)
            {
                double expected = reference[after][k] + share * (reference[before][k] - reference[after][k]);
                distance = Math.Max(distance, Math.Abs(field[step][k] - expected));
            }
        }
        return distance == 0 ? 0 : distance / (change >= 1e-7 * typical ? change : 1e-3 * typical);
    }

    private void Compute(Case model)
    {
        using Simulation simulation = model.Adjusted(setup => setup with { Solver = setup.Solver with { LargeSystem = 0 } }).Start();
        while (true)
        {
            Snapshot state = simulation.Present;
            Add(state.Time, state.Displacement.Owned.ToArray(), state.Pressure.Owned.ToArray());
            foreach ((int field, string name) in NamedScalars.Names(state.Problem.Model).Index())
            {
                Further.TryAdd(name, []);
                Further[name].Add([.. Enumerable.Range(0, state.Problem.Mesh.OwnedVertices).Select(vertex => NamedScalars.At(state, field, vertex))]);
            }
            if (simulation.IsFinished)
            {
                break;
            }
            simulation.Step();
        }
        Estimates = simulation.Stages.Integrator.EstimateErrors();
        Iterations = simulation.Stages.Counts.Nonlinear;
    }

    private void Add(double time, double[] displacement, double[] pressure)
    {
        Times.Add(time);
        Displacements.Add(displacement);
        Pressures.Add(pressure);
    }
}
