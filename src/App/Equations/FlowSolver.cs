using PoroHpc.Solvers;

namespace PoroHpc.Equations;

/// <summary>
/// Solves with P = C + L + τB: the mass balance on its own, where the mass matrix L stands in for the skeleton's
/// response. L is zero in the semi-explicit scheme, and the fixed-stress term in all others. Every method is collective.
/// </summary>
internal abstract class FlowSolver(BiotSystem system, bool hasFixedStress)
{
    // What a rough solve may leave of the mode that it finds last. An estimate needs less than a sweep.
    private const double SlowShare = 0.3;
    private const double SlowShareOfEstimate = 0.5;

    private (long Version, double Weight, bool IsSteady) _inMatrix = (-1, 0, false);

    /// <summary>Holds P, as of the last <see cref="Prepare"/>.</summary>
    public abstract ILinearSystem Solver { get; }

    public bool HasFixedStress => hasFixedStress;

    /// <summary>L on its own, which only coupled solves need. Null if it is zero.</summary>
    public IOperator? FixedStress => HasFixedStress ? field ??= NewFixedStress() : null;

    protected BiotSystem System => system;

    private HiddenModes HiddenModes => field ??= new HiddenModes(system, Solver);

    private double Weight => _inMatrix.IsSteady ? double.PositiveInfinity : _inMatrix.Weight;

    public static FlowSolver Create(BiotSystem system, bool hasFixedStress)
    {
        using Phases.Scope phase = system.Job.Phases.Enter(Phase.Assembly);
        return system.Fluid.NetworkStorage is null
            ? new SingleFlow(system, hasFixedStress)
            : new NetworkFlow(system, hasFixedStress);
    }

    /// <summary>A solver for C alone, under the prefix storage_.</summary>
    public static ILinearSystem NewStorageSolver(BiotSystem system, bool[] isFixed, Phase phase) =>
        system.Fluid.NetworkStorage is { } storage
            ? NetworkFlow.NewMassSolver(system, storage, isFixed, phase)
            : SingleFlow.NewMassSolver(system, system.Fluid.Storage, isFixed, phase);

    /// <summary>Brings P up to date with a step's weight τ, and with the permeability as it is frozen.</summary>
    public void Prepare(double weight) => Update(weight, isSteady: false);

    /// <summary>Makes P the conduction B alone.</summary>
    public void PrepareSteady() => Update(1, isSteady: true);

    /// <summary>Writes P⁻¹ rhs, with an error of about that share. The solve goes further where <see cref="HiddenModes"/> ask for it.</summary>
    public void SolveRoughly(Vec rhs, Vec x, double share)
    {
        (double factor, int leastIterations) = HiddenModes.Demand(Weight, SlowShare);
        Solver.SolveRoughly(rhs, x, share * factor, leastIterations);
    }

    /// <summary>The same for an error estimate, whose iterations are counted apart.</summary>
    public void Estimate(Vec rhs, Vec x, double share)
    {
        (double factor, int leastIterations) = HiddenModes.Demand(Weight, SlowShareOfEstimate);
        Solver.Estimate(rhs, x, share * factor, leastIterations);
    }

    /// <summary>content += (C + L) p. The pressure needs current ghosts.</summary>
    public abstract void AddContent(Vec pressure, Vec content);

    /// <summary>Roughly the norm of (C + L) p that <see cref="Solver"/> measures residuals in. The pressure needs current ghosts.</summary>
    public abstract double ContentNorm(Vec pressure);

    /// <summary>Whether a small residual, scaled by the diagonal of P, proves a small error.</summary>
    public abstract bool IsResidualConclusive(Confinement confinement);

    /// <summary>A solver for C + L, plus a multiple of what <see cref="AddBinding"/> adds, under the prefix storage_.</summary>
    /// <param name="isFixed">For each local unknown, whether its pressure is given.</param>
    public abstract ILinearSystem NewMassSolver(bool[] isFixed, Phase phase, double binding);

    /// <summary>See <see cref="Physics.Networks.Transfers.Binding"/>. One network needs none.</summary>
    public virtual void AddBinding(double factor, Vec pressure, Vec content) { }

    protected abstract IOperator NewFixedStress();

    protected abstract void SetMatrix(double weight, bool isSteady);

    private void Update(double weight, bool isSteady)
    {
        if (_inMatrix != (system.Fluid.Version, weight, isSteady))
        {
            using Phases.Scope phase = system.Job.Phases.Enter(Phase.Permeability);
            SetMatrix(weight, isSteady);
            _inMatrix = (system.Fluid.Version, weight, isSteady);
        }
    }
}
