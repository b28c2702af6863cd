using PoroHpc.Cases;
using PoroHpc.Measures;
using PoroHpc.Meshes;
using PoroHpc.Models;
using PoroHpc.Physics;
using PoroHpc.Results;
using PoroHpc.Schedule;
using PoroHpc.Stepping;

namespace PoroHpc.Runs;

/// <summary>Does all that a run would do to find bad input, and says what would run. It writes nothing.</summary>
internal static class CaseCheck
{
    private const int TimeSamples = 16;

    /// <summary>Collective.</summary>
    public static void Run(Host host, CaseFile file)
    {
        (Simulation simulation, CaseSettings @case) = host.Prepare(file);
        using Simulation disposed = simulation;
        (Job job, Problem problem, TimeSettings settings) = (simulation.Job, simulation.FirstStage, simulation.Setup.Time);
        new Profiles(job.World, problem, @case.Output.Lines).Dispose();
        using PassRunner? passes = @case.Accuracy is null ? null : new(simulation, @case);
        int[] watched = passes?.Check() ?? [];
        BiotSystem system = simulation.Stages.System;
        Coupling coupling = simulation.Stages.Coupling;
        coupling.Measure();
        SchemeChoice choice = simulation.Stages.ChooseScheme();
        var loads = new LoadVectors(job, problem);
        for (int sample = 0; sample <= TimeSamples; sample++)
        {
            system.EvaluateLoads(settings.End * sample / TimeSamples, loads);
        }
        var solution = new StepSolution(system);
        system.Heat?.FindInitial(loads.Heat!, solution.Heat!.Inflows);
        Fields start = system.NewFields();
        if (problem.Model.InitialPressure is { } initial)
        {
            InitialState.Evaluate(job.World, problem, initial, start.Pressure);
        }
        var flow = FlowSolver.Create(system, choice.HasFixedStress);
        // Only a sudden load needs the level of the undrained pressure.
        bool lacksLevel = system.UndrainedLevels.Fault is not null;
        var initialState = new InitialState(system, flow, loads);
        if (problem.Model.StatesItsStress || problem.Model.LawsUseStress || Overburden.MayBeIn(problem.Model) || lacksLevel)
        {
            initialState.FindReference(solution);
            start.Pressure.Clear();
        }
        if (lacksLevel)
        {
            initialState.Respond(solution);
        }
        EvaluateExactFields(job.World, problem, solution, settings.End);
        system.Fluid.FreezePermeability(0, start);
        flow.Prepare(settings.End / (settings.Steps ?? 1));
        _ = new LoadSchedule(job.World, problem, settings.End);

        (double[] low, double[] high) = problem.Mesh.Bounds(job.World);
        job.Say($"{new RunSummary(simulation, file).Describe()}; from {Words.Point(low)} to {Words.Point(high)}");
        job.Say(Words.Table(Groups(job.World, problem)));
        if (@case.Tables.Count > 0)
        {
            job.Say(
                Words.Table([
                    ["table", "rows", "first time", "last time", "least value", "largest value"],
                    .. @case.Tables.Select(Extent),
                ])
            );
        }
        if (@case.Data.Count > 0)
        {
            job.Say(
                Words.Table([
                    ["data in space", "least value", "largest value"],
                    .. @case.Data.Zip(problem.Whole.Mesh.Fields, (data, field) =>
                        Extent(data.Name, field.Range(job.World))
                    ),
                ])
            );
        }
        foreach (double time in problem.Model.Changes)
        {
            job.Say($"at t = {Words.Number(time)}, {problem.Model.DescribeChange(time)}");
        }
        if (watched.Length > 0)
        {
            job.Say($"accuracy watches {string.Join(", ", watched.Select(column => Words.OneLine(simulation.Readings.Names[column])))}");
        }
        job.Say(coupling.Describe());
        job.Say($"scheme: {choice.Name}, order {settings.Order}; {choice.Reason}");
        job.Say(
            $"preconditioners: {system.Momentum.Stiffness.Matrix.Preconditioner} for elasticity; {flow.Solver.Matrix.Preconditioner} for pressure"
                + (system.Heat is { } heat ? $"; {heat.Solver.Matrix.Preconditioner} for heat" : "")
        );
        if (choice.IsPastLimit)
        {
            job.Warn("the run may be unstable; time.scheme auto is safe");
        }
        job.Say($"{file.FilePath} is valid");
    }

    private static void EvaluateExactFields(Communicator world, Problem problem, StepSolution solution, double time)
    {
        if (problem.Model.Exact is null)
        {
            return;
        }
        (Vec displacement, Vec pressure) = solution.Fields;
        _ = Norms.Against(world, problem, displacement, MeasuredScalar.MeanPressure(problem, pressure), time);
        if (solution.Heat is { } heat)
        {
            _ = Norms.Against(world, problem, null, MeasuredScalar.Temperature(problem, heat.Temperature), time);
        }
    }

    private static string[] Extent(string name, (double Least, double Largest) range) =>
        [name, Words.Number(range.Least, 8), Words.Number(range.Largest, 8)];

    private static string[] Extent(NamedTable named)
    {
        double[] values = named.Table.Values.ToArray();
        double[] numbers = [named.Table.Times[0], named.Table.Times[^1], values.Min(), values.Max()];
        return [named.Name, $"{values.Length}", .. numbers.Select(number => Words.Number(number, 8))];
    }

    private static string[][] Groups(Communicator world, Problem problem)
    {
        Mesh mesh = problem.Whole.Mesh;
        double[] counts = new double[mesh.Groups.Length];
        double[] sizes = new double[mesh.Groups.Length];
        foreach (int cell in mesh.OwnedCells())
        {
            foreach (int group in mesh.Labels[mesh.CellLabels[cell]].Groups)
            {
                counts[group]++;
                sizes[group] += problem.WholeGeometry.Volumes[cell];
            }
        }
        foreach (Patch patch in mesh.Patches.Where(mesh.Owns))
        {
            counts[patch.Group]++;
            sizes[patch.Group] +=
                int.PopCount(patch.Corners) == mesh.Dimension ? problem.WholeGeometry.SurfaceArea(patch) : 0;
        }
        world.Reduce(counts, Reduction.Sum);
        world.Reduce(sizes, Reduction.Sum);
        return
        [
            ["group", "kind", "count", "size"],
            .. mesh.Groups.Select(
                (group, g) =>
                    (string[])
                        [
                            GroupNames.Describe(group),
                            (mesh.Dimension - group.Dimension) switch
                            {
                                0 => "region",
                                1 => "boundary",
                                _ => group.Dimension == 0 ? "points" : "curve",
                            },
                            $"{counts[g]}",
                            sizes[g] > 0 ? Words.Number(sizes[g]) : "",
                        ]
            ),
        ];
    }
}
