using PoroHpc.Equations;
using PoroHpc.Solvers;

namespace PoroHpc.Schemes;

/// <summary>The chosen scheme, put together from its parts.</summary>
internal sealed class StepSolver
{
    // Converged sweeps are this many times the linear tolerance from the implicit scheme at most.
    private const double ConvergedTolerance = 100;

    // The tolerance of auto holds for a field that changes by this share of its size, as far as double precision allows.
    private const double LeastChange = 1e-6;
    private const double LeastNoise = 1e-11;

    private readonly Picard? _coupled;

    /// <summary>Collective.</summary>
    public StepSolver(BiotSystem system, TimeSettings time, SchemeChoice choice, Coupling coupling)
    {
        Flow = FlowSolver.Create(system, choice.HasFixedStress);
        IScheme Checked(IScheme scheme) =>
            system.Fluid.TransferLimits is { } limits
                ? new CheckedTransfers(scheme, new TransferCheck(system, limits), new NetworkInflows(system, limits))
                : scheme;
        if (time.IsSteady)
        {
            Confinement = new Confinement(1, 1);
            Scheme = Checked(new SteadyState(system, Flow));
            return;
        }
        Confinement = Confinement.Measure(system, Flow, coupling);
        double noise = Math.Min(system.Tolerance, SolverSettings.DefaultTolerance);
        if (time.Scheme == SchemeKind.Auto)
        {
            noise = Math.Min(noise, Math.Max(LeastChange * time.CouplingTolerance, LeastNoise));
        }
        var sweep = new Sweep(system, Flow);
        SweepIteration Iteration(double tolerance, bool isLoose) =>
            new(
                system,
                sweep,
                new SweepCriterion(
                    system,
                    Flow,
                    new SweepError(system, Flow, Confinement, coupling),
                    tolerance,
                    noise,
                    isLoose
                )
            );
        double converged = Math.Min(ConvergedTolerance * system.Tolerance, time.CouplingTolerance);
        int? picardCap = time.Scheme == SchemeKind.Implicit ? time.MaxIterations : null;
        _coupled = new Picard(system, Flow, Confinement, picardCap, new(() => Iteration(converged, isLoose: false)));
        IScheme SweepsWithin(double tolerance, bool isLoose = false) =>
            new IteratedSweeps(
                system,
                Iteration(tolerance, isLoose),
                _coupled,
                time.MaxIterations,
                mayCurve: choice.HasFixedStress
            );
        bool maySolveLoosely = system.MaySolveLoosely && time.MaxIterations is null;
        IScheme chosen = time.Scheme switch
        {
            SchemeKind.Auto => SweepsWithin(time.CouplingTolerance, maySolveLoosely),
            SchemeKind.SemiExplicit => new SingleSweep(system, sweep, time.Order == 2 ? SweepsWithin(converged) : null),
            SchemeKind.Stabilized => new SingleSweep(system, sweep, SweepsWithin(converged)),
            SchemeKind.FixedStress => SweepsWithin(converged, maySolveLoosely),
            _ => _coupled,
        };
        Scheme = Checked(chosen);
    }

    public IScheme Scheme { get; }

    public FlowSolver Flow { get; }

    public Confinement Confinement { get; }

    /// <summary>The Krylov iterations of all coupled solves so far.</summary>
    public long CoupledIterations => _coupled?.LinearIterations ?? 0;
}
