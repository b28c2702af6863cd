using PoroHpc.Formulas;
using PoroHpc.Physics;
using PoroHpc.Solvers;

namespace PoroHpc.Schemes;

/// <summary>Finds the state at t = 0. Every method is collective.</summary>
internal sealed class InitialState(Job job, Equations equations, Flow flow, Weights weights, State state)
{
    private const int MostIterations = 200;

    private readonly Problem _problem = equations.Problem;
    private readonly Loading _loading = equations.Loading;
    private readonly Mechanics _mechanics = equations.Mechanics;

    public void Compute()
    {
        (Vec u, Vec p) = (state.Displacement, state.Pressure);
        LoadAsBeforeTheStart();
        if (_problem.Model.InitialPressure is { } formula)
        {
            var vertices = new ListedPoints(_problem.Mesh.Vertices.Coordinates, _problem.Mesh.Dimension);
            job.World.Together(() => Evaluator.Evaluate(formula, vertices).CopyTo(p.Local));
        }
        else
        {
            FindSteadyFlow(u, p);
        }
        if (state.SettledPressure is not null)
        {
            state.SettledPressure.CopyFrom(p);
            _mechanics.Settle(p, state.SettledDisplacement!, known: false);
        }
        _mechanics.Solve(p, u);
        flow.BoundaryFlows(p, Flows);
        flow.Load(u, p, state.InitialContent, 0);
        flow.Content(p, state.InitialContent);
        state.Contents[0].CopyFrom(state.InitialContent);
        _loading.SetTime(0);
        _loading.Signature.CopyTo(state.Ledger.Signatures, 0);
        if (
            !_problem.Model.Settled
            && (
                _loading.Force.Norm() > 0
                || _loading.Displacement.Norm() > 0
                || _loading.PlateForces.Any(force => force != 0)
            )
        )
        {
            RespondUndrained(u, p);
        }
    }

    /// <summary>This rank's share of the inflow through each named boundary, before any fluid has had time to respond.</summary>
    public double[] Flows { get; } = new double[equations.Problem.Surfaces.Names.Length];

    /// <summary>Rebuilds what a checkpoint's fields imply.</summary>
    public void Resume()
    {
        if (state.SettledPressure is not null)
        {
            LoadAsBeforeTheStart();
            _mechanics.Settle(state.SettledPressure, state.SettledDisplacement!, known: true);
        }
        _loading.SetTime(state.Ledger.Time);
    }

    private void LoadAsBeforeTheStart()
    {
        _loading.SetTime(0);
        if (!_problem.Model.Settled)
        {
            _loading.Unload();
        }
    }

    // With gravity the strain counts from this very state, so it is zero.
    private void FindSteadyFlow(Vec u, Vec p)
    {
        using Vec guess = p.Similar();
        var anderson = new Anderson(job, weights.CapacityRoots);
        for (int iteration = 0; iteration < MostIterations; iteration++)
        {
            if (_problem.Model.Gravity is null && flow.Permeability.IsNonlinear)
            {
                _mechanics.Solve(guess, u);
            }
            flow.SolveSteady(u, guess, p);
            if (
                !flow.Permeability.IsNonlinear
                || weights.Distance(p, guess) <= 10 * equations.Tolerance * weights.Pressure(p)
            )
            {
                return;
            }
            anderson.Advance(guess, p);
        }
        throw new NumericalFailure(
            $"the steady flow was not found in {MostIterations} iterations. Give initial.pressure as a formula"
        );
    }

    // No fluid moves in no time, so the content stays and prescribed pressures do not act yet. They are used only
    // where nothing else would determine the pressure.
    private void RespondUndrained(Vec u, Vec p)
    {
        bool[] isFixed = new bool[_problem.Mesh.OwnedVertices];
        for (int vertex = 0; vertex < isFixed.Length; vertex++)
        {
            isFixed[vertex] =
                weights.Capacities[vertex] == 0 || (!equations.HasUndrainedResponse && _problem.Drains.IsFixed[vertex]);
        }
        var kind = new SystemKind(
            "storage",
            "storage_",
            Phase.Coupled,
            _problem.Pressure,
            _problem.Pressure.Numbering.WithGhosts<bool>(job.World, isFixed, 1),
            "jacobi"
        );
        var storage = new LinearSystem(job, equations.Options, kind, equations.Tolerance, depth: 1);
        storage.SetMatrix(
            StorageOperator.Assemble(_problem, 1, flow.FixedStress is null ? 0 : StorageOperator.FixedStressWeight)
        );
        var residual = new CoupledResidual(
            job,
            equations.Options,
            "undrained",
            _mechanics,
            flow,
            storage,
            equations.Tolerance
        );
        _mechanics.PrescribeBesidePlates(u);
        for (int attempt = 0; !residual.IsSmall(u, p, state.InitialContent, 0); attempt++)
        {
            if (attempt == 10)
            {
                throw new NumericalFailure(
                    $"the undrained response was not found: its residual stays at {Words.Number(residual.Relative, 2)}"
                );
            }
            residual.Correct(u, p);
        }
    }
}
