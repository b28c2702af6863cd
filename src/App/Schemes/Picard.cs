using PoroHpc.Equations;
using PoroHpc.Solvers;

namespace PoroHpc.Schemes;

/// <summary>The implicit scheme: each iteration solves the coupled linear system, with B frozen at the last iterate.</summary>
/// <param name="cap">A number of iterations that is accepted whatever the residual.</param>
/// <param name="sweeps">Converged sweeps, to finish a step whose small residual does not prove a small error.</param>
internal sealed class Picard(
    BiotSystem system,
    FlowSolver flow,
    Confinement confinement,
    int? cap,
    Lazy<SweepIteration> sweeps
) : IScheme
{
    private const int MostIterations = 300;
    private const int UndampedIterations = 30;
    private const int MostSweeps = 100;

    // Sweeps that round-off keeps from their goal have still converged if their correction is this many times the noise.
    private const double StalledCorrection = 100;

    // Freezing B leaves a residual of its own, so a solve need only get below that: to this share of it.
    private const double OfNonlinearResidual = 0.3;

    // How far an iteration is taken to cut the residual until one has been seen, and at worst.
    private const double SlowestContraction = 0.03;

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
        bool isLoose = cap is null && system.MaySolveLoosely && system.Fluid.Permeability.IsNonlinear;
        double contraction = SlowestContraction;
        for (int iterations = 1; iterations <= (cap ?? MostIterations); iterations++)
        {
            double before = residual.Norm;
            if (!residual.MeetsGoal)
            {
                solver.Correct(residual, fields, Damping(iterations), isLoose ? OfNonlinearResidual * contraction : 0);
            }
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
            contraction = Math.Min(residual.Norm / before, SlowestContraction);
            bool isAtRoundOff = residual.IsNearlySmall && residual.Norm >= before;
            if (residual.IsSmall || isAtRoundOff || iterations == cap)
            {
                bool isProven = residual.IsSmall && flow.IsResidualConclusive(confinement);
                return iterations + (isProven || iterations == cap ? 0 : Finish(step, equations, history, solution));
            }
        }
        throw new NumericalFailure(
            $"the Picard iteration did not converge in {MostIterations} iterations: its residual is "
                + $"{Words.Number(residual.Relative, 2)}. Take smaller steps"
        );
    }

    // Returns the sweeps after the first, which only checks.
    private int Finish(in TimeStep step, in StepEquations equations, StepHistory history, StepSolution solution)
    {
        if (
            !sweeps.Value.Run(
                step,
                equations,
                history,
                solution.Fields.Pressure,
                history.Pressures[0],
                MostSweeps,
                solution
            )
        )
        {
            double correction = system.Norms.Largest(solution.Lag);
            double tolerance = Math.Max(system.Tolerance, SolverSettings.DefaultTolerance);
            double noise = system.Noise.OfSolves(system.Norms.Largest(solution.Fields), tolerance).Pressure;
            if (!(correction <= StalledCorrection * noise))
            {
                throw new NumericalFailure(
                    $"the pressure is uncertain by {Words.Number(correction, 2)} or more, although the residual is small. Take smaller steps"
                );
            }
        }
        return sweeps.Value.Sweeps - 1;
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
