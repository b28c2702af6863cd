namespace PoroHpc.Output.Reports;

/// <summary>Numbers for a page's reader, in the style of Assets/numbers.js.</summary>
internal static class Numbers
{
    /// <summary>Such as 2500, 0.012 or 1.25e7.</summary>
    public static string Text(double value, int digits = 6)
    {
        double rounded = double.Parse(Words.Number(value, digits)) + 0.0;
        string plain = rounded.ToString("0.##############");
        string scientific = rounded.ToString("0.##############e0");
        double size = Math.Abs(rounded);
        // Far from the origin, an axis needs more than six digits, and 5400001 reads better than 5.400001e6.
        bool isPlain =
            size is 0 or (>= 1e-3 and < 1e6) || (digits > 6 && size >= 1 && plain.Length < scientific.Length);
        return isPlain ? plain : scientific;
    }
}
