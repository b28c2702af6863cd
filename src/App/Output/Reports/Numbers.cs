namespace PoroHpc.Output.Reports;

/// <summary>Numbers for a page's reader, in the style of Assets/numbers.js.</summary>
internal static class Numbers
{
    /// <summary>Such as 2500, 0.012 or 1.25e7.</summary>
    public static string Text(double value, int digits = 6)
    {
        double rounded = double.Parse(Words.Number(value, digits)) + 0.0;
        bool isPlain =
            Math.Abs(rounded) is 0 or (>= 1e-3 and < 1e6) || (digits > 6 && Math.Abs(rounded) is >= 1 and < 1e9);
        return rounded.ToString(isPlain ? "0.##############" : "0.##############e0");
    }
}
