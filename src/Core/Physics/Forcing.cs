using PoroHpc.Formulas;
using PoroHpc.Models;

namespace PoroHpc.Physics;

/// <summary>Evaluates the loads f and g, the plates' forces and the Dirichlet values as the case gives them. Every method is collective.</summary>
internal sealed class Forcing
{
    private readonly Job _job;
    private readonly Problem _problem;
    private readonly Load _force;
    private readonly Load _supply;
    private readonly TimeFunction[] _plateForces;

    public Forcing(Job job, Problem problem)
    {
        using Phases.Scope phase = job.Phases.Enter(Phase.Loads);
        _job = job;
        _problem = problem;
        _force = job.World.Together(() => Loads.Force(problem));
        _supply = Loads.Supply(job.World, problem);
        _plateForces = Array.ConvertAll(problem.Supports.Plates, plate => new TimeFunction(plate.Plate.Force));
    }

    /// <summary>Writes the whole values, from which the reference state's have not been taken yet.</summary>
    public void Evaluate(double time, LoadVectors loads)
    {
        using Phases.Scope phase = _job.Phases.Enter(Phase.Loads);
        loads.Time = time;
        _job.World.Together((Forcing: this, Loads: loads), static work => work.Forcing.EvaluateLocally(work.Loads));
        if (_problem.Supports.Directions is not null)
        {
            loads.Prescribed.Displacement.UpdateGhosts();
        }
    }

    /// <summary>Writes g alone.</summary>
    public void EvaluateSupply(double time, Vec supply)
    {
        using Phases.Scope phase = _job.Phases.Enter(Phase.Loads);
        _job.World.Together(
            (Forcing: this, Time: time, Supply: supply),
            static work => work.Forcing.EvaluateSupply(work.Time, work.Supply, totals: [])
        );
    }

    private void EvaluateSupply(double time, Vec supply, Span<double> totals)
    {
        _supply.Evaluate(time, supply.Owned);
        _problem.Leaks?.AddSupply(time, supply.Owned, totals);
    }

    private void EvaluateLocally(LoadVectors loads)
    {
        _force.Evaluate(loads.Time, loads.Force.Owned);
        _force.Totals.CopyTo(loads.BoundaryForces, 0);
        Array.Clear(loads.BoundaryInflows);
        EvaluateSupply(loads.Time, loads.Supply, loads.BoundaryInflows);
        Rows.Add(loads.BoundaryInflows.AsSpan(0, _supply.Totals.Length), 1, _supply.Totals);
        _problem.Supports.Evaluate(loads.Time, loads.Prescribed.Displacement.Local);
        _problem.Drains.Evaluate(loads.Time, loads.Prescribed.Pressure.Local);
        for (int plate = 0; plate < _plateForces.Length; plate++)
        {
            loads.PlateForces[plate] = _plateForces[plate].At(loads.Time);
        }
    }
}
