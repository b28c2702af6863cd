using PoroHpc.Solvers;

namespace PoroHpc.Equations;

/// <summary>
/// Says how far a rough solve with A must go. A strong load in a stiff direction fills the norm of the residual, while a weak
/// one has as much effect by bending the body, or by shifting it on soft springs or a soft seam. Every method is collective.
/// </summary>
internal sealed class SoftModes(BiotSystem system)
{
    // A soft part shows in the trial if it has more than the square of this share of the nodes.
    private const double TrialReduction = 0.01;

    private static readonly FieldSizes s_unknown = new(double.PositiveInfinity, 0);

    private FieldSizes? _compliance;

    /// <summary>The share of a solve's right-hand side that may be left, however it acts. The solver's tolerance is always enough.</summary>
    /// <param name="allowed">The largest displacement, and undrained pressure, that the residual may cause.</param>
    public double ReductionFor(FieldSizes allowed, Leftover solve)
    {
        double errorOverAllowed = solve.RhsNorm > 0 ? solve.RhsNorm * (_compliance ??= Measure()).ShareOf(allowed) : 0;
        return Math.Max(1 / Math.Max(errorOverAllowed, 1), solve.Tolerance);
    }

    // The most that a load of unit norm can cause. The response w to a smooth load g is nearly the softest mode, with the
    // eigenvalue μ = g·w/‖w‖². The load w/‖w‖ then has the response w/(μ‖w‖).
    private FieldSizes Measure()
    {
        using Phases.Scope phase = system.Job.Phases.Enter(Phase.Coupling);
        using Vec load = system.Problem.Displacement.CreateVector();
        using Vec response = load.Similar();
        using Vec content = system.Problem.Pressure.CreateVector();
        TrialFields.FillWithPushAndTwist(system, load);
        try
        {
            system.Momentum.EstimateUnder(load, TrialReduction, response);
        }
        catch (NumericalFailure)
        {
            // The model's own loads may spare a mode that is too soft to solve for.
            return s_unknown;
        }
        system.Momentum.Divergence.Multiply(response, content);
        var sizes = new FieldSizes(system.Norms.Largest(response), system.Norms.LargestContent(content));
        double work = load.Dot(response);
        return work > 0 ? response.Norm() / work * sizes : s_unknown;
    }
}
