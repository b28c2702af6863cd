namespace PoroHpc.Formulas;

/// <summary>
/// A switch whose branch is step(level, 0), for a function of time, the level, and a monotone step function such as
/// <see cref="Operation.Less"/>. The condition a &lt; b has the level a − b.
/// </summary>
internal sealed class LevelSwitch(Expr level, Operation step, TimeAxis axis, Inactivity inactivity, bool canJump)
    : Switch(axis, inactivity, canJump)
{
    private readonly BoundsProgram _level = new(level);

    protected override Finding ExamineActive(double start, double end)
    {
        TaylorBounds bounds = _level.Over(default, start, end);
        if (bounds.Value.IsEmpty || Branch(bounds.Value.Low) == Branch(bounds.Value.High))
        {
            return Finding.None;
        }
        double atStart = _level.At(default, start);
        double atEnd = _level.At(default, end);
        Bounds range = bounds.Enclose(atStart, atEnd, end - start);
        if (Branch(range.Low) == Branch(range.High))
        {
            return Finding.None;
        }
        double crossings = Math.Abs(Branch(atEnd) - Branch(atStart));
        if (crossings <= 1 && (bounds.IsMonotone || IsFlat(range, start, end)))
        {
            return crossings == 0 ? Finding.None : Finding.One;
        }
        return bounds.First.IsFinite ? Finding.Unknown : Finding.Singular;
    }

    // Bisection down to neighbouring numbers. Positive numbers are in the order of their bits, so 63 halvings do.
    protected override Crossing? Locate(double start, double end)
    {
        double earlier = Branch(_level.At(default, start));
        if (earlier.Equals(Branch(_level.At(default, end))))
        {
            return null;
        }
        long before = BitConverter.DoubleToInt64Bits(start);
        long after = BitConverter.DoubleToInt64Bits(end);
        while (after - before > 1)
        {
            long middle = before + (after - before) / 2;
            if (earlier.Equals(Branch(_level.At(default, BitConverter.Int64BitsToDouble(middle)))))
            {
                before = middle;
            }
            else
            {
                after = middle;
            }
        }
        return new Crossing(BitConverter.Int64BitsToDouble(before), BitConverter.Int64BitsToDouble(after));
    }

    // Whether the level changes by little more than round-off, as where both sides of a condition are the same function.
    // Bounds on such a level are much wider than its true range, so they are allowed more than its slope is.
    private bool IsFlat(Bounds range, double start, double end)
    {
        double roundOff = _level.RoundOff(default, start);
        return range.Width <= 1e4 * roundOff
            && _level.Over(default, start, start).First.Magnitude * (end - start) <= 16 * roundOff;
    }

    private double Branch(double value) => Operations.Apply(step, value, 0, 0);
}
