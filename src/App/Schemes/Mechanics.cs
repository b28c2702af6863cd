using PoroHpc.Physics;
using PoroHpc.Solvers;

namespace PoroHpc.Schemes;

/// <summary>
/// Equilibrium, A u = f + Dᵀp. With gravity, u counts from the settled state, so the loads of that state are taken off
/// and the weight drops out. Every method is collective.
/// </summary>
internal sealed class Mechanics
{
    private readonly Job _job;
    private readonly Problem _problem;
    private readonly Loading _loading;
    private readonly Plates _plates;
    private readonly double[] _reactions,
        _plateForces;
    private Settled? _settled;

    /// <param name="system">Holds A.</param>
    public Mechanics(Job job, Problem problem, Loading loading, LinearSystem system, Mat divergence)
    {
        (_job, _problem, _loading, System, Divergence) = (job, problem, loading, system, divergence);
        Rhs = job.Own(loading.Force.Similar());
        (_reactions, _plateForces) = (
            new double[problem.Displacement.OwnedUnknowns],
            new double[problem.Plates.Length]
        );
        _plates = new Plates(job, problem.Plates, System, divergence, loading.Supply, _reactions);
    }

    public LinearSystem System { get; }

    /// <summary>D</summary>
    public Mat Divergence { get; }

    /// <summary>The right-hand side from the last <see cref="Load"/>.</summary>
    public Vec Rhs { get; }

    /// <summary>Finds the displacement in equilibrium with a pressure and the present loads. Its ghosts are left stale.</summary>
    public void Solve(Vec pressure, Vec displacement)
    {
        Load(pressure);
        Equilibrate(displacement);
    }

    /// <summary>Forms <see cref="Rhs"/>.</summary>
    public void Load(Vec pressure)
    {
        using Phases.Scope phase = _job.Phases.Enter(Phase.Elasticity);
        Divergence.MultiplyTransposed(pressure, Rhs);
        Rhs.Add(1, _loading.Force);
        for (int k = 0; k < _plateForces.Length; k++)
        {
            _plateForces[k] = _loading.PlateForces[k] - (_settled?.PlateForces[k] ?? 0);
        }
        if (_settled is not null)
        {
            Rhs.Add(-1, _settled.Rhs);
        }
    }

    /// <summary>Writes the prescribed displacements, and leaves the plates where they are.</summary>
    public void PrescribeBesidePlates(Vec displacement)
    {
        _plates.SavePositions(displacement);
        Prescribe(displacement);
        _plates.RestorePositions(displacement);
    }

    /// <summary>Moves the plates until they carry their forces under <see cref="Rhs"/>. The other equations stay as they are.</summary>
    public void BalancePlates(Vec displacement) => _plates.Balance(Rhs, _plateForces, displacement);

    public void AddPlateResponse(Vec pressure, Vec content) => _plates.AddResponse(pressure, content);

    /// <summary>Makes the present loads, this pressure and the weight the state that all later solves count from.</summary>
    /// <param name="displacement">That state's displacement: found here, unless <paramref name="known"/>.</param>
    public void Settle(Vec pressure, Vec displacement, bool known)
    {
        Load(pressure);
        var settled = new Settled(
            _job.Own(Rhs.Similar()),
            _job.Own(Rhs.Similar()),
            [.. _plateForces],
            new double[_loading.Forces.Totals.Length]
        );
        Loads.Weight(_problem).Evaluate(0, settled.Rhs.Owned);
        Rhs.Add(1, settled.Rhs);
        if (!known)
        {
            Equilibrate(displacement);
        }
        AddReactions(displacement, settled.Forces);
        Load(pressure);
        settled.Rhs.CopyFrom(Rhs);
        settled.Prescribed.CopyFrom(_loading.Displacement);
        _settled = settled;
    }

    /// <summary>This rank's share of the force that acts on the body through each named boundary. Updates the ghosts.</summary>
    public void BoundaryForces(Vec displacement, Span<double> totals)
    {
        for (int k = 0; k < totals.Length; k++)
        {
            totals[k] = _loading.Forces.Totals[k] + (_settled?.Forces[k] ?? 0);
        }
        AddReactions(displacement, totals);
    }

    // Puts the plates back at zero.
    private void Prescribe(Vec displacement)
    {
        Span<double> values = displacement.Local;
        ReadOnlySpan<double> given = _loading.Displacement.Local,
            settled = _settled is null ? [] : _settled.Prescribed.Local;
        foreach (int unknown in System.Fixed.Local)
        {
            values[unknown] = given[unknown] - (settled.IsEmpty ? 0 : settled[unknown]);
        }
    }

    private void Equilibrate(Vec displacement)
    {
        Prescribe(displacement);
        System.Solve(Rhs, displacement);
        BalancePlates(displacement);
    }

    private void AddReactions(Vec displacement, Span<double> totals)
    {
        displacement.UpdateGhosts();
        System.Fixed.Reactions(displacement.Local, Rhs.Owned, _reactions);
        _problem.Supports.AddToTotals(_reactions, totals);
    }

    private sealed record Settled(Vec Rhs, Vec Prescribed, double[] PlateForces, double[] Forces);
}
