using PoroHpc.Solvers;

namespace PoroHpc.Schemes;

/// <summary>The implicit scheme: each iteration solves the coupled linear system, with B frozen at the last iterate.</summary>
internal sealed class Picard : IScheme
{
    private const int MostIterations = 200;

    private readonly Mechanics _mechanics;
    private readonly Flow _flow;
    private readonly CoupledResidual _residual;
    private readonly Vec _history;
    private readonly int? _cap;

    public Picard(Job job, PetscOptions options, Mechanics mechanics, Flow flow, int? cap, double tolerance)
    {
        (_mechanics, _flow, _cap) = (mechanics, flow, cap);
        _residual = new CoupledResidual(job, options, "coupled", mechanics, flow, flow.System, tolerance);
        _history = job.Own(flow.Rhs.Similar());
    }

    public long LinearIterations => _residual.System.Iterations;

    public int Step(State state, in TimeStep step)
    {
        (Vec u, Vec p) = (state.NextDisplacement, state.NextPressure);
        state.History(step, _history);
        _flow.Freeze(state.Displacement, state.Pressure, step.Weight);
        u.CopyFrom(state.Displacement);
        p.CopyFrom(state.Pressure);
        _mechanics.Prescribe(u);
        _flow.Prescribe(p);
        int iterations = 0;
        while (!_residual.IsSmall(u, p, _history, step.Weight) && iterations != _cap)
        {
            if (iterations++ == MostIterations && _cap is null)
            {
                throw new NumericalFailure($"the Picard iteration did not converge in {MostIterations} iterations: its residual is "
                    + $"{Words.Number(_residual.Relative, 2)}. Take smaller steps, or set time.scheme to fixed-stress");
            }
            _residual.Correct(u, p);
            if (iterations != _cap)
            {
                _flow.Freeze(u, p, step.Weight);
            }
        }
        _flow.Content(p, state.NextContent);
        return iterations;
    }
}
