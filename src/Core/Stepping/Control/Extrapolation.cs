namespace PoroHpc.Stepping;

/// <summary>
/// The error of a step in a quantity, estimated from how far the new value lies from the polynomial through the last
/// one, two or three (Milne's device).
/// </summary>
/// <param name="Points">How many earlier values are used. The error goes with this power of the step size.</param>
internal readonly record struct Extrapolation(int Points, double New, double Last, double Second, double Third)
{
    // Drainage begins like √t, and backward Euler then misses about a fifth of the change.
    private const double FractionOfChange = 0.2;

    /// <summary>The factors on the values that give the error.</summary>
    /// <param name="available">How many earlier values lie on the same smooth stretch; at least 1.</param>
    /// <param name="earlierSizes">The sizes of the two steps before.</param>
    public static Extrapolation For(in TimeStep step, int available, ReadOnlySpan<double> earlierSizes)
    {
        double h = step.Size;
        double h1 = earlierSizes[0];
        double h2 = earlierSizes[1];
        if (available == 1)
        {
            return new(1, FractionOfChange, -FractionOfChange, 0, 0);
        }
        if (available == 2 || step.Ratio == 0)
        {
            double fraction = h / (h + h1);
            return new(2, fraction, -fraction * (1 + h / h1), fraction * h / h1, 0);
        }
        double span = h + h1 + h2;
        double constant = h * (h + h1) / ((2 * h + h1) * span);
        double last = (h + h1) * span / (h1 * (h1 + h2));
        double second = -h * span / (h1 * h2);
        return new(3, constant, -constant * last, -constant * second, constant * (last + second - 1));
    }

    /// <summary>The factors that give what the exact solution leaves over in the step's formula for the time derivative.</summary>
    /// <returns>Null for the first BDF2 step, whose defect is of higher order than that of the backward Euler step before it.</returns>
    public static Extrapolation? OfDefect(in TimeStep step, ReadOnlySpan<double> earlierSizes)
    {
        // For backward Euler, that is half the step times the change of the rate.
        double ratio = step.Size / earlierSizes[0];
        return step.Ratio == 0 ? new(2, 0.5, -0.5 * (1 + ratio), 0.5 * ratio, 0)
            : step.SmoothStates > 2 ? For(step, 3, earlierSizes)
            : null;
    }

    /// <summary>Writes the error. Collective.</summary>
    public void Apply(Vec value, ReadOnlySpan<Vec> latestFirst, Vec error)
    {
        error.Set(New, value);
        ReadOnlySpan<double> factors = [Last, Second, Third];
        error.Add(factors[..Points], latestFirst);
    }
}
