using PoroHpc.Equations;

namespace PoroHpc.Schemes;

/// <summary>The chosen scheme, put together from its parts.</summary>
internal sealed class StepSolver
{
    // Converged sweeps are this many times the linear tolerance from the implicit scheme at most.
    private const double ConvergedTolerance = 100;

    private readonly Picard _coupled;

    /// <summary>Collective.</summary>
    public StepSolver(BiotSystem system, TimeSettings time, SchemeChoice choice, Coupling coupling)
    {
        Flow = new FlowSolver(system, choice.HasFixedStress);
        Confinement = Confinement.Measure(system, Flow, coupling);
        _coupled = new Picard(system, Flow, time.Scheme == SchemeKind.Implicit ? time.MaxIterations : null);
        var sweep = new Sweep(system, Flow);
        // A sweep multiplies the error by (L − S)/(C + L), and S is at most the coupling times C.
        double contraction = choice.HasFixedStress
            ? 1 - Confinement.Bound
            : 1 - 1 / (1 + (coupling.Measured ?? coupling.Bound));
        IScheme SweepsWithin(double tolerance) =>
            new IteratedSweeps(
                system,
                sweep,
                new SweepCriterion(system, tolerance, Confinement.Bound, contraction),
                _coupled,
                time.MaxIterations
            );
        double converged = Math.Min(ConvergedTolerance * system.Tolerance, time.CouplingTolerance);
        Scheme = time.Scheme switch
        {
            SchemeKind.Auto => SweepsWithin(time.CouplingTolerance),
            SchemeKind.SemiExplicit => new SingleSweep(system, sweep, time.Order == 2 ? SweepsWithin(converged) : null),
            SchemeKind.Stabilized => new SingleSweep(system, sweep, SweepsWithin(converged)),
            SchemeKind.FixedStress => SweepsWithin(converged),
            _ => _coupled,
        };
    }

    public IScheme Scheme { get; }

    public FlowSolver Flow { get; }

    public Confinement Confinement { get; }

    /// <summary>The Krylov iterations of all coupled solves so far.</summary>
    public long CoupledIterations => _coupled.LinearIterations;
}
