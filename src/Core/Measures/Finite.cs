namespace PoroHpc.Measures;

/// <summary>The last guard on what is written: a result that is not finite fails the run.</summary>
internal static class Finite
{
    /// <summary>Values whose squares overflow fail too, since their norms would.</summary>
    public static void Require(ReadOnlySpan<double> values, string name, double time)
    {
        if (!double.IsFinite(Rows.Dot(values, values)))
        {
            throw new NumericalFailure(
                $"at t = {Words.Number(time)}, {name} has overflowed or has no value. Check the sizes of the loads and of the materials' constants"
            );
        }
    }
}
