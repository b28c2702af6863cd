using PoroHpc.Elements;
using PoroHpc.Physics;
using PoroHpc.Schemes;

namespace PoroHpc.Runs;

/// <summary>Warns when a solution leaves the range that the model is meant for. Every method is collective.</summary>
internal sealed class ModelWatch(Job job, Problem problem, double solverTolerance)
{
    private const double LargeStrain = 0.1;

    private readonly double[] _clamped = new double[problem.Model.Materials.Length];
    private readonly bool[] _reported = new bool[problem.Model.Materials.Length];
    private readonly FieldBatch _batch = new(problem.Displacement, problem.Geometry);
    private double _norm,
        _strain;

    /// <summary>Needs current ghosts.</summary>
    /// <param name="last">Whether the run ends here.</param>
    public void Check(State state, PermeabilityField permeability, bool last)
    {
        for (int m = 0; m < _clamped.Length; m++)
        {
            _clamped[m] = permeability.Clamped[m] ? 1 : 0;
        }
        job.World.Reduce(_clamped, Reduction.Max);
        for (int m = 0; m < _clamped.Length; m++)
        {
            if (_clamped[m] > 0 && !_reported[m])
            {
                _reported[m] = true;
                PermeabilityLaw law = problem.Model.Materials[m].Law;
                job.Warn(
                    $"{law.Factor.Key}: the {law.Type} law reached its clamp at t = {Words.Number(state.Ledger.Time)}; past it the permeability no longer follows the strain"
                );
            }
        }
        if (last && state.Ledger.MassBalance > Math.Max(1e-6, 1e3 * solverTolerance))
        {
            job.Warn(
                $"the mass balance is off by {Words.Number(state.Ledger.MassBalance, 2)}, far more than solver.tolerance explains; "
                    + "the permeabilities may differ by more than double precision can carry"
            );
        }
        // Strains take a pass over the cells, so they are measured only when the displacement's growth gives cause.
        double norm = _strain > LargeStrain ? 0 : state.Displacement.Norm();
        if (norm > 0 && (last || norm > 8 * _norm || (norm > 1.1 * _norm && _strain * norm / _norm > LargeStrain)))
        {
            (_norm, _strain) = (
                norm,
                job.World.Reduce(Kinematics.LargestStrain(problem, _batch, state.Displacement.Local), Reduction.Max)
            );
            if (_strain > LargeStrain)
            {
                job.Warn(
                    $"strains reach {Words.Number(_strain, 3)} at t = {Words.Number(state.Ledger.Time)}, which is too large for a small-strain model; "
                        + $"above {LargeStrain} its results are rough"
                );
            }
        }
    }
}
