using PoroHpc.Equations;

namespace PoroHpc.Stepping;

/// <summary>
/// Turns a defect d in the mass balance into the error that it causes: (S + C + τB) e = d, with S = DA⁻¹Dᵀ, and the
/// displacement A⁻¹Dᵀe. The solves are rough, since an estimate needs one digit. Every method is collective.
/// </summary>
internal sealed class ErrorEquation(BiotSystem system, FlowSolver flow, Confinement confinement)
{
    private const int MostIterations = 12;
    private const double RoughReduction = 0.15;

    // The iteration ends when what may be left is below this share of the error.
    private const double GoodShare = 0.3;

    private Vec[]? _work;
    private Vec? _response;

    /// <summary>Whether L is so far above S for some pressures that P = C + L + τB cannot stand in for the true matrix.</summary>
    public bool IsConfined => confinement.Likely < 0.1;

    /// <summary>The share of its residual that a solve may leave. That is amplified by up to 1/λ.</summary>
    public double Reduction => RoughReduction * (IsConfined ? confinement.Likely : 1);

    /// <summary>Writes P⁻¹d, with P as it is prepared.</summary>
    public void SolveFlow(Vec defect, Vec error) => flow.Estimate(defect, error, Reduction);

    /// <summary>Writes A⁻¹Dᵀe.</summary>
    public void Respond(Vec error, Vec displacement) =>
        system.Momentum.EstimateResponse(error, Reduction, displacement);

    /// <summary>Solves the whole equation by conjugate gradients, with P as the preconditioner.</summary>
    /// <param name="defect">d. It is overwritten.</param>
    /// <param name="known">An error that is known to have occurred, so that much smaller ones do not matter.</param>
    /// <param name="displacement">The displacement's error is added to it.</param>
    public void Solve(Vec defect, double weight, double known, Vec error, Vec displacement)
    {
        _work ??= [system.NewPressure(), system.NewPressure(), system.NewPressure()];
        Vec response = _response ??= system.NewDisplacement();
        Vec correction = _work[0];
        Vec direction = _work[1];
        Vec image = _work[2];
        error.Clear();
        SolveFlow(defect, correction);
        direction.CopyFrom(correction);
        for (int iteration = 0; iteration < MostIterations; iteration++)
        {
            direction.UpdateGhosts();
            Respond(direction, response);
            system.Fluid.Content(new Fields(response, direction), image);
            system.Fluid.AddOutflow(weight, direction, image);
            double curvature = direction.Dot(image);
            if (!(curvature > 0))
            {
                break;
            }
            double length = direction.Dot(defect) / curvature;
            error.Add(length, direction);
            displacement.Add(length, response);
            defect.Add(-length, image);
            SolveFlow(defect, correction);
            double left = system.Norms.Largest(correction) / confinement.Likely;
            if (left <= GoodShare * Math.Max(known, system.Norms.Largest(error)))
            {
                break;
            }
            direction.ScaleAndAdd(-correction.Dot(image) / curvature, 1, correction);
        }
        error.Add(1, correction);
    }
}
