using PoroHpc.Equations;

namespace PoroHpc.Schemes;

/// <summary>The implicit scheme: each iteration solves the coupled linear system, with B frozen at the last iterate.</summary>
/// <param name="cap">A number of iterations that is accepted whatever the residual.</param>
internal sealed class Picard(BiotSystem system, FlowSolver flow, int? cap) : IScheme
{
    private const int MostIterations = 300;
    private const int UndampedIterations = 30;

    // Both are created on first use, since the decoupled schemes keep this one in reserve.
    private CoupledSolver? _solver;

    // What the last step's first solve added, per unit of time. It is only a starting guess for the next one's.
    private Fields? _rate;

    /// <summary>The Krylov iterations of all coupled solves so far.</summary>
    public long LinearIterations => _solver?.Iterations ?? 0;

    public int Solve(in TimeStep step, in StepEquations equations, StepHistory history, StepSolution solution)
    {
        CoupledSolver solver = _solver ??= new CoupledSolver(system, "coupled", flow.Solver, flow.FixedStress);
        Fields fields = solution.Fields;
        Freeze(equations, history.Present);
        Guess(step, equations.Loads, history, fields);
        CoupledResidual residual = solver.Measure(equations, solution);
        for (int iterations = 1; iterations <= (cap ?? MostIterations); iterations++)
        {
            double before = residual.Norm;
            bool hasSettled = (residual.IsSmall && residual.IsConclusive) || solver.Correct(residual, fields, Damping(iterations));
            system.Momentum.BalancePlates(equations.Loads, fields);
            if (iterations == 1)
            {
                RememberRate(history.Present, fields, step.Size);
            }
            if (iterations != cap)
            {
                fields.UpdateGhosts();
                Freeze(equations, fields);
            }
            residual = solver.Measure(equations, solution);
            bool isProven = residual.IsSmall && (residual.IsConclusive || hasSettled);
            bool isAtRoundOff = hasSettled && residual.IsNearlySmall && residual.Norm >= before;
            if (isProven || isAtRoundOff || iterations == cap)
            {
                return iterations;
            }
        }
        throw new NumericalFailure(
            $"the Picard iteration did not converge in {MostIterations} iterations: its residual is "
                + $"{Words.Number(residual.Relative, 2)}. Take smaller steps"
        );
    }

    private void Freeze(in StepEquations equations, Fields fields)
    {
        system.Fluid.FreezePermeability(equations.Loads.Time, fields);
        flow.Prepare(equations.Weight);
    }

    private void Guess(in TimeStep step, LoadVectors loads, StepHistory history, Fields fields)
    {
        fields.CopyFrom(history.Present);
        if (_rate is { } rate && !step.IsRestart)
        {
            double time = Math.Min(step.Size, 2 * history.Progress.StepSizes[0]);
            fields.Displacement.Add(time, rate.Displacement);
            fields.Pressure.Add(time, rate.Pressure);
        }
        system.Momentum.Prescribe(loads, fields.Displacement);
        system.PrescribePressure(loads, fields.Pressure);
    }

    private void RememberRate(Fields before, Fields after, double size)
    {
        Fields rate = _rate ??= system.NewFields();
        rate.CopyFrom(after);
        rate.Displacement.ScaleAndAdd(1 / size, -1 / size, before.Displacement);
        rate.Pressure.ScaleAndAdd(1 / size, -1 / size, before.Pressure);
    }

    // An iteration that goes on for long is probably circling, and damping draws it in.
    private double Damping(int iteration) =>
        cap is not null || iteration <= UndampedIterations ? 1
        : iteration <= 4 * UndampedIterations ? 0.5
        : 0.25;
}
