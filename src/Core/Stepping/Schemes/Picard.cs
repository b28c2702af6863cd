using PoroHpc.Physics;

namespace PoroHpc.Stepping;

/// <summary>The implicit scheme: each iteration solves the coupled linear system, with B frozen at the last iterate.</summary>
/// <param name="cap">A number of iterations that is accepted whatever the residual.</param>
/// <param name="check">It checks the result, since a small residual does not prove a small error, and finishes the step if need be.</param>
internal sealed class Picard(BiotSystem system, FlowSolver flow, int? cap, BasesIteration check, StoppingRule rule) : IScheme
{
    private const int MostIterations = 300;
    private const int UndampedIterations = 30;

    // Freezing B leaves a residual of its own, so a solve need only get below that: to this fraction of it.
    private const double OfNonlinearResidual = 0.3;

    // How far an iteration is taken to cut the residual until one has been seen, and at worst.
    private const double SlowestContraction = 0.03;

    // A step that is uncertain by more than this fraction of a field's change has failed.
    private const double MostDoubt = 0.05;

    // It goes by what the last step's first solve added.
    private readonly Prediction _prediction = new(system);

    // It is created on first use, since the decoupled schemes keep this one in reserve.
    private CoupledSolver? _solver;

    /// <summary>The Krylov iterations of all coupled solves so far.</summary>
    public long LinearIterations => _solver?.Iterations ?? 0;

    private Fields Unchecked => field.Pressure is null ? field = system.NewFields() : field;

    public int Solve(in TimeStep step, in StepEquations equations, StepHistory history, StepSolution solution)
    {
        CoupledSolver solver = _solver ??= new CoupledSolver(system, "coupled", flow.Solver, flow);
        Fields fields = solution.Fields;
        Freeze(equations, history.Present);
        _prediction.Write(step, equations.Loads, history, fields);
        solution.IterationError = null;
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
                _prediction.Remember(history.Present, fields, step.Size);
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
                return iterations + (iterations == cap ? 0 : Finish(equations, history, solution));
            }
        }
        throw new NumericalFailure(
            $"the Picard iteration did not converge in {MostIterations} iterations: its residual is "
                + $"{Words.Number(residual.Relative, 2)}. Take smaller steps"
        );
    }

    // Returns the additions after the first, which only checks. Where round-off keeps them from settling, they improve nothing.
    private int Finish(in StepEquations equations, StepHistory history, StepSolution solution)
    {
        Unchecked.CopyFrom(solution.Fields);
        if (check.Run(equations, solution, rule.For(history)))
        {
            return check.Additions - 1;
        }
        solution.Fields.CopyFrom(Unchecked);
        Freeze(equations, solution.Fields);
        _solver!.Measure(equations, solution);
        double doubt = check.FirstMove.RelativeTo(history.LargestChangeWith(solution));
        const string Unsettled = "the fields do not settle although the residual is small, and are uncertain by ";
        if (!(doubt <= MostDoubt))
        {
            throw new NumericalFailure($"{Unsettled}{Words.Percent(doubt)}. Take smaller steps");
        }
        system.Job.WarnOnce(Unsettled, $"{Words.Percent(doubt)} or more at t = {Words.Number(equations.Loads.Time)}");
        return check.Additions - 1;
    }

    private void Freeze(in StepEquations equations, Fields fields)
    {
        system.Fluid.FreezePermeability(equations.Loads.Time, fields);
        flow.Prepare(equations.Weight);
    }

    // An iteration that goes on for long is probably circling, and damping draws it in.
    private double Damping(int iteration) =>
        cap is not null || iteration <= UndampedIterations ? 1
        : iteration <= 4 * UndampedIterations ? 0.5
        : 0.25;
}
