namespace PoroHpc.Formulas;

/// <summary>
/// The times within which an expression may change. It is constant up to <paramref name="From"/>, and again from
/// <paramref name="Until"/> on. A step then need not look at the many loads that have ended or have not begun.
/// </summary>
internal readonly record struct Activity(double From, double Until)
{
    // Positive numbers are in the order of their bits, so this many halvings find the exponent and six digits.
    private const int Halvings = 31;

    /// <summary>Finds it from bounds, for all points of a box.</summary>
    public static Activity Of(BoundsProgram f, BoundingBox box) => Outside(f, box, values => values.IsPoint);

    /// <summary>The times outside which an expression is zero everywhere.</summary>
    public static Activity OfNonZero(Expr expression) =>
        Outside(new BoundsProgram(expression), BoundingBox.Everywhere, values => values.IsZero);

    public bool Overlaps(double start, double end) => From <= end && start <= Until;

    private static Activity Outside(BoundsProgram f, BoundingBox box, Func<Bounds, bool> isQuiet) =>
        new(
            Furthest(0, double.MaxValue, time => isQuiet(f.Over(box, 0, time).Value)),
            Furthest(double.MaxValue, 0, time => isQuiet(f.Over(box, time, double.MaxValue).Value))
        );

    // The time nearest to the goal up to which a condition holds, or else the start.
    private static double Furthest(double start, double goal, Func<double, bool> holds)
    {
        long good = BitConverter.DoubleToInt64Bits(start);
        long bad = BitConverter.DoubleToInt64Bits(goal);
        for (int halving = 0; halving < Halvings; halving++)
        {
            long middle = good + (bad - good) / 2;
            (good, bad) = holds(BitConverter.Int64BitsToDouble(middle)) ? (middle, bad) : (good, middle);
        }
        return BitConverter.Int64BitsToDouble(good);
    }
}
