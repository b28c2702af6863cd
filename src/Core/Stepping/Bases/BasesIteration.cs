using PoroHpc.Linear;
using PoroHpc.Physics;

namespace PoroHpc.Stepping;

/// <summary>
/// Solves a step by Galerkin projection on the <see cref="KeptBases"/>. One iteration is an addition: it adds a vector to each basis,
/// and solves again. Its move is the correction that results. The run ends once no field has moved by more than is allowed.
/// The permeability lags, as in Altmann and Maier's scheme (see <see cref="Sweeps"/>), and is brought up to date in between.
/// Every method is collective.
/// </summary>
internal sealed class BasesIteration(BiotSystem system, FlowSolver flow)
{
    // An iteration whose move has not halved in this many additions is circling.
    private const int Patience = 30;

    private const int MostHasty = 12;

    private double _contraction = 1;

    public KeptBases Bases => field ??= new KeptBases(system, flow);

    /// <summary>How many additions the last run made, whether it ended well or not.</summary>
    public int Additions { get; private set; }

    /// <summary>The first addition's largest move in each field.</summary>
    public FieldSizes FirstMove { get; private set; }

    /// <summary>The last one's.</summary>
    public FieldSizes LastMove { get; private set; }

    /// <summary>What that has probably left: the move that would come next, if the moves shrink as they last did.</summary>
    public FieldSizes LikelyError => _contraction * LastMove;

    private DrainFlows Flows => field ??= new DrainFlows(system);

    /// <summary>Returns whether it has converged. <see cref="KeptBases.Residual"/> then holds the fluid that is left over.</summary>
    /// <param name="solution">It holds the fields to start from, with their prescribed values, and gets all that a step's has.</param>
    /// <param name="cap">The most additions. Unless this is an estimate, each then solves fully, as a sweep does.</param>
    public bool Run(in StepEquations equations, StepSolution solution, Goal goal, int? cap = null, bool isEstimate = false)
    {
        Additions = 0;
        bool isNonlinear = system.Fluid.Permeability.IsNonlinear;
        bool solvesFully = !isEstimate && (system.HasGivenTolerance || cap is not null);
        bool isHasty = !isEstimate && !solvesFully;
        Bases.BeginStep();
        Freeze(equations, solution.Fields);
        system.Residual(equations, solution, Bases.Residual);
        Bases.Correct(equations.Weight);
        // The last move, and the sum of the moves since the permeability was frozen, as multiples of what is allowed.
        (double move, double movedSinceFreeze) = (0, Apply(solution.Fields, goal));
        (double Move, int Addition) best = (double.PositiveInfinity, 0);
        while (Additions != cap && Additions - best.Addition < Patience)
        {
            if (isNonlinear && movedSinceFreeze > 1)
            {
                Freeze(equations, solution.Fields);
                movedSinceFreeze = 0;
            }
            system.Residual(equations, solution, Bases.Residual);
            if (goal.FlowTolerance is not null)
            {
                Flows.Remember(solution);
            }
            // Where a fair move takes many cycles, single ones go first, until they seem to have converged or are slow to.
            isHasty &= (Additions == 0 || move > 1) && Additions < MostHasty && (system.Momentum.Stiffness.MeasuresSlowly || flow.Solver.MeasuresSlowly);
            Effort effort = isEstimate ? Effort.Estimate : isHasty ? Effort.Progress : Effort.Measure;
            Bases.ExtendAndCorrect(equations.Weight, solvesFully ? WholeNorms(solution) : null, effort);
            Additions++;
            double before = move;
            move = Apply(solution.Fields, goal);
            FirstMove = Additions == 1 ? LastMove : FirstMove;
            _contraction = before > 0 ? Math.Min(1, move / before) : _contraction;
            best = move <= best.Move / 2 ? (move, Additions) : best;
            bool isAtNoise = Additions - best.Addition >= Patience / 2 && IsNearNoise(solution);
            if (!isHasty && (move <= 1 || isAtNoise) && (movedSinceFreeze <= 1 || !isNonlinear))
            {
                system.Residual(equations, solution, Bases.Residual, isFinal: true);
                if (goal.FlowTolerance is not { } tolerance || isAtNoise || Flows.HaveSettled(equations, solution, tolerance))
                {
                    return true;
                }
            }
            movedSinceFreeze += move;
        }
        if (Additions != cap)
        {
            // The cause may be round-off in the small matrices.
            Bases.Clear();
        }
        system.Residual(equations, solution, Bases.Residual, isFinal: true);
        return false;
    }

    private void Freeze(in StepEquations equations, Fields fields)
    {
        if (system.Fluid.Permeability.IsNonlinear)
        {
            system.Momentum.BalancePlates(equations.Loads, fields);
            fields.UpdateGhosts();
        }
        system.Fluid.FreezePermeability(equations.Loads.Time, fields);
        flow.Follow(equations.Weight);
    }

    // Makes the move, and returns it as a multiple of what is allowed.
    private double Apply(Fields fields, Goal goal)
    {
        fields.Add(1, Bases.Move);
        system.Momentum.AddPlateDisplacement(Bases.Move.Pressure, Bases.Move.Displacement);
        // The Galerkin solution weighs by energy, and may take little of a vector that a stiff region needs.
        FieldSizes move = FieldSizes.Max(system.Norms.OnThisRank(Bases.Move), Additions > 0 ? 0.5 * Bases.Proposed : default);
        Span<FieldSizes> moveAndChange = system.Norms.OverRanks([move, system.Norms.OnThisRank(fields, goal.Origin)]);
        LastMove = moveAndChange[0];
        return double.IsFinite(LastMove.Displacement + LastMove.Pressure)
            ? LastMove.RelativeTo(goal.AllowedMove(moveAndChange[1]))
            : throw new NumericalFailure("the fields have overflowed");
    }

    // Where the move has stopped shrinking, this says that round-off is the cause.
    private bool IsNearNoise(StepSolution solution)
    {
        double tolerance = Accuracy.ConvergedFactor * Math.Max(system.Tolerance, SolverSettings.DefaultTolerance);
        return LastMove.IsWithin(system.Noise.OfSolves(system.Norms.Largest(solution.Fields), tolerance));
    }

    private (double, double) WholeNorms(StepSolution solution) => (system.Momentum.LoadNorm(), flow.ContentNorm(solution.Fields.Pressure));
}
