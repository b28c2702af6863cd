namespace PoroHpc.Formulas;

/// <summary>
/// Bounds on a function f and on f′, f″ and f‴, over an interval of one variable. Where f may jump, nothing is known
/// of its derivatives, and where it may have a kink, nothing of f″ and f‴. So a finite bound also proves smoothness.
/// </summary>
internal readonly record struct TaylorBounds(Bounds Value, Bounds First, Bounds Second, Bounds Third)
{
    public bool IsConstant => First.IsZero && Second.IsZero && Third.IsZero;

    public bool IsMonotone => First.HasOneSign;

    public static TaylorBounds operator -(in TaylorBounds a) => new(-a.Value, -a.First, -a.Second, -a.Third);

    public static TaylorBounds operator +(in TaylorBounds a, in TaylorBounds b) =>
        new(a.Value + b.Value, a.First + b.First, a.Second + b.Second, a.Third + b.Third);

    public static TaylorBounds operator -(in TaylorBounds a, in TaylorBounds b) =>
        new(a.Value - b.Value, a.First - b.First, a.Second - b.Second, a.Third - b.Third);

    /// <summary>Leibniz's rule.</summary>
    public static TaylorBounds operator *(in TaylorBounds a, in TaylorBounds b) =>
        b.IsConstant ? a.Times(b.Value)
        : a.IsConstant ? b.Times(a.Value)
        : new(
            a.Value * b.Value,
            a.First * b.Value + a.Value * b.First,
            a.Second * b.Value + a.First * b.First * 2 + a.Value * b.Second,
            a.Third * b.Value + (a.Second * b.First + a.First * b.Second) * 3 + a.Value * b.Third
        );

    /// <summary>A function that does not depend on the variable. Its value may still be uncertain.</summary>
    public static TaylorBounds Constant(Bounds value) => new(value, 0, 0, 0);

    public static TaylorBounds Linear(Bounds value, Bounds slope) => new(value, slope, 0, 0);

    public static TaylorBounds Kinked(Bounds value, Bounds slope) =>
        new(value, slope, Bounds.Everything, Bounds.Everything);

    public static TaylorBounds Discontinuous(Bounds value) => Kinked(value, Bounds.Everything);

    /// <summary>The chain rule for g(f), given bounds on g, g′, g″ and g‴ over the values of f.</summary>
    public TaylorBounds Chain(Bounds g, Bounds g1, Bounds g2, Bounds g3)
    {
        if (IsConstant)
        {
            return Constant(g);
        }
        Bounds square = First.Square();
        return new(
            g,
            g1 * First,
            g2 * square + g1 * Second,
            g3 * square * First + g2 * First * Second * 3 + g1 * Third
        );
    }

    /// <summary>Bounds that hold for both functions.</summary>
    public TaylorBounds Hull(in TaylorBounds other) =>
        new(Value.Hull(other.Value), First.Hull(other.First), Second.Hull(other.Second), Third.Hull(other.Third));

    /// <summary>The most that f can differ from its chord, over an interval of this length.</summary>
    public double ChordError(double length)
    {
        if (Value.IsEmpty)
        {
            return 0;
        }
        double byCurvature = length * length / 8 * Second.Magnitude;
        double bySlope = length / 4 * First.Width;
        return double.MinNumber(Value.Width, double.MinNumber(byCurvature, bySlope));
    }

    /// <summary>Tighter bounds on f, given its values at the two ends of the interval.</summary>
    public Bounds Enclose(double atStart, double atEnd, double length)
    {
        if (!double.IsFinite(atStart) || !double.IsFinite(atEnd))
        {
            return Value;
        }
        var ends = Bounds.Between(atStart, atEnd);
        if (IsMonotone)
        {
            return ends;
        }
        // A convex function stays below its chord, and a concave one above.
        double error = ChordError(length);
        var aroundChord = new Bounds(
            ends.Low - (Second.High <= 0 ? 0 : error),
            ends.High + (Second.Low >= 0 ? 0 : error)
        );
        return aroundChord.Intersect(Value).Hull(ends);
    }

    private TaylorBounds Times(Bounds factor) => new(Value * factor, First * factor, Second * factor, Third * factor);
}
