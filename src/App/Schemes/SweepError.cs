using PoroHpc.Equations;

namespace PoroHpc.Schemes;

/// <summary>
/// Bounds how far a sweep's solution is from that of the step. The sweep's correction z is the true residual in units of
/// pressure, and the error of its guess is at most z/λ, with λ from <see cref="Confinement"/>. Every method is collective.
/// </summary>
internal sealed class SweepError
{
    // Where no λ is certain, the sweeps go on until the solvers' noise would hide any error.
    private const double LeastLambda = 1e-6;

    // Another pressure of the same energy may move the body this much further than the one that was tried.
    private const double GainMargin = 4;

    // What a bound in energy leaves open at single nodes: no sweep is trusted to leave less than this of its guess's error.
    private const double LeastContraction = 0.5;

    private readonly BiotSystem _system;

    // The error of a sweep's pressure over that of its guess, at worst.
    private readonly double _contraction;

    // The largest displacement for a pressure of unit skeleton energy.
    private readonly double _displacementGain;

    public SweepError(BiotSystem system, FlowSolver flow, Confinement confinement, Coupling coupling)
    {
        _system = system;
        Lambda = Math.Max(confinement.Bound, LeastLambda);
        // A sweep multiplies the error by (L − S)/(C + L), and S is at most the coupling times C.
        _contraction = flow.HasFixedStress
            ? 1 - confinement.Bound
            : 1 - 1 / (1 + (coupling.Measured ?? coupling.Bound));
        _displacementGain = GainMargin * MeasureDisplacementGain(system);
    }

    public double Lambda { get; }

    /// <param name="correction">The largest entry of z.</param>
    /// <returns>A bound for each field, and the pressure's likely error.</returns>
    public (FieldSizes Bound, double Likely) Of(StepSolution solution, double correction, Guesses guesses)
    {
        FieldNorms norms = _system.Norms;
        // From the second sweep on, Anderson's next guess is a secant estimate of the solution. It sees what a changing
        // permeability adds to the error.
        double secant = norms.Largest(guesses.Next, solution.Fields.Pressure);
        double ofGuess = Math.Max(correction / Lambda, norms.Largest(guesses.Next, guesses.Last));
        double displacement = _displacementGain * norms.SkeletonEnergy(solution.Lag) * ofGuess / correction;
        bool isLagUnknown = secant == 0 && _system.Fluid.Permeability.IsNonlinear;
        double pressure = isLagUnknown
            ? ofGuess
            : Math.Max(Math.Max(_contraction, LeastContraction) * ofGuess, 2 * secant);
        double likely = secant > 0 ? Math.Min(_contraction * ofGuess, 2 * secant) : _contraction * ofGuess;
        return (new FieldSizes(displacement, pressure), likely);
    }

    // Smooth pressures move a body most. One that rises along the diagonal moves an enclosed body too.
    private static double MeasureDisplacementGain(BiotSystem system)
    {
        using Phases.Scope phase = system.Job.Phases.Enter(Phase.Coupling);
        using Vec pressure = system.Problem.Pressure.CreateVector();
        using Vec displacement = system.Problem.Displacement.CreateVector();
        TrialFields.FillWithRamp(system, pressure);
        system.Momentum.EstimateResponse(pressure, system.MaySolveLoosely ? 0.1 : 1e-4, displacement);
        double largest = system.Norms.Largest(displacement);
        // A power of two does not depend on the solver's noise, and so not on the rank count.
        return largest > 0 ? Math.Pow(2, Math.Ceiling(Math.Log2(largest / system.Norms.SkeletonEnergy(pressure)))) : 0;
    }
}
