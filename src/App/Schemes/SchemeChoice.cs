namespace PoroHpc.Schemes;

/// <summary>The scheme that runs, and why.</summary>
/// <param name="Sweeps">Null for the implicit scheme.</param>
/// <param name="PastLimit">Whether single sweeps without L were asked for beyond their stability limit.</param>
internal sealed record SchemeChoice(SchemeKind Kind, Sweeps? Sweeps, string Reason, bool PastLimit = false)
{
    // The share of the limit that auto uses. Near the limit the scheme is stable, but its errors fade slowly.
    private const double Margin = 0.8;

    public string Name => TimeSettings.SchemeNames[(int)Kind];

    /// <summary>Measures the coupling only if its bound does not decide. Collective.</summary>
    public static SchemeChoice Make(TimeSettings time, Coupling coupling)
    {
        // Extrapolating over a step r times the last amplifies an alternating error by 1 + 2r.
        double ratio = time.Steps is null ? AdaptiveSteps.MostGrowth : Math.Max(1, time.Growth);
        double limit = time.Order == 1 ? 1 : 1 / (1 + 2 * ratio);
        string Against(string relation) =>
            $"{coupling.Describe()}, {relation} the semi-explicit scheme's limit of {Words.Number(limit, 3)}";
        switch (time.Scheme)
        {
            case SchemeKind.Auto when coupling.Bound <= Margin * limit || coupling.Measure() <= Margin * limit:
                return new(SchemeKind.SemiExplicit, Schemes.Sweeps.One, $"chosen by auto: {Against("safely inside")}");
            case SchemeKind.Auto:
                return new(
                    SchemeKind.FixedStress,
                    Schemes.Sweeps.Few,
                    $"chosen by auto, with a few sweeps a step: {Against("near or past")}"
                );
            case SchemeKind.SemiExplicit when double.IsInfinity(coupling.Bound):
                throw new InputFailure(
                    $"{time.Key}.scheme is semi-explicit, which cannot work where the storage is 0; use auto"
                );
            case SchemeKind.SemiExplicit:
                bool past = coupling.Bound > limit && coupling.Measure() > limit;
                return new(time.Scheme, Schemes.Sweeps.One, Against(past ? "past" : "inside"), past);
            default:
                Sweeps? sweeps =
                    time.Scheme == SchemeKind.Implicit ? null
                    : time.Scheme == SchemeKind.Stabilized ? Schemes.Sweeps.One
                    : Schemes.Sweeps.UntilConverged;
                return new(time.Scheme, sweeps, "stable at any coupling");
        }
    }
}
