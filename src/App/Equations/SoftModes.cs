namespace PoroHpc.Equations;

/// <summary>
/// Says how far a rough solve with A must go. A strong load in a stiff direction fills the norm of the residual, while a weak
/// one moves the body as far by bending it, or by shifting it on soft springs or a soft seam. Every method is collective.
/// </summary>
internal sealed class SoftModes(BiotSystem system)
{
    // A soft part shows in the trial if it has more than the square of this share of the nodes.
    private const double TrialReduction = 0.01;

    private double? _compliance;

    /// <summary>The share of a right-hand side that may be left, however it acts. It is never below the solver's tolerance.</summary>
    /// <param name="error">The largest displacement that the residual may cause.</param>
    /// <param name="load">The norm of the right-hand side.</param>
    public double ReductionFor(double error, double load) =>
        load > 0 ? Math.Max(error / ((_compliance ??= MeasureCompliance()) * load), system.Tolerance) : 1;

    // The largest displacement for a load of unit norm. The response w to a smooth load g is nearly the softest mode, whose
    // eigenvalue is then g·w / w·w.
    private double MeasureCompliance()
    {
        using Phases.Scope phase = system.Job.Phases.Enter(Phase.Coupling);
        using Vec load = system.Problem.Displacement.CreateVector();
        using Vec response = load.Similar();
        TrialFields.FillWithPushAndTwist(system, load);
        try
        {
            system.Momentum.EstimateUnder(load, TrialReduction, response);
        }
        catch (NumericalFailure)
        {
            // The model's own loads may spare a mode that is too soft to solve for.
            return double.PositiveInfinity;
        }
        double work = load.Dot(response);
        return work > 0 ? system.Norms.Largest(response) * response.Norm() / work : double.PositiveInfinity;
    }
}
