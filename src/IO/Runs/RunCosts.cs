using System.IO.Hashing;
using System.Text;
using System.Text.Json.Nodes;

namespace PoroHpc.Runs;

/// <summary>What a job's set-up and its steps have cost this rank, for a scaling study. The set-up ends with the state at t = 0.</summary>
internal sealed class RunCosts(Job job)
{
    private (double Seconds, Traffic Traffic) _afterSetUp;
    private (double Seconds, Traffic Traffic) _afterSteps;
    private int _steps;

    /// <summary>The machine of each rank, as a hash of its name. Collective.</summary>
    public static ulong[] Hosts(Communicator world)
    {
        ulong[] hosts = new ulong[world.Size];
        world.AllGather<ulong>([XxHash64.HashToUInt64(Encoding.UTF8.GetBytes(Environment.MachineName))], hosts);
        return hosts;
    }

    /// <param name="seconds">Since the job began.</param>
    public void EndSetUp(double seconds) => _afterSteps = _afterSetUp = (seconds, job.Phases.Traffic);

    public void EndStep(double seconds) => (_afterSteps, _steps) = ((seconds, job.Phases.Traffic), _steps + 1);

    /// <summary>Each figure is the largest of any rank. Collective.</summary>
    public JsonObject ToJson()
    {
        JsonObject Largest(double seconds, Traffic traffic)
        {
            Span<double> all = [seconds, traffic.Messages, traffic.Bytes, traffic.Sums];
            job.World.Reduce(all, Reduction.Max);
            return new() { ["seconds"] = Math.Round(all[0], 4), ["messages"] = all[1], ["bytes"] = all[2], ["sums"] = all[3] };
        }
        double[] phases = [.. job.Phases.Seconds];
        job.World.Reduce(phases, Reduction.Max);
        var costs = new JsonObject
        {
            ["setUp"] = Largest(_afterSetUp.Seconds, _afterSetUp.Traffic),
            ["steps"] = Largest(_afterSteps.Seconds - _afterSetUp.Seconds, _afterSteps.Traffic - _afterSetUp.Traffic),
            ["phases"] = new JsonObject(Phases.Names.Zip(phases, (name, seconds) => KeyValuePair.Create(name, (JsonNode?)Math.Round(seconds, 4)))),
        };
        costs["steps"]!["count"] = _steps;
        return costs;
    }
}
