using PoroHpc.Linear;

namespace PoroHpc.Physics;

/// <summary>The true residual of both equations of a step, and the coupled solve that removes it. Every method is collective.</summary>
internal sealed class CoupledSolver
{
    // A slender or sharply layered body has no solution in double precision with a residual below this fraction of its norm.
    private const double RoundOff = 4e-15;

    private readonly BiotSystem _system;
    private readonly string _name;
    private readonly LinearSystem _flow;
    private readonly CoupledSystem _coupled;
    private readonly Fields _residual;
    private readonly Fields _work;

    /// <param name="name">Its name in messages, and its PETSc prefix.</param>
    /// <param name="flow">Holds C + L + τB, and says which pressures are given.</param>
    /// <param name="masses">Knows L.</param>
    public CoupledSolver(BiotSystem system, string name, LinearSystem flow, FlowSolver masses)
    {
        _system = system;
        _name = name;
        _flow = flow;
        _residual = system.NewFields();
        _work = system.NewFields();
        MomentumBalance momentum = system.Momentum;
        Vec content = system.NewPressure();
        void AddRest(Vec pressure, Vec sum)
        {
            pressure.UpdateGhosts();
            content.Clear();
            masses.AddContent(pressure, content);
            sum.Add(-1, content);
            system.Fluid.AddStored(pressure, sum);
            momentum.AddPlateContent(pressure, sum);
        }
        var blocks = new CoupledBlocks(
            momentum.Stiffness,
            flow,
            momentum.Divergence,
            AddRest,
            masses.HasFixedStress ? masses.NewFixedStress : null
        );
        _coupled = new CoupledSystem(system.Job, system.Solvers.Options, name, blocks);
    }

    public long Iterations => _coupled.Iterations;

    /// <summary>Measures the residual of a solution whose Dirichlet values are set, and fills in its content and reactions.</summary>
    public CoupledResidual Measure(in StepEquations step, StepSolution solution)
    {
        using Phases.Scope phase = _system.Job.Phases.Enter(Phase.Coupled);
        Fields fields = solution.Fields;
        _system.Residual(step, solution, _residual);
        _coupled.Rescale();
        double norm = _coupled.Norm(_residual.Displacement, _residual.Pressure);
        if (!double.IsFinite(norm))
        {
            throw new NumericalFailure($"the residual of the {_name} system has overflowed");
        }
        // Each equation's right-hand side, were the other field given, is its residual plus its own term.
        _system.Momentum.Stiffness.Multiply(fields.Displacement, _work.Displacement);
        _flow.Multiply(fields.Pressure, _work.Pressure);
        _work.Displacement.Add(1, _residual.Displacement);
        _work.Pressure.Add(1, _residual.Pressure);
        double load = _coupled.Norm(_work.Displacement, _work.Pressure);
        double fraction = LinearSystem.LoadFraction(_coupled.Norm(_system.Momentum.Load, _work.Pressure), load);
        double goal = _system.Tolerance / 10 * fraction * load;
        double floor = RoundOff * _coupled.Norm(fields.Displacement, fields.Pressure, ofSolution: true);
        return new CoupledResidual(norm, load, goal, floor, step.Weight > 0 ? ReferenceRoundOff() : 0);
    }

    /// <summary>Solves the linear system whose residual was measured last, and adds a fraction of the correction.</summary>
    /// <param name="enough">A fraction of the residual that may be left, even if that is above its target.</param>
    public void Correct(in CoupledResidual residual, Fields fields, double fraction = 1, double enough = 0)
    {
        // What a residual near the floor stands for may be large, if it lies in a soft mode. So it is cut well below that.
        double nearFloor = Math.Min(residual.Floor / 2, Accuracy.Rough * residual.Norm);
        double target = residual.MeetsGoal
            ? residual.Norm / 100
            : Math.Max(Math.Max(residual.Goal / 2, nearFloor), enough * residual.Norm);
        _coupled.Correct(
            _residual.Displacement,
            _residual.Pressure,
            target,
            fraction,
            fields.Displacement,
            fields.Pressure
        );
    }

    // The flows that gravity and the reference pressure drive cancel, but for their rounding errors.
    private double ReferenceRoundOff()
    {
        if (_system.Reference.Largest.Pressure == 0)
        {
            return 0;
        }
        _work.Displacement.Clear();
        return RoundOff * _coupled.Norm(_work.Displacement, _system.Reference.Fields.Pressure, ofSolution: true);
    }
}

/// <summary>The size of the residual of both equations, in units that make them comparable.</summary>
/// <param name="Load">The size of their right-hand sides.</param>
/// <param name="Goal">A tenth of the linear tolerance times the load, as in Altmann and Maier's paper.</param>
/// <param name="Floor">What round-off may leave of it in any solution.</param>
/// <param name="Background">The round-off that the reference state may add. Often it adds none, so it is no floor.</param>
internal readonly record struct CoupledResidual(double Norm, double Load, double Goal, double Floor, double Background)
{
    public bool MeetsGoal => Norm <= Goal;

    /// <summary>Whether it is small enough for a solution that has been corrected. A mere guess must meet the goal.</summary>
    public bool IsSmall => Norm <= Target;

    private double Target => Math.Max(Goal, Floor);

    /// <summary>Whether it is so near that round-off may be what keeps it from the target.</summary>
    public bool IsNearlySmall => Norm <= Math.Max(100 * Target, Background);

    public double Relative => Norm / Load;
}
