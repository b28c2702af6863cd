namespace PoroHpc.Formulas;

/// <summary>
/// An interval that holds every value of some quantity, NaN aside. Arithmetic on bounds gives bounds on the results.
/// Rounding keeps the order of numbers, so these hold the results as the computer finds them, and need no margin.
/// </summary>
internal readonly record struct Bounds(double Low, double High)
{
    /// <summary>Nothing is known.</summary>
    public static Bounds Everything => new(double.NegativeInfinity, double.PositiveInfinity);

    /// <summary>The quantity is NaN throughout.</summary>
    public static Bounds Empty => new(double.NaN, double.NaN);

    public bool IsEmpty => double.IsNaN(Low);

    public bool IsPoint => Low == High;

    public bool IsZero => Low == 0 && High == 0;

    public bool IsFinite => double.IsFinite(Low) && double.IsFinite(High);

    /// <summary>Whether the values are all positive or zero, or all negative or zero.</summary>
    public bool HasOneSign => Low >= 0 || High <= 0;

    public double Width => High - Low;

    public double Middle => Low + (High - Low) / 2;

    /// <summary>The largest absolute value.</summary>
    public double Magnitude => Math.Max(-Low, High);

    public static implicit operator Bounds(double value) => new(value, value);

    public static Bounds operator -(Bounds a) => new(-a.High, -a.Low);

    public static Bounds operator +(Bounds a, Bounds b) => Checked(a.Low + b.Low, a.High + b.High, a, b);

    public static Bounds operator -(Bounds a, Bounds b) => Checked(a.Low - b.High, a.High - b.Low, a, b);

    public static Bounds operator *(Bounds a, Bounds b)
    {
        if (a.IsEmpty || b.IsEmpty)
        {
            return Empty;
        }
        if (a.IsZero || b.IsZero)
        {
            return 0;
        }
        Bounds byLow = Between(Product(a.Low, b.Low), Product(a.High, b.Low));
        return b.IsPoint ? byLow : byLow.Hull(Between(Product(a.Low, b.High), Product(a.High, b.High)));
    }

    public static Bounds operator /(Bounds a, Bounds b)
    {
        if (a.IsEmpty || b.IsEmpty)
        {
            return Empty;
        }
        if (b.Contains(0))
        {
            // Towards a zero at one end of b, the quotient grows on one side only.
            Bounds reciprocal =
                b.IsZero || !b.HasOneSign ? Everything
                : b.Low == 0 ? new(1 / b.High, double.PositiveInfinity)
                : new(double.NegativeInfinity, 1 / b.Low);
            return a * reciprocal;
        }
        Bounds quotient = Between(a.Low / b.Low, a.High / b.Low).Hull(Between(a.Low / b.High, a.High / b.High));
        return quotient.IsEmpty ? Everything : quotient;
    }

    /// <summary>The interval between two numbers in either order. One that is NaN is left out.</summary>
    public static Bounds Between(double a, double b) =>
        a <= b ? new Bounds(a, b)
        : b < a ? new Bounds(b, a)
        : double.IsNaN(a) ? b
        : a;

    public bool Contains(double value) => Low <= value && value <= High;

    /// <summary>The smallest interval that holds both.</summary>
    public Bounds Hull(Bounds other) =>
        IsEmpty ? other : new(other.Low < Low ? other.Low : Low, other.High > High ? other.High : High);

    /// <summary>The part that lies in both; empty if there is none.</summary>
    public Bounds Intersect(Bounds other)
    {
        double low = Math.Max(Low, other.Low);
        double high = Math.Min(High, other.High);
        return low <= high ? new(low, high) : Empty;
    }

    public Bounds Widen(double margin) => new(Low - margin, High + margin);

    /// <summary>How far these bounds reach beyond the others; 0 if they do not, or if either is empty.</summary>
    public double Beyond(Bounds other)
    {
        double below = Low < other.Low ? other.Low - Low : 0;
        double above = High > other.High ? High - other.High : 0;
        return Math.Max(below, above);
    }

    public Bounds Abs() =>
        Low >= 0 ? this
        : High <= 0 ? -this
        : IsEmpty ? Empty
        : new(0, Magnitude);

    /// <summary>Tighter than the product with itself, which does not know that both factors are the same number.</summary>
    public Bounds Square()
    {
        Bounds size = Abs();
        return new(size.Low * size.Low, size.High * size.High);
    }

    // An infinite bound stands for large finite values, whose product with 0 is 0.
    private static double Product(double a, double b) => a == 0 || b == 0 ? 0 : a * b;

    // ∞ − ∞ is NaN, and then nothing is known.
    private static Bounds Checked(double low, double high, Bounds a, Bounds b) =>
        low <= high ? new(low, high)
        : a.IsEmpty || b.IsEmpty ? Empty
        : Everything;
}
