using PoroHpc.Linear;
using PoroHpc.Physics;

namespace PoroHpc.Stepping;

/// <summary>
/// Estimates the distance from infinitely small steps. The exact solution leaves a defect d in each step's mass balance. The
/// pressure's error e then obeys the step's own equation with d as its source, so it spreads, adds up and drains away as the real
/// one does:
/// <code>
/// (S + C + τB) e = (S + C) ê + d        S = DA⁻¹Dᵀ
/// </code>
/// Here ê is the error of the earlier steps, combined as in <see cref="TimeStep.KnownPart"/>.
/// The error that the temperature passes on to the other fields is left out, since it is usually about the same fraction of their
/// change as of its own. Every method is collective.
/// </summary>
internal sealed class TimeError
{
    // The parts of a step without a trend, and of one that misses something in the data.
    private const int FewParts = 4;
    private const int ManyParts = 16;

    // Repeating a step costs as much as several. So that is done for this many, and then for one in so many.
    private const int FirstRepeats = 6;
    private const int StepsForARepeat = 16;

    // The bases may know too little of the skeleton, and then overstate an error. So cycles confirm one that has grown by this factor.
    private const double Growth = 1.5;

    private readonly BiotSystem _system;
    private readonly ErrorEquation _equation;
    private readonly StepDefect _defects;
    private readonly Lazy<Substeps> _substeps;
    private readonly Vec _defect;
    private readonly Vec _known;
    private readonly Fields _error;

    // The content's error (S + C) e at the last two steps. A checkpoint or another stage leaves only e.
    private Vec[]? _contents;

    // The largest error that cycles have confirmed.
    private FieldSizes _confirmed;
    private int _repeated;
    private bool _missesData;

    public TimeError(BiotSystem system, StepSolver solver, ErrorEquation equation, Landings landings, StepPlanner planner)
    {
        _system = system;
        _equation = equation;
        _defects = new StepDefect(system, equation, landings, planner);
        _substeps = new(() => new Substeps(system, solver.Iteration, landings));
        _defect = system.NewPressure();
        _known = system.NewPressure();
        _error = system.NewFields();
        Errors = [system.NewPressure(), system.NewPressure()];
        OfTemperature = system.Heat is { } heat ? new(heat, system.Norms) : null;
    }

    /// <summary>The pressure's error at the last two steps, the latest first.</summary>
    public Vec[] Errors { get; }

    /// <summary>Null in a model without heat.</summary>
    public TemperatureError? OfTemperature { get; }

    /// <summary>Takes account of an accepted step, before it is committed.</summary>
    /// <param name="missesData">Whether the data vary within the step in a way that its ends do not show.</param>
    /// <param name="isLast">Whether the run ends with this step.</param>
    public void Record(
        ErrorState state,
        in TimeStep step,
        LoadVectors loads,
        StepHistory history,
        StepSolution solution,
        bool missesData,
        bool isLast
    )
    {
        bool hasTrend = _defects.HasTrend(step, history.Progress);
        var unseen = new FieldSizes(0, _defects.UnseenPressure(history, solution));
        _missesData |= missesData;
        bool isDoubtful =
            _missesData
            || !hasTrend
            || _defects.HasKink(step, history.Progress)
            || Extrapolation.OfDefect(step, history.Progress.StepSizes) is null;
        FieldSizes error;
        if (_equation.NeglectsSkeleton)
        {
            _defects.Find(step, loads, history, solution, _defect);
            error = AdvancePressure(state, step, history.Progress.Step + 1, isLast);
        }
        else if (isDoubtful && _repeated < FirstRepeats + history.Progress.Step / StepsForARepeat)
        {
            _repeated++;
            if (unseen.Pressure > 0)
            {
                unseen = FieldSizes.Min(unseen, _substeps.Value.UndrainedChange(history, solution));
            }
            CarryContent(step with { Ratio = 0 }, history.Progress);
            _substeps.Value.FindError(step, _missesData ? ManyParts : FewParts, history, solution, _known, _error);
            _error.Pressure.UpdateGhosts();
            _system.Fluid.Content(_error, _defect);
            error = Remember(isConfirmed: true);
        }
        else
        {
            _defects.Find(step, loads, history, solution, _defect);
            CarryContent(step, history.Progress);
            _defect.Add(1, _known);
            bool isConfirmed = _equation.Solve(_defect, step.Weight, _error, trusted: isLast ? default(FieldSizes) : Growth * _confirmed);
            // What the bases cannot show stays in the content.
            _system.Fluid.AddOutflow(-step.Weight, _error.Pressure, _defect);
            error = Remember(isConfirmed);
        }
        state.Unseen = FieldSizes.Max(state.Unseen, unseen);
        state.Record(
            error with
            {
                Temperature = OfTemperature?.Record(step, hasTrend, loads.Heat!, history, solution.Heat!.Temperature) ?? 0,
            }
        );
    }

    // Writes (S + C) ê to _known.
    private void CarryContent(in TimeStep step, Progress progress)
    {
        if (_contents is null)
        {
            _contents = [_system.NewPressure(), _system.NewPressure()];
            foreach (int k in (int[])[1, 0])
            {
                _error.Pressure.CopyFrom(Errors[k]);
                _error.Pressure.UpdateGhosts();
                _system.Momentum.EstimateResponse(Errors[k], Accuracy.OneDigit, _error.Displacement);
                _system.Fluid.Content(_error, _contents[k]);
            }
        }
        else if (2 * step.Size < progress.StepSizes[0])
        {
            // A much shorter step could not drain what the bases have left in the content.
            _system.Fluid.Content(_error, _contents[0]);
        }
        step.KnownPart(_contents, _known);
    }

    // Takes the error in _error, and that of the content in _defect.
    private FieldSizes Remember(bool isConfirmed)
    {
        StepHistory.Push(_contents!, _defect);
        StepHistory.Push(Errors, _error.Pressure);
        FieldSizes error = _system.Norms.Largest(_error);
        _confirmed = isConfirmed ? FieldSizes.Max(_confirmed, error) : _confirmed;
        return error;
    }

    // Without S: (C + τB)(e − ê) = d − τB ê. The displacement is found at a few steps only.
    private FieldSizes AdvancePressure(ErrorState state, in TimeStep step, int number, bool isLast)
    {
        (Vec displacement, Vec error) = _error;
        step.KnownPart(Errors, _known);
        _known.UpdateGhosts();
        _system.Fluid.AddOutflow(-step.Weight, _known, _defect);
        _equation.SolveFlow(_defect, Accuracy.OneDigit, error);
        error.Add(1, _known);
        StepHistory.Push(Errors, error);
        double indicator = _system.Norms.SkeletonEnergy(error);
        if (state.IsDue(number, indicator, isEvent: isLast && number > 1.5 * state.MeasuredStep))
        {
            _system.Momentum.EstimateResponse(error, Accuracy.OneDigit, displacement);
            state.RecordMeasurement(number, indicator, new FieldSizes(_system.Norms.Largest(displacement), 0));
        }
        return _system.Norms.LargestPressures(error) with { Displacement = indicator * state.PerIndicator.Displacement };
    }
}
