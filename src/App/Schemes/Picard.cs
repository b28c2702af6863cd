using PoroHpc.Solvers;

namespace PoroHpc.Schemes;

/// <summary>The implicit scheme: each iteration solves the coupled linear system, with B frozen at the last iterate.</summary>
internal sealed class Picard : IScheme
{
    private const int MostIterations = 300,
        PlainIterations = 30;

    private readonly Mechanics _mechanics;
    private readonly Flow _flow;
    private readonly CoupledResidual _residual;
    private readonly Vec _history;

    // What the last step's first solve added. It is only a starting guess for the next one's.
    private readonly Vec _uChange,
        _pChange;
    private readonly int? _cap;
    private double _changeSize = 1;

    public Picard(Job job, PetscOptions options, Mechanics mechanics, Flow flow, int? cap, double tolerance)
    {
        (_mechanics, _flow, _cap) = (mechanics, flow, cap);
        _residual = new CoupledResidual(job, options, "coupled", mechanics, flow, flow.System, tolerance);
        (_history, _pChange, _uChange) = (
            job.Own(flow.Rhs.Similar()),
            job.Own(flow.Rhs.Similar()),
            job.Own(mechanics.Rhs.Similar())
        );
    }

    public long LinearIterations => _residual.System.Iterations;

    public int Step(State state, in TimeStep step)
    {
        (Vec u, Vec p) = (state.NextDisplacement, state.NextPressure);
        state.History(step, _history);
        _flow.Freeze(state.Displacement, state.Pressure, step.Weight);
        double ratio = step.Restart ? 0 : Math.Min(2, step.Size / _changeSize);
        u.CopyFrom(state.Displacement);
        p.CopyFrom(state.Pressure);
        u.Add(ratio, _uChange);
        p.Add(ratio, _pChange);
        _mechanics.PrescribeBesidePlates(u);
        _flow.Prescribe(p);
        int iterations = 0;
        bool small = _residual.IsSmall(u, p, _history, step.Weight);
        do
        {
            if (!small)
            {
                _residual.Correct(u, p, Damping(iterations));
            }
            if (++iterations == 1)
            {
                RememberChange(state, step.Size);
            }
            if (iterations != _cap)
            {
                _flow.Freeze(u, p, step.Weight);
            }
            small = _residual.IsSmall(u, p, _history, step.Weight);
        } while (!small && iterations < (_cap ?? MostIterations));
        if (!small && _cap is null)
        {
            throw new NumericalFailure(
                $"the Picard iteration did not converge in {MostIterations} iterations: its residual is "
                    + $"{Words.Number(_residual.Relative, 2)}. Take smaller steps, or set time.scheme to fixed-stress"
            );
        }
        _flow.Content(p, state.NextContent);
        return iterations;
    }

    // An iteration that goes on for long is probably circling, and damping draws it in.
    private double Damping(int iterations) =>
        _cap is not null || iterations < PlainIterations ? 1
        : iterations < 4 * PlainIterations ? 0.5
        : 0.25;

    private void RememberChange(State state, double size)
    {
        _uChange.Set(-1, state.Displacement);
        _uChange.Add(1, state.NextDisplacement);
        _pChange.Set(-1, state.Pressure);
        _pChange.Add(1, state.NextPressure);
        _changeSize = size;
    }
}
