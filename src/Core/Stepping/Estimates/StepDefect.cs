using PoroHpc.Physics;

namespace PoroHpc.Stepping;

/// <summary>
/// What the exact solution leaves over in a step's mass balance, from differences of the content. With heat, the content that flows
/// is D u + C p − E θ: what warming expands has not drained. Every method is collective.
/// </summary>
internal sealed class StepDefect(BiotSystem system, ErrorEquation equation, Landings landings, StepPlanner planner)
{
    // After a step this many times shorter, the rate that it showed has passed.
    private const double MostRatio = 3;

    // Damping takes too much from modes that decay about as fast as the step. With this factor, none is off by more than 2.
    private const double DampingMakeUp = 1.5;

    private readonly Vec _work = system.NewPressure();
    private readonly Vec? _warming = system.Heat?.NewField();

    /// <summary>Whether the step before lies on the same stretch between jumps, and is not far shorter.</summary>
    public bool HasTrend(in TimeStep step, Progress progress) =>
        progress.Step > 0 && !planner.FollowsJump(progress) && step.Size <= MostRatio * progress.StepSizes[0];

    public bool HasKink(in TimeStep step, Progress progress) => landings.HasBreakpointBetween(progress.Time, step.End);

    /// <summary>A sudden load that drains within the step has first raised the pressure that would store that much.</summary>
    public double UnseenPressure(StepHistory history, StepSolution solution)
    {
        if (!planner.FollowsJump(history.Progress))
        {
            return 0;
        }
        WriteLoss(history, solution, _work);
        return system.Norms.LargestContent(_work);
    }

    public void Find(in TimeStep step, LoadVectors loads, StepHistory history, StepSolution solution, Vec defect)
    {
        Progress progress = history.Progress;
        if (planner.FollowsJump(progress))
        {
            // Backward Euler is right for modes that stay and for those that die at once, and misses about G(1 − G) of the
            // change Δm of those between. To that comes the change of the supply: d = G(Δm + τΔg/2) − Δm.
            WriteLoss(history, solution, defect);
            WriteSupplyDefect(step, loads, progress, _work);
            _work.Add(-1, defect);
            equation.KeepLastingPart(_work, step.Weight);
            defect.Add(1, _work);
        }
        else if (!HasTrend(step, progress))
        {
            // Half the step times the change of the rate g − Bp.
            _work.CopyFrom(solution.Fields.Pressure);
            Rows.Add(_work.Local, -1, history.Present.Pressure.Local);
            WriteSupplyDefect(step, loads, progress, defect);
            system.Fluid.AddOutflow(-step.Size / 2, _work, defect);
            DampFastModes(defect, step.Weight);
        }
        else if (Extrapolation.OfDefect(step, progress.StepSizes) is { } rule)
        {
            rule.Apply(solution.Content, history.Contents, defect);
            if (system.Heat is { } heat)
            {
                rule.Apply(solution.Heat!.Temperature, history.Temperatures, _warming!);
                _warming!.UpdateGhosts();
                heat.AddExpansion(-1, _warming, defect);
            }
            // A kink inside the step itself is another matter: the step sees a mean rate, and its error is real.
            double earliest = progress.Time - progress.StepSizes[0] - (rule.Points > 2 ? progress.StepSizes[1] : 0);
            if (landings.HasBreakpointBetween(earliest, step.End) && !HasKink(step, progress))
            {
                DampFastModes(defect, step.Weight);
            }
        }
        else
        {
            defect.Clear();
        }
    }

    // −Δm
    private static void WriteLoss(StepHistory history, StepSolution solution, Vec loss)
    {
        loss.CopyFrom(history.Contents[0]);
        loss.Add(-1, solution.Content);
        if (solution.Heat is { } heat)
        {
            loss.Add(1, heat.Expansion);
        }
    }

    // τΔg/2
    private void WriteSupplyDefect(in TimeStep step, LoadVectors loads, Progress progress, Vec defect)
    {
        // A little way into the step, since the supply may jump or be singular at its start.
        system.EvaluateSupply(progress.Time + 0.01 * step.Size, defect);
        defect.ScaleAndAdd(-step.Size / 2, step.Size / 2, loads.Supply);
    }

    // The start and kinks set off transients. Those that die within the step change the rate, but leave no error.
    private void DampFastModes(Vec defect, double weight)
    {
        _work.Set(DampingMakeUp, defect);
        equation.KeepLastingPart(_work, weight);
        defect.CopyFrom(_work);
    }
}
