using PoroHpc.Physics;

namespace PoroHpc.Stepping;

/// <summary>The scheme that runs, and why.</summary>
/// <param name="Kind">
/// Auto always runs a <see cref="BasesScheme"/>. For it, this only says whether P has the term L (fixed stress) or not (semi-explicit).
/// </param>
/// <param name="IsPastLimit">Whether the semi-explicit scheme was asked for beyond its stability limit.</param>
internal sealed record SchemeChoice(SchemeKind Kind, string Reason, bool IsPastLimit = false)
{
    /// <summary>The most that an adaptive step grows. It is below BDF2's limit of 1 + √2.</summary>
    public const double MostGrowth = 2;

    // The fraction of the limit up to which auto does without L. Nearer to it, sweeps without L converge slowly.
    private const double Margin = 0.8;

    public bool IsSteady { get; private init; }

    public string Name => IsSteady ? "steady" : TimeSettings.SchemeNames[(int)Kind];

    /// <summary>Whether the mass balance is solved with the fixed-stress term L.</summary>
    public bool HasFixedStress => Kind != SchemeKind.SemiExplicit;

    public static InputFailure NeedsStorage(TimeSettings time) =>
        new($"{time.Key}.scheme is semi-explicit, which cannot work where the storage is 0; use auto");

    /// <summary>Measures the coupling only if its bound does not decide. Collective.</summary>
    public static SchemeChoice Make(TimeSettings time, Coupling coupling)
    {
        if (time.IsSteady)
        {
            return new(time.Scheme, "the drained state, which all schemes share") { IsSteady = true };
        }
        // Extrapolating over a step r times the last amplifies an alternating error by 1 + 2r.
        double ratio = time.Steps is null ? MostGrowth : Math.Max(1, time.Growth);
        double limit = time.Order == 1 ? 1 : 1 / (1 + 2 * ratio);
        string Against(string relation) =>
            $"{coupling.Describe()}, {relation} the semi-explicit scheme's limit of {Words.Number(limit, 3)}";
        switch (time.Scheme)
        {
            case SchemeKind.Auto:
                bool isWeak = !coupling.MayExceed(Margin * limit);
                bool isBound = coupling.Measured is null && double.IsFinite(coupling.Bound);
                return new(
                    isWeak ? SchemeKind.SemiExplicit : SchemeKind.FixedStress,
                    $"chosen by auto, which iterates until it is within {Words.Percent(time.CouplingTolerance)} of the "
                        + $"implicit scheme: {Against(isWeak ? "safely inside" : isBound ? "so perhaps past" : "near or past")}"
                );
            case SchemeKind.SemiExplicit when double.IsInfinity(coupling.Bound):
                throw NeedsStorage(time);
            case SchemeKind.SemiExplicit:
                bool isPast = coupling.Bound > limit && coupling.Measure() > limit;
                return new(time.Scheme, Against(isPast ? "past" : "inside"), isPast);
            default:
                return new(time.Scheme, "stable at any coupling");
        }
    }
}
