using PoroHpc.Fem;
using PoroHpc.Formulas;
using PoroHpc.Linear;
using PoroHpc.Models;

namespace PoroHpc.Physics;

/// <summary>Finds the reference state, and the solution at t = 0. Every method is collective.</summary>
/// <param name="loads">Scratch space.</param>
internal sealed class InitialState(BiotSystem system, FlowSolver flow, LoadVectors loads)
{
    private const int MostCorrections = 10;

    private readonly Problem _problem = system.Problem;
    private readonly ReferenceState _reference = system.Reference;

    /// <summary>Writes the initial pressure that the networks' formulas give, ghosts included.</summary>
    public static void Evaluate(Communicator world, Problem problem, Formula[] formulas, Vec pressure) =>
        world.Together(() =>
            Components
                .Join(formulas.Length, network => Evaluator.Evaluate(formulas[network], problem.Scalars.PointsAt()))
                .CopyTo(pressure.Local)
        );

    /// <summary>Sets the reference state.</summary>
    /// <param name="solution">Zero. It gets the inflows of a steady initial pressure and temperature.</param>
    /// <returns>How far a stress that the case states is from equilibrium, as a fraction of its size; null if it states none.</returns>
    public double? FindReference(StepSolution solution)
    {
        system.Heat?.FindInitial(loads.Heat!, solution.Heat!.Inflows);
        LoadAsBeforeTheStart();
        if (_problem.Model.InitialPressure is { } formulas)
        {
            Evaluate(system.Job.World, _problem, formulas, _reference.Fields.Pressure);
        }
        else
        {
            new SteadyFlow(system, flow).FindReference(loads, solution);
        }
        if (Overburden.MayBeIn(_problem.Model))
        {
            _reference.Fields.Pressure.UpdateGhosts();
            Overburden.Warn(system.Job, _problem, _reference.Fields.Pressure);
        }
        Settle(isDisplacementKnown: false, solution);
        if (!_problem.Model.StatesItsStress)
        {
            return null;
        }
        if (_problem.Model.IsStressBeforeItsLoads)
        {
            system.Forcing.Evaluate(0, loads);
            AddWeight();
        }
        return new ReferenceBalance(system).Report(loads);
    }

    /// <summary>Fills in the solution at t = 0 once the reference state is set, and leaves the loads at that time.</summary>
    public void Respond(StepSolution solution)
    {
        system.EvaluateLoads(0, loads);
        system.Fluid.Reassemble(0, solution.Fields);
        bool isLoaded =
            loads.Force.Norm() > 0
            || loads.Prescribed.Displacement.Norm() > 0
            || Array.Exists(loads.PlateForces, force => force != 0);
        if (isLoaded)
        {
            RespondUndrained(solution);
        }
    }

    /// <summary>
    /// Completes a reference state whose fields have been read from a checkpoint. If the case's stiffness, weight or settled loads
    /// have changed, the stored u₀ is not in equilibrium with them, and is replaced.
    /// </summary>
    /// <param name="scratch">A solution that is still zero.</param>
    /// <returns>
    /// The stored u₀ minus the new one, if users see it. Whatever counts from the stored one must be moved by that much.
    /// </returns>
    public Vec? Restore(StepSolution scratch)
    {
        LoadAsBeforeTheStart();
        _reference.Update();
        (Vec stored, Vec pressure) = _reference.Fields;
        Vec? shift = null;
        if (_problem.Model.InitialStress is null)
        {
            Vec found = scratch.Fields.Displacement;
            system.Momentum.Solve(loads, pressure, found, scratch.Reactions);
            if (system.Norms.Largest(stored, found) > 1e3 * system.Noise.OfSolves(_reference.Largest).Displacement)
            {
                shift = system.NewDisplacement();
                shift.Set(1, stored);
                shift.Add(-1, found);
                stored.CopyFrom(found);
            }
        }
        Settle(isDisplacementKnown: true, scratch);
        return _reference.IsDisplacementShown ? shift : null;
    }

    // The whole loads that act before t = 0, with the weight. The reference state keeps them without it.
    private void LoadAsBeforeTheStart()
    {
        system.Forcing.Evaluate(0, loads);
        if (_problem.Model.Settled)
        {
            Vec force = system.NewDisplacement();
            force.CopyFrom(loads.Force);
            int[] supported = system.Momentum.Supports.Touched;
            double[] values = Array.ConvertAll(supported, unknown => loads.Prescribed.Displacement.Local[unknown]);
            _reference.Loads = new SettledLoads(force, [.. loads.PlateForces], supported, values);
        }
        else
        {
            loads.Force.Clear();
            loads.Prescribed.Displacement.Clear();
            Array.Clear(loads.PlateForces);
        }
        AddWeight();
    }

    private void AddWeight()
    {
        if (_problem.Model.Gravity is not null)
        {
            using Vec weight = loads.Force.Similar();
            Loads.Weight(_problem).Evaluate(0, weight.Owned);
            loads.Force.Add(1, weight);
        }
    }

    // Finds u₀ and its reactions for p₀ and the loads before the start.
    private void Settle(bool isDisplacementKnown, StepSolution scratch)
    {
        Model model = _problem.Model;
        (Vec u, Vec p) = _reference.Fields;
        if (isDisplacementKnown)
        {
            using Vec residual = u.Similar();
            system.Momentum.Residual(loads, _reference.Fields, residual, scratch.Reactions);
        }
        else if (model.InitialStress is null)
        {
            system.Momentum.Solve(loads, p, u, scratch.Reactions);
        }
        _reference.Update();
        if (!model.StatesItsStress)
        {
            _problem.Supports.AddToTotals(scratch.Reactions, _reference.BoundaryReactions);
            _reference.AddBedForces(_reference.BoundaryReactions);
        }
        Array.Clear(scratch.Reactions);
        if (model.StatesItsStress)
        {
            new ReferenceBalance(system).AcceptStatedStress(loads, scratch.Reactions);
        }
        if (system.Construction is { Holding: { } holding, Origin: { } origin })
        {
            new ReferenceBalance(system).Remember(loads, holding, origin);
        }
    }

    // No fluid moves in no time, so the content stays and drains and leaks do not act yet. They hold the pressure
    // only where nothing else would determine it.
    private void RespondUndrained(StepSolution solution)
    {
        if (system.UndrainedLevels.Fault is { } fault)
        {
            throw new InputFailure(fault);
        }
        system.Momentum.BeginStep(size: 0, solution.Fields.Displacement);
        bool[] isFixed = system.Norms.FixedOrEmpty(unknown => system.UndrainedLevels.IsHeld[unknown]);
        var coupled = new CoupledSolver(system, "undrained", flow.NewUndrainedSolver(isFixed), flow);
        using Vec received = solution.Content.Similar();
        CoupledResidual Measure()
        {
            received.Clear();
            flow.SubtractBinding(solution.Fields.Pressure, received);
            return coupled.Measure(new StepEquations(loads, received, Weight: 0), solution);
        }
        double[] steadyInflows = [.. solution.DrainInflows];
        system.Momentum.Prescribe(loads, solution.Fields.Displacement);
        CoupledResidual residual = Measure();
        // An enclosed body's pressure can be far off while the residual is small, so the last correction must be small too.
        using Vec before = solution.Content.Similar();
        bool hasSettled = false;
        for (int corrections = 0; corrections < MostCorrections && !hasSettled && residual.Norm > 0; corrections++)
        {
            before.CopyFrom(solution.Fields.Pressure);
            coupled.Correct(residual, solution.Fields);
            residual = Measure();
            double noise = system.Noise.OfSolves(system.Norms.Largest(solution.Fields)).Pressure;
            hasSettled =
                residual.IsNearlySmall
                && system.Norms.Largest(solution.Fields.Pressure, before) <= Accuracy.ConvergedFactor * noise;
        }
        if (!residual.IsNearlySmall)
        {
            throw new NumericalFailure(
                $"the undrained response was not found: its residual stays at {Words.Number(residual.Relative, 2)}"
            );
        }
        solution.Content.Clear();
        steadyInflows.CopyTo(solution.DrainInflows, 0);
    }
}
