using PoroHpc.Equations;
using PoroHpc.Schemes;

namespace PoroHpc.Stepping;

/// <summary>
/// Estimates the distance from the converged implicit scheme, by solving the error equation for the true residual of a
/// step. What earlier steps left over is part of that residual, since it stays in the content.
/// </summary>
/// <param name="isWeak">Whether the skeleton stores so little that its response to the pressure's error can be left out.</param>
internal sealed class SplittingError(
    BiotSystem system,
    FlowSolver flow,
    ErrorEquation equation,
    Confinement confinement,
    bool isWeak
)
{
    private readonly Fields _error = system.NewFields();
    private readonly Vec _residual = system.NewPressure();

    /// <summary>Takes account of a step that stands, before it is committed. It may leave B frozen at another state. Collective.</summary>
    public void Record(
        ErrorState state,
        in TimeStep step,
        in StepEquations equations,
        StepHistory history,
        StepSolution solution
    )
    {
        // A sweep leaves an error that goes with its correction, and a capped Picard iteration one that goes with the step's change.
        double lag = system.Norms.Largest(solution.Lag);
        double indicator = lag > 0 ? lag : system.Norms.Largest(solution.Fields.Pressure, history.Pressures[0]);
        // In a confined body the ratio of error to correction can change a thousandfold from one step to another.
        bool mayHide = equation.IsConfined && lag / confinement.Likely > 2 * state.Largest.Pressure;
        int number = history.Progress.Step + 1;
        if (mayHide || state.IsDue(number, indicator, isEvent: step.SmoothStates <= 2 && number > 2))
        {
            state.RecordMeasurement(number, indicator, Measure(equations, solution, state.Largest.Pressure));
        }
        state.Record(indicator * state.PerIndicator);
    }

    private FieldSizes Measure(in StepEquations equations, StepSolution solution, double known)
    {
        // First the displacement catches up with the pressure, so that only the mass balance has a residual.
        (Vec displacement, Vec pressure) = _error;
        system.Momentum.EstimateCorrection(
            equations.Loads,
            solution.Fields,
            solution.Lag,
            equation.Reduction,
            displacement
        );
        displacement.Add(1, solution.Fields.Displacement);
        displacement.UpdateGhosts();
        var balanced = new Fields(displacement, solution.Fields.Pressure);
        system.Fluid.FreezePermeability(equations.Loads.Time, balanced);
        flow.Prepare(equations.Weight);
        Vec content = pressure;
        system.Fluid.Content(balanced, content);
        system.Fluid.Residual(equations, balanced.Pressure, content, _residual);
        displacement.Add(-1, solution.Fields.Displacement);
        if (isWeak)
        {
            equation.SolveFlow(_residual, pressure);
        }
        else
        {
            equation.Solve(_residual, equations.Weight, known, pressure, displacement);
        }
        return system.Norms.Largest(_error);
    }
}
