using System.Runtime.CompilerServices;
using PoroHpc.Fem;
using PoroHpc.Models;
using PoroHpc.Physics;

namespace PoroHpc.Stepping;

/// <summary>
/// The present state as users see it, for output. Nothing can be changed through it, so what is written has no effect on
/// the run. Its fields have current ghosts, and are valid until the next step.
/// </summary>
internal sealed class Snapshot(BiotSystem system, StepHistory history, Balances balances, HeatFlows? heatFlows)
{
    private readonly Temperatures? _temperatures = system.Heat is null ? null : new(system.Problem);
    private readonly Vec? _temperature = system.Heat?.NewField();

    // Not the scheme's own, which belongs to its last iterate.
    private Permeabilities? _permeability;

    public int Step { get; private set; }

    public double Time { get; private set; }

    public double StepSize { get; private set; }

    public ReadOnlyField Displacement { get; private set; }

    /// <summary>With a component for each network. <see cref="Problem.Pores"/> gives their mean.</summary>
    public ReadOnlyField Pressure { get; private set; }

    /// <summary>Null in a model without heat.</summary>
    public ReadOnlyField? Temperature =>
        _temperature is null ? default(ReadOnlyField?) : new ReadOnlyField(_temperature);

    public Problem Problem => system.Problem;

    /// <summary>The stress where <see cref="Displacement"/> is zero.</summary>
    public Prestress Prestress => system.Reference.Prestress;

    /// <summary>With gravity, the pressure of the settled state.</summary>
    public ReadOnlyField? SettledPressure =>
        system.Reference.IsDisplacementShown
            ? default(ReadOnlyField?)
            : new ReadOnlyField(system.Reference.Fields.Pressure);

    /// <summary>See <see cref="Balances.Inflows"/>.</summary>
    public ReadOnlySpan<double> Inflows => balances.Inflows;

    /// <summary>See <see cref="Balances.TotalInflows"/>.</summary>
    public ReadOnlySpan<double> TotalInflows => balances.TotalInflows;

    /// <summary>See <see cref="Balances.Forces"/>.</summary>
    public ReadOnlySpan<double> Forces => balances.Forces;

    public double MassBalance { get; private set; }

    /// <summary>See <see cref="HeatFlows.Inflows"/>.</summary>
    public ReadOnlySpan<double> HeatInflows => heatFlows?.Inflows;

    public double HeatBalance { get; private set; }

    /// <summary>The time that the data of this state were evaluated at. At a jump, it is just before.</summary>
    public double DataTime { get; private set; }

    /// <summary>Computes each network's permeability in this state. Collective.</summary>
    public PermeabilityField[] Permeabilities()
    {
        Permeabilities all = _permeability ??= new Permeabilities(system.Problem, Prestress);
        system.Job.World.Together(() => all.Update(DataTime, Displacement.Local, Pressure.Local, _temperatures));
        return all.OfNetworks;
    }

    /// <summary>σ' at a point of a cell, given the strain and the <see cref="Prestress"/> there.</summary>
    [MethodImpl(Kernel.Inline)]
    public Tensor EffectiveStress(int cell, BasisPoint point, in Tensor strain, in Tensor prestress)
    {
        Tensor stress = prestress + Problem.Materials.Stress(cell, strain);
        return _temperatures is null
            ? stress
            : stress - Tensor.Isotropic(_temperatures.StressAt(cell, point.Barycentric));
    }

    /// <summary>σ at a point of a cell, given the <see cref="Prestress"/> there.</summary>
    [MethodImpl(Kernel.Hot)]
    public Tensor TotalStress(int cell, BasisPoint point, in Tensor prestress) =>
        EffectiveStress(cell, point, Kinematics.Strain(Problem, Displacement.Local, cell, point), prestress)
        - Tensor.Isotropic(Problem.Pores.StressAt(Pressure.Local, cell, point.Barycentric));

    /// <summary>Shows the history's present. Collective.</summary>
    public void Refresh(RunState state, double dataTime)
    {
        Step = state.Progress.Step;
        Time = state.Progress.Time;
        DataTime = dataTime;
        StepSize = state.Progress.StepSizes[0];
        MassBalance = state.Balance.MassBalance;
        Displacement = system.Reference.TotalDisplacement(history.Present.Displacement);
        Pressure = system.Reference.TotalPressure(history.Present.Pressure);
        if (_temperatures is not null)
        {
            HeatBalance = state.Heat!.Balance;
            _temperatures.Set(system.Reference.Temperature!, history.Temperatures[0].Local);
            _temperatures.Total.CopyTo(_temperature!.Local);
        }
    }
}
