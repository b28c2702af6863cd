using System.Text.Json.Nodes;
using PoroHpc.Equations;
using PoroHpc.Output;
using PoroHpc.Physics;
using PoroHpc.Schemes;
using PoroHpc.Solvers;
using PoroHpc.Stepping;

namespace PoroHpc.Runs;

/// <summary>Gathers summary.json. Every method is collective.</summary>
/// <param name="integrator">Null if the run failed before it had a state.</param>
internal sealed class RunSummary(
    Host host,
    Job job,
    Setup setup,
    BiotSystem system,
    Coupling coupling,
    SchemeChoice? choice,
    Integrator? integrator
)
{
    private readonly JsonObject _measured = [];

    /// <summary>Measures the last state: norms, probes, errors and their estimates.</summary>
    public void Measure(Snapshot state, Probes probes)
    {
        Problem problem = setup.Problem;
        ErrorShares estimates = integrator!.EstimateErrors();
        _measured["splittingError"] = Summary.Number(estimates.Splitting);
        _measured["timeError"] = Summary.Number(estimates.Time);
        _measured["timeErrorAtEnd"] = Summary.Number(estimates.TimeAtEnd);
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
                state.DataTime
            );
            (_measured["errors"], _measured["exactNorms"]) = (Summary.Of(error.RelativeTo(exact)), Summary.Of(exact));
        }
    }

    public JsonObject ToJson(Failure? failure, double startup, double seconds, double earlierSeconds)
    {
        RunState state = integrator?.State ?? new RunState();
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
            ["scheme"] = choice?.Name ?? TimeSettings.SchemeNames[(int)setup.Case.Time.Scheme],
            ["schemeReason"] = choice?.Reason,
            ["order"] = setup.Case.Time.Order,
            ["steps"] = state.Progress.Step,
            ["time"] = state.Progress.Time,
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
        json["pressureRange"] = Summary.Numbers(state.Balance.PressureRange);
        json["massBalance"] = Summary.Number(state.Balance.MassBalance);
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
            ["build"] = job.World.IsRoot ? Host.Build : "",
            ["mpi"] = Session.MpiName,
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
        LinearSystem elasticity = system.Momentum.Stiffness;
        LinearSystem? pressure = integrator?.Solver.Flow.Solver;
        var counts = new JsonObject();
        void Add(string name, LinearSystem? solver)
        {
            counts[name] = solver?.Iterations ?? 0;
            counts[name + "Solves"] = solver?.Solves ?? 0;
            counts[name + "Setups"] = solver?.Setups ?? 0;
        }
        Add("elasticity", elasticity);
        Add("pressure", pressure);
        counts["coupled"] = integrator?.Solver.CoupledIterations ?? 0;
        counts["nonlinear"] = integrator?.NonlinearIterations ?? 0;
        counts["rejectedSteps"] = integrator?.RejectedSteps ?? 0;
        counts["elasticityForEstimates"] = elasticity.EstimateIterations;
        counts["pressureForEstimates"] = pressure?.EstimateIterations ?? 0;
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
