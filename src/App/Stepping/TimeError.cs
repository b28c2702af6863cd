using PoroHpc.Equations;
using PoroHpc.Schemes;

namespace PoroHpc.Stepping;

/// <summary>
/// Estimates the distance from infinitely small steps. The exact solution leaves a defect d in each step's mass balance,
/// which differences of the content show. The pressure's error e then obeys the step's own equation with d as its
/// source, so it spreads, adds up and drains away as the real one does:
/// <code>
/// (S + C + τB)(e − ê) = d − τB ê
/// </code>
/// With heat, the content that flows is D u + C p − E θ: what warming expands has not drained. The error that the temperature
/// passes on to the other fields is left out, since it is usually about the same fraction of their change as of its own.
/// </summary>
internal sealed class TimeError(
    BiotSystem system,
    FlowSolver flow,
    ErrorEquation equation,
    Landings landings,
    StepPlanner planner
)
{
    // After a step this many times shorter, the rate that it showed has passed.
    private const double MostRatio = 3;

    // Damping takes too much from modes that decay about as fast as the step. With this factor, none is off by more than 2.
    private const double DampingMakeUp = 1.5;

    private readonly Vec _defect = system.NewPressure();
    private readonly Vec _known = system.NewPressure();
    private readonly Vec? _warming = system.Heat?.NewField();
    private readonly Fields _work = system.NewFields();

    /// <summary>The pressure's error at the last two steps, the latest first.</summary>
    public Vec[] Errors { get; } = [system.NewPressure(), system.NewPressure()];

    /// <summary>Null in a model without heat.</summary>
    public TemperatureError? OfTemperature { get; } = system.Heat is { } heat ? new(heat, system.Norms) : null;

    /// <summary>Takes account of a step that stands, before it is committed. Collective.</summary>
    /// <param name="isLast">Whether the run ends with this step.</param>
    public void Record(
        ErrorState state,
        in TimeStep step,
        LoadVectors loads,
        StepHistory history,
        StepSolution solution,
        bool isLast
    )
    {
        (Vec displacement, Vec error) = _work;
        flow.Prepare(step.Weight);
        FindDefect(state, step, loads, history, solution);
        step.KnownPart(Errors, _known);
        _known.UpdateGhosts();
        system.Fluid.AddOutflow(-step.Weight, _known, _defect);
        if (equation.IsConfined)
        {
            equation.Solve(_defect, step.Weight, state.Largest.Pressure / 10, error, displacement);
        }
        else
        {
            equation.SolveFlow(_defect, error);
        }
        error.Add(1, _known);
        StepHistory.Push(Errors, error);

        double indicator = system.Norms.SkeletonEnergy(error);
        int number = history.Progress.Step + 1;
        if (state.IsDue(number, indicator, isEvent: isLast && number > 1.5 * state.MeasuredStep))
        {
            equation.Respond(error, displacement);
            state.RecordMeasurement(number, indicator, new FieldSizes(system.Norms.Largest(displacement), 0));
        }
        Progress progress = history.Progress;
        bool hasTrend =
            progress.Step > 0 && !planner.FollowsJump(progress) && step.Size <= MostRatio * progress.StepSizes[0];
        state.Record(
            system.Norms.LargestPressures(error) with
            {
                Displacement = indicator * state.PerIndicator.Displacement,
                Temperature = OfTemperature?.Record(step, hasTrend, loads.Heat!, history, solution.Heat!.Temperature)
                    ?? 0,
            }
        );
    }

    private void FindDefect(
        ErrorState state,
        in TimeStep step,
        LoadVectors loads,
        StepHistory history,
        StepSolution solution
    )
    {
        Progress progress = history.Progress;
        double ratio = step.Size / progress.StepSizes[0];
        if (planner.FollowsJump(progress))
        {
            FindDefectAfterJump(state, step, loads, history, solution);
        }
        else if (progress.Step == 0 || ratio > MostRatio)
        {
            // Half the step times the change of the rate g − Bp.
            Vec change = _work.Pressure;
            change.CopyFrom(solution.Fields.Pressure);
            Rows.Add(change.Local, -1, history.Present.Pressure.Local);
            FindSupplyDefect(step, loads, progress, _defect);
            system.Fluid.AddOutflow(-step.Size / 2, change, _defect);
            DampFastModes();
        }
        else if (Extrapolation.OfDefect(step, progress.StepSizes) is { } rule)
        {
            rule.Apply(solution.Content, history.Contents, _defect);
            if (system.Heat is { } heat)
            {
                rule.Apply(solution.Heat!.Temperature, history.Temperatures, _warming!);
                _warming!.UpdateGhosts();
                heat.AddExpansion(-1, _warming, _defect);
            }
            double earliest = progress.Time - progress.StepSizes[0] - (rule.Points > 2 ? progress.StepSizes[1] : 0);
            DampAfterKink(earliest, progress.Time, step.End);
        }
        else
        {
            _defect.Clear();
        }
    }

    // Backward Euler is right for modes that stay and for those that die at once, and misses about G(1 − G) of the
    // change Δm of those between. To that comes the change of the supply: d = G(Δm + τΔg/2) − Δm.
    private void FindDefectAfterJump(
        ErrorState state,
        in TimeStep step,
        LoadVectors loads,
        StepHistory history,
        StepSolution solution
    )
    {
        Vec source = _known;
        _defect.CopyFrom(history.Contents[0]);
        _defect.Add(-1, solution.Content);
        if (solution.Heat is { } heat)
        {
            _defect.Add(1, heat.Expansion);
        }
        // A load that drains within the step first raised the pressure that would store this much.
        state.UnseenPressure = Math.Max(state.UnseenPressure, system.Norms.LargestContent(_defect));
        FindSupplyDefect(step, loads, history.Progress, source);
        source.Add(-1, _defect);
        // The difference of two nearly equal terms needs more digits than the rest.
        AddLastingPart(source, reduction: 1e-2, _defect);
    }

    // τΔg/2
    private void FindSupplyDefect(in TimeStep step, LoadVectors loads, Progress progress, Vec defect)
    {
        // A little way into the step, since the supply may jump or be singular at its start.
        system.EvaluateSupply(progress.Time + 0.01 * step.Size, defect);
        defect.ScaleAndAdd(-step.Size / 2, step.Size / 2, loads.Supply);
    }

    // A kink inside the step itself is another matter: the step sees a mean rate, and its error is real.
    private void DampAfterKink(double earliest, double start, double end)
    {
        if (landings.HasBreakpointBetween(earliest, end) && !landings.HasBreakpointBetween(start, end))
        {
            DampFastModes();
        }
    }

    // The start and kinks set off transients. Those that die within the step change the rate, but leave no error.
    private void DampFastModes()
    {
        _known.Set(DampingMakeUp, _defect);
        _defect.Clear();
        AddLastingPart(_known, reduction: 0.1, _defect);
    }

    // result += G content, where G = (C + L)P⁻¹ is the share of each mode that outlasts the step.
    private void AddLastingPart(Vec content, double reduction, Vec result)
    {
        Vec pressure = _work.Pressure;
        flow.Estimate(content, pressure, reduction);
        pressure.UpdateGhosts();
        flow.AddContent(pressure, result);
    }
}
