using PoroHpc.Elements;
using PoroHpc.Equations;
using PoroHpc.Physics;
using PoroHpc.Schemes;

namespace PoroHpc.Stepping;

/// <summary>
/// The present state as users see it, for output. Nothing can be changed through it, so what is written has no effect on
/// the run. Its fields have current ghosts, and are valid until the next step.
/// </summary>
internal sealed class Snapshot(BiotSystem system, StepHistory history, Balances balances)
{
    // Not the scheme's own, which belongs to its last iterate.
    private PermeabilityField? _permeability;

    public int Step { get; private set; }

    public double Time { get; private set; }

    public double StepSize { get; private set; }

    public ReadOnlyField Displacement { get; private set; }

    public ReadOnlyField Pressure { get; private set; }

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

    /// <summary>See <see cref="Balances.Forces"/>.</summary>
    public ReadOnlySpan<double> Forces => balances.Forces;

    public double MassBalance { get; private set; }

    /// <summary>The time that the data of this state were evaluated at. At a jump, it is just before.</summary>
    public double DataTime { get; private set; }

    /// <summary>Computes each local cell's permeability factor in this state. Collective.</summary>
    public double[] PermeabilityFactors()
    {
        PermeabilityField field = _permeability ??= new PermeabilityField(system.Problem, Prestress);
        system.Job.World.Together(() => field.Update(DataTime, Displacement.Local, Pressure.Local));
        return field.Factors;
    }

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
    }
}
