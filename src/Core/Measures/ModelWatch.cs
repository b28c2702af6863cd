using PoroHpc.Fem;
using PoroHpc.Models;
using PoroHpc.Physics;
using PoroHpc.Stepping;

namespace PoroHpc.Measures;

/// <summary>Warns when a solution leaves the range that the model is meant for. Every method is collective.</summary>
internal sealed class ModelWatch(Job job, Problem problem, TimeSettings time)
{
    private const double LargeStrain = 0.1;

    // For each network of each material.
    private readonly double[] _clamped = new double[problem.Model.Fluids.Count()];
    private readonly bool[] _reported = new bool[problem.Model.Fluids.Count()];
    private readonly FieldBatch _batch = new(problem.Displacement, problem.Geometry);
    private double _norm;
    private double _strain;

    /// <param name="permeability">The one that the scheme used last.</param>
    /// <param name="leaped">See <see cref="Integrator.PermeabilityLeaped"/>.</param>
    /// <param name="last">Whether the run ends here.</param>
    public void Check(Snapshot state, Permeabilities permeability, bool leaped, bool last)
    {
        for (int m = 0; m < _clamped.Length; m++)
        {
            (int material, int network) = Math.DivRem(m, problem.Model.FluidCount);
            _clamped[m] = permeability.OfNetworks[network].Clamped[material] ? 1 : 0;
        }
        job.World.Reduce(_clamped, Reduction.Max);
        for (int m = 0; m < _clamped.Length; m++)
        {
            if (_clamped[m] > 0 && !_reported[m])
            {
                _reported[m] = true;
                PermeabilityLaw law = problem.Model.Fluids.ElementAt(m).Law;
                job.WarnOnce(
                    $"{law.Factor.Key}: the {law.Type} law reached its clamp at t = ",
                    $"{Words.Number(state.Time)}; past it the permeability no longer follows the strain"
                );
            }
        }
        // The first step's permeability is the initial state's, or that of the loads that have just arrived.
        if (time.Scheme == SchemeKind.SemiExplicit && state.Step > 1 && job.World.Any(leaped))
        {
            job.Warn(
                "the permeability changes more than tenfold within a step, and the semi-explicit scheme follows a step "
                    + "behind; take smaller steps, or set time.scheme to auto"
            );
        }
        // Strains take a pass over the cells, so they are measured only when the displacement's growth gives cause.
        double norm = _strain > LargeStrain ? 0 : Norm(state.Displacement.Owned);
        if (norm > 0 && (last || norm > 8 * _norm || (norm > 1.1 * _norm && _strain * norm / _norm > LargeStrain)))
        {
            _norm = norm;
            _strain = job.World.Reduce(LargestStrain(state), Reduction.Max);
            if (_strain > LargeStrain)
            {
                job.WarnOnce(
                    "strains reach ",
                    $"{Words.Number(_strain, 3)} at t = {Words.Number(state.Time)}, which is too large for a small-strain model; "
                        + $"above {LargeStrain} its results are rough"
                );
            }
        }
    }

    private double LargestStrain(Snapshot state)
    {
        if (problem.PlacingTimes is null && !problem.Model.IsAxisymmetric)
        {
            return Kinematics.LargestStrain(problem, _batch, state.Displacement.Local);
        }
        double largest = 0;
        Span<double> components = stackalloc double[Tensor.ComponentNames.Length];
        foreach (int cell in problem.Materials.AllCells)
        {
            Tensor strain = state.Prestress.StrainSincePlacing(
                cell,
                Kinematics.Strain(problem, state.Displacement.Local, cell)
            );
            strain.CopyTo(components);
            largest = Math.Max(largest, Math.Max(Math.Abs(strain.Trace), Rows.Largest(components)));
        }
        return largest;
    }

    private double Norm(ReadOnlySpan<double> owned) =>
        Math.Sqrt(job.World.Reduce(Rows.Dot(owned, owned), Reduction.Sum));
}
