using PoroHpc.Formulas;
using PoroHpc.Models;
using PoroHpc.Physics;
using PoroHpc.Schedule;

namespace PoroHpc.Stepping;

/// <summary>Advances one stage of a run step by step: attempt, judge, commit. Every method is collective.</summary>
internal sealed class Integrator
{
    private const int SurveySteps = 40;

    private readonly BiotSystem _system;
    private readonly TimeSettings _time;
    private readonly SchemeChoice _choice;
    private readonly LoadSchedule _schedule;
    private readonly Landings _landings;
    private readonly IStepControl _control;
    private readonly StepPlanner _planner;
    private readonly Oscillation? _oscillation;
    private readonly Balances _balances;
    private readonly HeatFlows? _heatFlows;
    private readonly ErrorEstimates _estimates;
    private readonly StepHistory _history;
    private readonly Snapshot _snapshot;

    // The data, m̂ and the solution of the step that is being tried.
    private readonly LoadVectors _loads;
    private readonly Vec _knownContent;
    private readonly StepSolution _solution;

    /// <param name="outputTimes">Ascending times that a step must end on.</param>
    public Integrator(
        BiotSystem system,
        TimeSettings time,
        SchemeChoice choice,
        Coupling coupling,
        double[] outputTimes
    )
    {
        using Phases.Scope phase = system.Job.Phases.Enter(Phase.Assembly);
        _system = system;
        _time = time;
        _choice = choice;
        bool isAdaptive = time.Steps is null;
        Solver = new StepSolver(system, time, choice);
        (double Certain, double Usual) leastStorage = coupling.LeastStorage(choice.HasFixedStress);
        _schedule = new LoadSchedule(system.Job.World, system.Problem, time.End);
        double until = system.Problem.Stage.Until;
        _landings = new Landings(_schedule, outputTimes, time.IsEnd(until) ? time.End : until, includeKinks: isAdaptive);
        _history = new StepHistory(system, isAdaptive);
        _loads = new LoadVectors(system.Job, system.Problem);
        _knownContent = system.NewPressure();
        _solution = new StepSolution(system);
        _control =
            time.Ends is { } ends ? new ListedSteps(ends, _landings)
            : isAdaptive ? NewAdaptiveSteps(leastStorage.Usual)
            : new FixedSteps(time, _landings);
        bool mayOscillate = choice.IsPastLimit || system.Fluid.Permeability.IsNonlinear;
        _oscillation =
            time.Scheme == SchemeKind.SemiExplicit && mayOscillate ? new(system.Norms, choice.IsPastLimit) : null;
        _planner = new StepPlanner(system, time, _landings, needsTrend: _oscillation is not null);
        _balances = new Balances(system, Solver.Flow, leastStorage, _history.PlacedContent);
        _estimates = new ErrorEstimates(system, time, Solver, _landings, _planner);
        _heatFlows = system.Heat is { } heat ? new HeatFlows(system, heat) : null;
        _snapshot = new Snapshot(system, _history, _balances, _heatFlows);
        State = new RunState { Progress = _history.Progress, Heat = _heatFlows is null ? null : new() };
        Memory.Recycle(system.Problem.Mesh.CellCount, last: true);
    }

    public StepSolver Solver { get; }

    public RunState State { get; private set; }

    /// <summary>The fields that, with <see cref="State"/>, a run needs to go on.</summary>
    public IEnumerable<NamedField> Fields =>
        [
            .. NamedField.Of(_system.Reference, _history),
            .. _estimates.Fields,
            .. NamedField.Of(_system.Construction, _history),
        ];

    public bool IsFinished => _time.IsEnd(State.Progress.Time);

    /// <summary>Additions to the bases, sweeps or Picard iterations, in steps that were rejected too.</summary>
    public long NonlinearIterations { get; private set; }

    public long RejectedSteps { get; private set; }

    /// <summary>Whether the last step's solution changed the permeability of a local cell more than tenfold.</summary>
    public bool PermeabilityLeaped { get; private set; }

    /// <summary>The last accepted state.</summary>
    public Snapshot TakeSnapshot()
    {
        _snapshot.Refresh(State, _landings.JustBefore(State.Progress.Time));
        return _snapshot;
    }

    public RelativeErrors EstimateErrors() => _estimates.Relative(State, _history);

    /// <summary>How far each field has been from the reference state at most, or the least that can be told from noise.</summary>
    public FieldSizes Extents() => _estimates.AboveNoise(State.Progress.LargestChange + _history.StartSize, State, _history);

    /// <summary>Finds the state at t = 0.</summary>
    public void Start()
    {
        try
        {
            var initial = new InitialState(_system, Solver.Flow, _loads);
            State.InitialImbalance = initial.FindReference(_solution);
            initial.Respond(_solution);
        }
        catch (NumericalFailure failure)
        {
            throw new NumericalFailure($"at step 0 (the initial state), {failure.Message}");
        }
        _balances.SumBoundaries(_loads, _solution, weight: 1);
        _heatFlows?.SumBoundaries(_loads.Heat!, _solution.Heat!);
        _history.Start.CopyFrom(_solution.Fields);
        _history.Present.CopyFrom(_solution.Fields);
        _planner.Begin(_history, _loads);
    }

    /// <summary>Goes on from a checkpoint, whose fields have been read into <see cref="Fields"/>.</summary>
    public void Resume(RunState state)
    {
        State = state;
        _history.Progress = state.Progress;
        _system.Heat?.Begin(_history.Temperatures[0]);
        if (!_system.Problem.Stage.IsFromTheStart)
        {
            new ReferenceBalance(_system).EnterStage(_system.Construction.Holding!, _system.Construction.Origin!);
        }
        else if (new InitialState(_system, Solver.Flow, _loads).Restore(_solution) is { } shift)
        {
            state.Balance.AddSupplied(_history.Shift(shift));
        }
        _planner.Begin(_history, _loads);
    }

    /// <summary>Does the first stage's part of resuming in a later one: it brings the settled state up to date with the case.</summary>
    public void Resettle()
    {
        if (!_system.Reference.IsSolvedAndShown)
        {
            new InitialState(_system, Solver.Flow, _loads).Restore(_solution);
        }
    }

    /// <summary>Leaves in the contents only what the last step has left over, since the next stage has another D and C.</summary>
    public void LeaveStage()
    {
        State.Balance.AddSupplied(_history.AddOwnContent(-1));
        Vec? placement = _system.Construction.Placements.GetValueOrDefault(_system.Problem.Stage.Until);
        placement?.CopyFrom(_system.Reference.TotalDisplacement(_history.Present.Displacement));
        _system
            .Construction.PlacedWarming.GetValueOrDefault(_system.Problem.Stage.Until)
            ?.CopyFrom(_history.Temperatures[0]);
    }

    /// <summary>Goes on from a state that the stage before has left, whose fields have been copied into <see cref="Fields"/>.</summary>
    public void EnterStage(RunState state, Problem before)
    {
        Problem problem = _system.Problem;
        double time = _landings.JustBefore(problem.Stage.From);
        if (problem.Model is { HasChangingCells: true, InitialPressure: null })
        {
            _system.Forcing.Evaluate(time, _loads);
            NewNodes.Flood(_system, before.Scalars.UnusedNodes, _loads, _history.Pressures[0], _history.Start.Pressure);
        }
        Resume(state);
        problem.Displacement.ClearUnused(_history.Present.Displacement.Local);
        problem.Displacement.ClearUnused(_history.Start.Displacement.Local);
        foreach (
            Vec? field in (Vec?[])
                [_history.Present.Pressure, _history.Start.Pressure, _history.Contents[0], _history.PlacedContent]
        )
        {
            problem.Pressure.ClearUnused(field is null ? [] : field.Local);
        }
        Array.ForEach(_history.Temperatures, temperature => problem.Scalars.ClearUnused(temperature.Local));
        if (problem.Model.HasChangingCells)
        {
            _system.EvaluateLoads(time, _loads);
            NewNodes.Seat(_system, before.Displacement.UnusedNodes, _loads, _history.Present.Displacement);
            // The loads count from the new cells' stress, which that has changed.
            Resume(state);
        }
        State.Balance.AddSupplied(_history.AddOwnContent(1));
        _history.ForgetPast();
        _estimates.EnterStage(State);
    }

    /// <summary>Takes one step. On failure the state stays at the last accepted step.</summary>
    public void Advance()
    {
        bool beginsStage = TimeAxis.AreSame(State.Progress.Time, Math.Max(0, _system.Problem.Stage.From));
        if (beginsStage && _control is AdaptiveSteps steps)
        {
            // Long steps of an unstable scheme would show a change that is not real.
            var survey = new Survey(_system, Solver.Scheme, _history, steps, _landings);
            State.Adaptive = survey.Run(
                State.Adaptive with
                {
                    Size = 0,
                },
                _time.End,
                _choice.IsPastLimit ? 1 : SurveySteps,
                _loads,
                _solution
            );
        }
        int failures = 0;
        while (true)
        {
            (double end, double size) = _control.Propose(State);
            _system.EvaluateLoads(_landings.JustBefore(end), _loads);
            (TimeStep step, Trend trend) = _planner.Plan(end, size, _loads, State.Progress);

            var equations = new StepEquations(_loads, _knownContent, step.Weight);

            NumericalFailure? failure = Attempt(step, equations);
            StepVerdict verdict = failure is null
                ? _control.Judge(State, step, _solution)
                : new StepVerdict(
                    IsAccepted: false,
                    _control.Retry(State, step, ++failures) ?? throw Explain(failure, step)
                );
            State.Adaptive = verdict.Next;
            if (verdict.IsAccepted)
            {
                WatchSingleSweeps(step, trend);
                Commit(step, equations);
                return;
            }
            RejectedSteps++;
        }
    }

    private AdaptiveSteps NewAdaptiveSteps(double leastStorage)
    {
        // Single sweeps ring after a jump however short the step, and so do loads that switch on point by point.
        bool fieldsAreSmooth = !_time.IsSingleSweep && !MovingJumps.AreIn(_system.Problem.Model);
        var localError = new LocalError(_system, _history, leastStorage, _time.StepTolerance, fieldsAreSmooth);
        return new AdaptiveSteps(_time, _schedule, _landings, localError);
    }

    private NumericalFailure? Attempt(in TimeStep step, in StepEquations equations)
    {
        try
        {
            _history.Prepare(step, equations, _solution);
            NonlinearIterations += Solver.Scheme.Solve(step, equations, _history, _solution);
            return null;
        }
        catch (NumericalFailure failure)
        {
            return failure;
        }
    }

    private void WatchSingleSweeps(in TimeStep step, Trend trend)
    {
        if (_oscillation is null)
        {
            return;
        }
        OscillationState next = _oscillation.After(State.Oscillation, _history, _solution.Fields.Pressure, trend);
        if (next.IsUnstable && _time.StopWhenUnstable)
        {
            throw Unstable(step);
        }
        State.Oscillation = next;
    }

    private void Commit(TimeStep step, in StepEquations equations)
    {
        if (!_time.IsSteady)
        {
            bool missesData = _time.Steps is not null && WarnOfHiddenData(step);
            State.MissesData |= missesData;
            // The estimates may update the permeability again, and then meet the leap in the next step's place.
            PermeabilityLeaped = _system.Fluid.Permeability.Leaped;
            _estimates.Record(State, step, equations, _history, _solution, missesData, isLast: _time.IsEnd(step.End));
            PermeabilityLeaped |= _system.Fluid.Permeability.Leaped;
        }
        _balances.Record(State.Balance, step, _loads, _solution);
        _heatFlows?.Record(State.Heat!, step, _loads.Heat!, _solution.Heat!, _history);
        _history.Commit(_planner.Accept(step, _loads, _solution, State.Progress), _solution);
        if (_time.IsSteady)
        {
            // Steps in time may follow, after a resume.
            _history.ForgetPast();
            State.Progress.SmoothSteps = 0;
        }
    }

    // Returns whether there are any.
    private bool WarnOfHiddenData(in TimeStep step)
    {
        string[] keys = [.. _schedule.Hidden(State.Progress.Time, step.End)];
        foreach (string key in keys)
        {
            _system.Job.WarnOnce(
                key + " varies between t = ",
                $"{Words.Number(State.Progress.Time)} and {Words.Number(step.End)} in a way that the "
                    + "ends of that step do not show, so the run misses it. Take more steps, or use time.tolerance"
            );
        }
        return keys.Length > 0;
    }

    private NumericalFailure Explain(NumericalFailure failure, in TimeStep step) =>
        State.Oscillation.Reversals >= 2 ? Unstable(step) : new NumericalFailure($"{Where(step)}, {failure.Message}");

    private NumericalFailure Unstable(in TimeStep step) =>
        new(
            $"{Where(step)}, the semi-explicit scheme is unstable: the pressure swings further at every step. "
                + "Set time.scheme to auto, which is stable at any coupling",
            unstable: true
        );

    private string Where(in TimeStep step) => $"at step {State.Progress.Step + 1} (t = {Words.Number(step.End)})";
}
