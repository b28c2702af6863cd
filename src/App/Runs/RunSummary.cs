using System.Text.Json.Nodes;
using PoroHpc.Output;
using PoroHpc.Physics;
using PoroHpc.Schemes;
using PoroHpc.Solvers;

namespace PoroHpc.Runs;

/// <summary>Gathers summary.json. Every method is collective.</summary>
/// <param name="integrator">Null if the run failed before it had a state.</param>
internal sealed class RunSummary(
    Host host,
    Job job,
    Setup setup,
    Equations equations,
    Coupling coupling,
    SchemeChoice? choice,
    Integrator? integrator
)
{
    private readonly JsonObject _measured = [];

    /// <summary>Measures the last state: norms, errors and probes.</summary>
    public void Measure(Probes probes)
    {
        (Problem problem, State state) = (setup.Problem, integrator!.State);
        _measured["norms"] = Summary.Of(Norms.Of(job.World, problem, state.Displacement, state.Pressure));
        probes.Sample(state.Displacement, state.Pressure);
        _measured["probes"] = new JsonObject(
            probes.All.Zip(
                probes.Values.Chunk(problem.Mesh.CornerCount),
                (probe, values) =>
                    KeyValuePair.Create(
                        probe.Name,
                        (JsonNode?)
                            new JsonObject
                            {
                                ["pressure"] = Summary.Number(values[0]),
                                ["displacement"] = Summary.Numbers(values[1..]),
                            }
                    )
            )
        );
        if (problem.Model.Exact is not null)
        {
            (Norms error, Norms exact) = Norms.Against(
                job.World,
                problem,
                state.Displacement,
                state.Pressure,
                state.Ledger.Time
            );
            (_measured["errors"], _measured["exactNorms"]) = (Summary.Of(error.RelativeTo(exact)), Summary.Of(exact));
        }
    }

    public JsonObject ToJson(Failure? failure, double startup, double seconds, double earlierSeconds)
    {
        Ledger ledger = integrator?.State.Ledger ?? new Ledger();
        var json = new JsonObject
        {
            ["formatVersion"] = Summary.FormatVersion,
            ["status"] = failure switch
            {
                null => "ok",
                NumericalFailure numerical => numerical.Unstable ? "unstable" : "diverged",
                _ => failure.Code == ExitCode.Stopped ? "stopped" : "failed",
            },
            ["message"] = failure?.Message,
            ["scheme"] = ledger.Sweeping
                ? "fixed-stress"
                : choice?.Name ?? TimeSettings.SchemeNames[(int)setup.Case.Time.Scheme],
            ["schemeReason"] = choice?.Reason,
            ["order"] = setup.Case.Time.Order,
            ["steps"] = ledger.Step,
            ["time"] = ledger.Time,
            ["ranks"] = job.World.Size,
            ["coupling"] = coupling.Measured,
            ["element"] = setup.Problem.Discretization.Element,
            ["unknowns"] = setup.Unknowns,
            ["mesh"] = new JsonObject
            {
                ["dimension"] = setup.Problem.Mesh.Dimension,
                ["vertices"] = setup.Problem.Pressure.GlobalUnknowns,
                ["cells"] = setup.Cells,
                ["volume"] = Summary.Number(setup.Volume),
            },
        };
        foreach ((string key, JsonNode? value) in _measured)
        {
            json[key] = value?.DeepClone();
        }
        json["pressureRange"] = Summary.Numbers(ledger.PressureRange);
        json["massBalance"] = Summary.Number(ledger.MassBalance);
        json["iterations"] = Iterations();
        json["seconds"] = Seconds(startup, seconds, earlierSeconds);
        double memory = Memory.PeakMiB;
        json["peakMemoryMiB"] = Math.Round(job.World.Reduce(memory, Reduction.Max), 1);
        json["meanMemoryMiB"] = Math.Round(job.World.Reduce(memory, Reduction.Sum) / job.World.Size, 1);
        long cells = setup.Problem.Mesh.CellCount;
        json["loadImbalance"] = Math.Round(
            (double)job.World.Reduce(cells, Reduction.Max) * job.World.Size / job.World.Reduce(cells, Reduction.Sum),
            4
        );
        json["warnings"] = new JsonArray([.. job.Warnings.Select(warning => (JsonNode)warning)]);
        json["provenance"] = new JsonObject
        {
            ["porohpc"] = Host.Version,
            ["petsc"] = host.Session.PetscVersion.ToString(),
            ["petscIndexBits"] = Session.IndexBits,
            ["dotnet"] = Environment.Version.ToString(),
            ["case"] = setup.Case.File.Json.DeepClone(),
            ["petscOptions"] = new JsonObject(
                Options.All().Select(option => KeyValuePair.Create(option.Key, (JsonNode?)option.Value))
            ),
        };
        return json;
    }

    private JsonObject Iterations()
    {
        var counts = new JsonObject();
        foreach (
            (string name, LinearSystem? system) in (ReadOnlySpan<(string, LinearSystem?)>)
                [("elasticity", equations.Mechanics.System), ("pressure", integrator?.Flow.System)]
        )
        {
            (counts[name], counts[name + "Solves"], counts[name + "Setups"]) = (
                system?.Iterations ?? 0,
                system?.Solves ?? 0,
                system?.Setups ?? 0
            );
        }
        (counts["coupled"], counts["nonlinear"], counts["rejectedSteps"]) = (
            integrator?.CoupledIterations ?? 0,
            integrator?.NonlinearIterations ?? 0,
            integrator?.RejectedSteps ?? 0
        );
        return counts;
    }

    // Means over the ranks, so that the phases add up to the total.
    private JsonObject Seconds(double startup, double total, double earlier)
    {
        string[] names = ["total", "startup", .. Phases.Names, "beforeResume"];
        double[] seconds = [total, startup, .. job.Phases.Seconds, earlier];
        job.World.Reduce(seconds, Reduction.Sum);
        return new JsonObject(
            names.Zip(
                seconds,
                (name, sum) => KeyValuePair.Create(name, Summary.Number(Math.Round(sum / job.World.Size, 4)))
            )
        );
    }
}
