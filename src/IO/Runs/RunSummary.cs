using System.Text.Json.Nodes;
using PoroHpc.Adaptivity;
using PoroHpc.Cases;
using PoroHpc.Fem;
using PoroHpc.Linear;
using PoroHpc.Measures;
using PoroHpc.Models;
using PoroHpc.Results;
using PoroHpc.Stepping;

namespace PoroHpc.Runs;

/// <summary>Gathers summary.json. Every method is collective.</summary>
internal sealed class RunSummary(Simulation simulation, CaseFile file)
{
    private readonly Job _job = simulation.Job;
    private readonly Problem _first = simulation.FirstStage;
    private readonly MeshSize _size = MeshSize.Of(simulation.Job.World, simulation.FirstStage);
    private readonly JsonObject _measured = [];

    public RunCosts Costs { get; } = new(simulation.Job);

    /// <summary>The case's name and size, in a line.</summary>
    public string Describe() =>
        $"{file.Name}: {_first.Mesh.Dimension}D, {_size.Vertices} vertices, {_size.Cells} cells, "
        + $"{_first.Discretization.Element}, {_size.Unknowns} unknowns";

    /// <summary>The same, with the ranks.</summary>
    public string DescribeJob() => $"{Describe()}, on {_job.World.Size} rank{(_job.World.Size == 1 ? "" : "s")}";

    /// <summary>Measures the last state: norms, probes, errors and their estimates.</summary>
    public void Measure(Snapshot state)
    {
        Probes probes = simulation.Readings.Probes;
        Problem problem = state.Problem;
        RelativeErrors estimates = simulation.Stages.Integrator.EstimateErrors();
        _measured["splittingError"] = Summary.Number(estimates.Splitting);
        _measured["timeError"] = Summary.Number(estimates.Time);
        _measured["timeErrorAtEnd"] = Summary.Number(estimates.TimeAtEnd);
        MeasureNorms(state);
        probes.Sample(state);
        var ofProbes = new JsonObject();
        int width = problem.Mesh.CornerCount;
        double[][] stresses = [.. probes.Stresses.Chunk(Probes.StressCount(problem.Mesh.Dimension))];
        for (int k = 0; k < probes.All.Length; k++)
        {
            ofProbes[probes.All[k].Name] = new JsonObject
            {
                ["pressure"] = Summary.Number(probes.Values[k * width]),
                ["displacement"] = Summary.Numbers(probes.Values[(k * width + 1)..((k + 1) * width)]),
                ["effectiveStress"] = Summary.Numbers(stresses[2 * k]),
                ["totalStress"] = Summary.Numbers(stresses[2 * k + 1]),
            };
            foreach ((int field, string name) in probes.ScalarNames.Index())
            {
                ofProbes[probes.All[k].Name]![name] = Summary.Number(probes.ScalarsOf(k)[field]);
            }
        }
        _measured["probes"] = ofProbes;
    }

    public JsonObject ToJson(Failure? failure, Verdict? verdict, double startup, double seconds, double earlierSeconds)
    {
        RunState state = simulation.Stages.State;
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
            ["scheme"] = simulation.Stages.Choice?.Name ?? TimeSettings.SchemeNames[(int)simulation.Setup.Time.Scheme],
            ["schemeReason"] = simulation.Stages.Choice?.Reason,
            ["order"] = simulation.Setup.Time.Order,
            ["steps"] = state.Progress.Step,
            ["time"] = state.Progress.Time,
            ["ranks"] = _job.World.Size,
            ["coupling"] = simulation.Stages.Coupling.Measured,
            ["element"] = _first.Discretization.Element,
            ["unknowns"] = _size.Unknowns,
            ["mesh"] = new JsonObject
            {
                ["dimension"] = _first.Mesh.Dimension,
                ["vertices"] = _size.Vertices,
                ["cells"] = _size.Cells,
                ["volume"] = Summary.Number(_size.Volume),
                ["size"] = Summary.Number(_size.Size),
            },
        };
        foreach ((string key, JsonNode? value) in _measured)
        {
            json[key] = value?.DeepClone();
        }
        json["meshError"] = verdict?.MeshError;
        if (verdict is not null)
        {
            json["columnErrors"] = new JsonObject(verdict.Columns.Select(Describe));
            json["passes"] = new JsonArray([.. verdict.Passes.Select(Describe)]);
        }
        if (state.InitialImbalance is { } imbalance)
        {
            json["initialImbalance"] = Summary.Number(imbalance);
        }
        json["pressureRange"] = Summary.Numbers(state.Balance.PressureRange);
        json["massBalance"] = Summary.Number(state.Balance.MassBalance);
        if (state.Heat is { } heat)
        {
            json["heatBalance"] = Summary.Number(heat.Balance);
        }
        json["iterations"] = Iterations();
        json["seconds"] = Seconds(startup, seconds, earlierSeconds);
        json["costs"] = Costs.ToJson();
        json["hosts"] = RunCosts.Hosts(_job.World).Distinct().Count();
        double memory = Memory.PeakMiB;
        json["peakMemoryMiB"] = Math.Round(_job.World.Reduce(memory, Reduction.Max), 1);
        json["meanMemoryMiB"] = Math.Round(_job.World.Reduce(memory, Reduction.Sum) / _job.World.Size, 1);
        long cells = _first.Whole.Mesh.CellCount;
        json["loadImbalance"] = Math.Round(
            (double)_job.World.Reduce(cells, Reduction.Max) * _job.World.Size / _job.World.Reduce(cells, Reduction.Sum),
            4
        );
        json["warnings"] = new JsonArray([.. _job.Warnings.Select(warning => (JsonNode)warning)]);
        json["provenance"] = new JsonObject
        {
            ["porohpc"] = Host.Version,
            ["build"] = _job.World.IsRoot ? Host.Build : "",
            ["mpi"] = Session.MpiName,
            ["petsc"] = Session.LoadedPetsc.ToString(),
            ["petscIndexBits"] = Session.IndexBits,
            ["dotnet"] = Environment.Version.ToString(),
            ["case"] = file.Json.DeepClone(),
            ["petscOptions"] = new JsonObject(
                Options.All().Select(option => KeyValuePair.Create(option.Key, (JsonNode?)option.Value))
            ),
            ["givenPetscOptions"] = string.Join(
                ' ',
                PetscOptions.Prefixes.Where(simulation.Options.Configures).Select(simulation.Options.SettingsUnder)
            ),
        };
        return json;
    }

    private static KeyValuePair<string, JsonNode?> Describe(ColumnError error) =>
        new(error.Name, new JsonObject { ["mesh"] = error.Mesh, ["time"] = error.Time, ["change"] = error.Scale });

    private static JsonNode Describe(Pass pass) =>
        new JsonObject
        {
            ["unknowns"] = pass.Unknowns,
            ["steps"] = pass.Steps,
            ["seconds"] = Math.Round(pass.Seconds, 4),
            ["meshError"] = Summary.Number(pass.MeshError),
            ["timeError"] = Summary.Number(pass.TimeError),
        };

    // The mean pressure and the displacement come first, and then two norms of each further field.
    private void MeasureNorms(Snapshot state)
    {
        Problem problem = state.Problem;
        void Measure(ReadOnlyField? displacement, MeasuredScalar scalar, string[] names)
        {
            void Add(string group, Norms norms)
            {
                JsonNode all = _measured[group] ??= new JsonObject();
                foreach ((string name, double value) in names.Zip(norms.Values))
                {
                    Finite.Require([value], $"{group}.{name}", state.Time);
                    all[name] = value;
                }
            }
            Add("norms", Norms.Of(_job.World, problem, displacement, scalar));
            if (problem.Model.Exact is not null)
            {
                (Norms error, Norms exact) = Norms.Against(_job.World, problem, displacement, scalar, state.DataTime);
                Add("errors", error.RelativeTo(exact));
                Add("exactNorms", exact);
            }
        }
        Measure(state.Displacement, MeasuredScalar.MeanPressure(problem, state.Pressure), Norms.Names);
        foreach ((int network, string name) in problem.Model.Networks.Index())
        {
            Measure(
                null,
                MeasuredScalar.Pressure(problem, state.Pressure, network),
                ["pressureL2." + name, "pressureH1." + name]
            );
        }
        if (state.Temperature is { } temperature)
        {
            Measure(null, MeasuredScalar.Temperature(problem, temperature), ["temperatureL2", "temperatureH1"]);
        }
    }

    private JsonObject Iterations()
    {
        IterationCounts all = simulation.Stages.Counts;
        var counts = new JsonObject();
        void Add(string name, SolverCounts solver)
        {
            counts[name] = solver.Iterations;
            counts[name + "Solves"] = solver.Solves;
            counts[name + "Setups"] = solver.Setups;
        }
        Add("elasticity", all.Elasticity);
        Add("pressure", all.Pressure);
        if (_first.Model.Heat is not null)
        {
            Add("heat", all.Heat);
        }
        counts["coupled"] = all.Coupled;
        counts["nonlinear"] = all.Nonlinear;
        counts["rejectedSteps"] = all.RejectedSteps;
        counts["elasticityForEstimates"] = all.Elasticity.ForEstimates;
        counts["pressureForEstimates"] = all.Pressure.ForEstimates;
        return counts;
    }

    // Means over the ranks, so that the phases add up to the total.
    private JsonObject Seconds(double startup, double total, double earlier)
    {
        string[] names = ["total", "startup", .. Phases.Names, "beforeResume"];
        double[] seconds = [total, startup, .. _job.Phases.Seconds, earlier];
        _job.World.Reduce(seconds, Reduction.Sum);
        return new JsonObject(
            names
                .Zip(seconds, (name, sum) =>
                    KeyValuePair.Create(name, Summary.Number(Math.Round(sum / _job.World.Size, 4)))
                )
                .Where(entry => entry.Key != "heat" || _first.Model.Heat is not null)
        );
    }
}
