using PoroHpc.Linear;

namespace PoroHpc.Physics;

/// <summary>
/// Solves with P = C + L + τB: the mass balance on its own, where the mass matrix L stands in for the skeleton's
/// response. L is the fixed-stress term. It is zero in the semi-explicit scheme, and in auto where the coupling is weak.
/// Every method is collective.
/// </summary>
internal abstract class FlowSolver(BiotSystem system, bool hasFixedStress)
{
    // P still serves the kept bases while no permeability is further than this factor from the one that it holds.
    private const double MostLag = 1.1;

    private readonly MobilityDrift _drift = new(system.Fluid.Permeability);
    private (long Version, double Weight, bool IsSteady) _inMatrix = (-1, 0, false);
    private long _checkedVersion = -1;
    private int _jumpsInMatrix;

    // The product of all drifts since the preconditioner was built.
    private (long Setups, double Factor) _drifted;

    /// <summary>Holds P, as of the last <see cref="Prepare"/>.</summary>
    public abstract LinearSystem Solver { get; }

    public bool HasFixedStress => hasFixedStress;

    /// <summary>The relative residual that a sweep's solve must reach, however small its right-hand side is.</summary>
    public virtual double LeastGain => 1;

    protected BiotSystem System => system;

    /// <summary>Whether P is the conduction alone.</summary>
    protected bool IsSteady => _inMatrix.IsSteady;

    private int Jumps => system.Fluid.TransferLimits?.Jumps ?? 0;

    public static FlowSolver Create(BiotSystem system, bool hasFixedStress)
    {
        using Phases.Scope phase = system.Job.Phases.Enter(Phase.Assembly);
        return system.Fluid.NetworkStorage is null
            ? new SingleFlow(system, hasFixedStress)
            : new NetworkFlow(system, hasFixedStress);
    }

    /// <summary>A solver for C alone, under the prefix storage_.</summary>
    public static LinearSystem NewStorageSolver(BiotSystem system) =>
        system.Fluid.NetworkStorage is { } storage
            ? NetworkFlow.NewMassSolver(system, storage, system.Problem.Drains.IsFixed, Phase.Coupling)
            : SingleFlow.NewMassSolver(system, system.Fluid.Storage, system.Problem.Drains.IsFixed, Phase.Coupling);

    /// <summary>Brings P up to date with a step's weight τ, and with the permeability as it is frozen.</summary>
    public void Prepare(double weight) => Update(weight, isSteady: false, hasJumped: false);

    /// <summary>Makes P the conduction B alone.</summary>
    public void PrepareSteady() => Update(1, isSteady: true, hasJumped: false);

    /// <summary>As <see cref="Prepare"/>, but only once P is too far behind to stand in for the true matrix.</summary>
    public void Follow(double weight)
    {
        bool isFar = IsSteady || Jumps != _jumpsInMatrix || RebuildRule.IsFar(weight, _inMatrix.Weight);
        if (!isFar && _checkedVersion == system.Fluid.Version)
        {
            return;
        }
        using Phases.Scope phase = system.Job.Phases.Enter(Phase.Permeability);
        _checkedVersion = system.Fluid.Version;
        double drift = system.Job.World.Reduce(_drift.Factor(), Reduction.Max);
        if (isFar || drift > MostLag)
        {
            long setups = Solver.Matrix.Setups;
            double sinceSetup = drift * (_drifted.Setups == setups ? _drifted.Factor : 1);
            _drifted = (setups, sinceSetup);
            Update(weight, isSteady: false, hasJumped: RebuildRule.IsFar(sinceSetup, 1));
            _drift.Remember();
        }
    }

    /// <summary>content += (C + L) p. The pressure needs current ghosts.</summary>
    public abstract void AddContent(Vec pressure, Vec content);

    /// <summary>Roughly the norm of (C + L) p that <see cref="Solver"/> measures residuals in. The pressure needs current ghosts.</summary>
    public abstract double ContentNorm(Vec pressure);

    /// <summary>A solver for C + L, plus the binding of <see cref="SubtractBinding"/>, under the prefix storage_.</summary>
    /// <param name="isFixed">For each local unknown, whether its pressure is given.</param>
    public abstract LinearSystem NewUndrainedSolver(bool[] isFixed);

    /// <summary>See <see cref="Models.Transfers.Binding"/>. One network needs none.</summary>
    public virtual void SubtractBinding(Vec pressure, Vec content) { }

    /// <summary>L on its own. The caller owns it.</summary>
    public abstract Mat NewFixedStress();

    /// <summary>Comes before the solver's matrix is updated.</summary>
    protected virtual void Combine(double weight) { }

    private void Update(double weight, bool isSteady, bool hasJumped)
    {
        if (_inMatrix != (system.Fluid.Version, weight, isSteady))
        {
            using Phases.Scope phase = system.Job.Phases.Enter(Phase.Permeability);
            hasJumped |= isSteady != IsSteady || Jumps != _jumpsInMatrix;
            _inMatrix = (system.Fluid.Version, weight, isSteady);
            _jumpsInMatrix = Jumps;
            Combine(weight);
            Solver.Matrix.Update(weight, hasJumped);
        }
    }
}
