namespace PoroHpc.Schemes;

internal enum SchemeKind
{
    Auto,
    SemiExplicit,
    Stabilized,
    FixedStress,
    Implicit,
}

/// <param name="Steps">Null for adaptive steps.</param>
/// <param name="Growth">The ratio of one fixed step to the last.</param>
/// <param name="Tolerance">The error allowed in an adaptive step, relative to the largest change of fluid content so far.</param>
/// <param name="MaxIterations">Where given, reaching it is accepted.</param>
internal sealed record TimeSettings(
    string Key,
    double End,
    int? Steps,
    double Growth,
    double Tolerance,
    SchemeKind Scheme,
    int Order,
    int? MaxIterations,
    bool StopWhenUnstable
)
{
    public const int MaxSteps = 10_000_000;

    /// <summary>The words of the case file, in the order of <see cref="SchemeKind"/>.</summary>
    public static readonly string[] SchemeNames = ["auto", "semi-explicit", "stabilized", "fixed-stress", "implicit"];
}

/// <summary>
/// One step, with the time derivative written as (mⁿ - Recent mⁿ⁻¹ - Earlier mⁿ⁻²) / Weight. That is backward Euler
/// for a ratio of 0, and BDF2 for the ratio of this step to the last.
/// </summary>
/// <param name="Restart">Whether the past is no guide to this step: it is the first, or the loads have jumped.</param>
internal readonly record struct TimeStep(double End, double Size, double Ratio, bool Restart)
{
    public double Earlier => -Ratio * Ratio / (1 + 2 * Ratio);

    public double Recent => 1 - Earlier;

    public double Weight => Size * (1 + Ratio) / (1 + 2 * Ratio);
}
