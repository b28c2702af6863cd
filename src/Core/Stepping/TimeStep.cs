namespace PoroHpc.Stepping;

/// <summary>
/// One step, with the time derivative written as (mⁿ − Recent mⁿ⁻¹ − Earlier mⁿ⁻²) / Weight. That is backward Euler
/// for a ratio of 0, and BDF2 for the ratio of this step to the last.
/// </summary>
/// <param name="SmoothStates">
/// How many states before this step's end lie on the same smooth stretch of the solution: 0 if the data jump as the
/// step begins, 1 if only its start does, and so on.
/// </param>
internal readonly record struct TimeStep(double End, double Size, double Ratio, int SmoothStates)
{
    /// <summary>Whether there is no trend from earlier steps to lean on.</summary>
    public bool IsRestart => SmoothStates < 2;

    public double Earlier => -Ratio * Ratio / (1 + 2 * Ratio);

    public double Recent => 1 - Earlier;

    public double Weight => Size * (1 + Ratio) / (1 + 2 * Ratio);

    /// <summary>Writes the part of a quantity's time derivative that its two last values give.</summary>
    public void KnownPart(ReadOnlySpan<Vec> latestFirst, Vec result)
    {
        result.Set(Recent, latestFirst[0]);
        if (Ratio > 0)
        {
            result.Add(Earlier, latestFirst[1]);
        }
    }
}
