using PoroHpc.Linear;
using PoroHpc.Physics;

namespace PoroHpc.Stepping;

/// <summary>
/// Repeats a step in several parts, on the kept bases and with the data of those times. That shows its error where the steps
/// before it do not. The permeability stays that of the step's end, and the temperature changes evenly. Every method is collective.
/// </summary>
internal sealed class Substeps(BiotSystem system, BasesIteration iteration, Landings landings)
{
    // Of all parts together. With fewer, what their iterations leave would pass for an error of the step.
    private const int LeastAdditions = 8;

    private readonly LoadVectors _loads = new(system.Job, system.Problem);
    private readonly StepSolution _fine = new(system);
    private readonly Vec[] _contents = [system.NewPressure(), system.NewPressure()];
    private readonly Vec _known = system.NewPressure();

    /// <summary>Writes the step's solution minus that of its parts.</summary>
    /// <param name="contentError">That at the start of the step.</param>
    public void FindError(in TimeStep step, int count, StepHistory history, StepSolution solution, Vec contentError, Fields error)
    {
        _contents[0].CopyFrom(history.Contents[0]);
        _contents[0].Add(-1, contentError);
        _fine.Fields.CopyFrom(solution.Fields);
        for (int k = 1; k <= count; k++)
        {
            double end = step.End - step.Size * (count - k) / count;
            var part = new TimeStep(end, step.Size / count, Ratio: k > 1 ? 1 : 0, SmoothStates: k);
            system.EvaluateLoads(landings.JustBefore(end), _loads);
            part.KnownPart(_contents, _known);
            if (solution.Heat is { } heat)
            {
                AddHeat(history.Temperatures[0], heat.Temperature, (double)k / count, part.Weight / step.Size);
            }
            system.Momentum.Prescribe(_loads, _fine.Fields.Displacement);
            system.PrescribePressure(_loads, _fine.Fields.Pressure);
            var equations = new StepEquations(_loads, _known, part.Weight);
            // Short parts need shapes that the whole step did not. Each adds its own, and the last as many as the estimate needs.
            int least = Math.Max(1, LeastAdditions / count);
            int most = k < count ? least : ErrorEquation.MostAdditions;
            for (int additions = 0; additions < least || (additions < most && !IsSettled(solution)); additions++)
            {
                system.Residual(equations, _fine, iteration.Bases.Residual);
                iteration.Bases.ExtendAndCorrect(part.Weight, wholeNorms: null, Effort.Estimate);
                _fine.Fields.Add(1, iteration.Bases.Move);
            }
            // The next part starts from all the fluid that has come, whether the bases have placed it or not.
            _fine.Fields.Pressure.UpdateGhosts();
            system.Fluid.AddInflow(part.Weight, _loads, _fine.Fields.Pressure, _known);
            StepHistory.Push(_contents, _known);
        }
        system.Momentum.BalancePlates(_loads, _fine.Fields);
        error.CopyFrom(solution.Fields);
        error.Add(-1, _fine.Fields);
    }

    /// <summary>How far the fields are from their start just after a jump that begins a step, as far as the bases can show it.</summary>
    public FieldSizes UndrainedChange(StepHistory history, StepSolution solution)
    {
        system.EvaluateLoads(landings.JustAfter(history.Progress.Time), _loads);
        _known.CopyFrom(history.Contents[0]);
        if (solution.Heat is { } heat)
        {
            AddHeat(history.Temperatures[0], heat.Temperature, passed: 1, weight: 1);
        }
        _fine.Fields.CopyFrom(solution.Fields);
        system.Momentum.Prescribe(_loads, _fine.Fields.Displacement);
        system.Residual(new StepEquations(_loads, _known, Weight: 0), _fine, iteration.Bases.Residual);
        iteration.Bases.Correct(weight: 0);
        _fine.Fields.Add(1, iteration.Bases.Move);
        return system.Norms.Largest(_fine.Fields, history.Start);
    }

    // Each field is measured by its own size, and the one that is worst decides.
    private bool IsSettled(StepSolution solution)
    {
        FieldNorms norms = system.Norms;
        Span<FieldSizes> sizes = norms.OverRanks(
            [norms.OnThisRank(solution.Fields), norms.OnThisRank(_fine.Fields, solution.Fields), norms.OnThisRank(iteration.Bases.Move)]
        );
        (FieldSizes size, FieldSizes error, FieldSizes move) = (sizes[0], sizes[1], sizes[2]);
        return move.RelativeTo(size) <= Accuracy.OneDigit * error.RelativeTo(size);
    }

    private void AddHeat(Vec before, Vec after, double passed, double weight)
    {
        Vec temperature = _fine.Heat!.Temperature;
        temperature.Set(passed, after);
        temperature.Add(1 - passed, before);
        system.Heat!.WriteForce(temperature, _loads.Heat!);
        temperature.Set(1, after);
        temperature.Add(-1, before);
        temperature.UpdateGhosts();
        system.Heat.AddExpansion(weight, temperature, _known);
    }
}
