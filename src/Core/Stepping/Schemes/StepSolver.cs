using PoroHpc.Linear;
using PoroHpc.Physics;

namespace PoroHpc.Stepping;

/// <summary>The chosen scheme, put together from its parts.</summary>
internal sealed class StepSolver
{
    private readonly Picard _coupled;

    /// <summary>Collective.</summary>
    public StepSolver(BiotSystem system, TimeSettings time, SchemeChoice choice)
    {
        Flow = FlowSolver.Create(system, choice.HasFixedStress);
        Iteration = new BasesIteration(system, Flow);
        var converged = new StoppingRule(system, Math.Min(Accuracy.ConvergedFactor * system.Tolerance, time.CouplingTolerance));
        // Adaptive steps would take what an iteration leaves for an error of their own.
        double promised = Math.Min(time.CouplingTolerance, time.Steps is null ? time.Tolerance : 1);
        _coupled = new Picard(system, Flow, time.Scheme == SchemeKind.Implicit ? time.MaxIterations : null, Iteration, converged);
        IScheme OnBases(StoppingRule rule) => new BasesScheme(system, Flow, Iteration, rule, _coupled, time.MaxIterations);
        IScheme Sweeping(int count, IScheme? restart = null) => new Sweeps(system, Flow, count, restart);
        IScheme Iterated() => time.MaxIterations is { } cap ? Sweeping(cap) : OnBases(converged);
        Scheme = time.Scheme switch
        {
            _ when time.IsSteady => new SteadyState(system, Flow),
            // Small models, and those with a given solver tolerance, are converged fully.
            SchemeKind.Auto => OnBases(system.MaySolveLoosely ? new StoppingRule(system, promised, time.WatchesFlows, time.KnownSizes) : converged),
            SchemeKind.SemiExplicit => Sweeping(1, time.Order == 2 ? Iterated() : null),
            SchemeKind.Stabilized => Sweeping(1, Iterated()),
            SchemeKind.FixedStress => Iterated(),
            _ => _coupled,
        };
        if (system.Fluid.TransferLimits is { } limits)
        {
            Scheme = new CheckedTransfers(Scheme, new TransferCheck(system, limits), new NetworkInflows(system, limits));
        }
    }

    public IScheme Scheme { get; }

    public FlowSolver Flow { get; }

    /// <summary>All schemes and the error estimates share its bases.</summary>
    public BasesIteration Iteration { get; }

    /// <summary>The Krylov iterations of all coupled solves so far.</summary>
    public long CoupledIterations => _coupled.LinearIterations;
}
