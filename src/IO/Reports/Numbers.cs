namespace PoroHpc.Reports;

/// <summary>Numbers for a page's reader, in the style of Assets/numbers.js.</summary>
internal static class Numbers
{
    // Values that share more digits differ by round-off.
    private const int MostSharedDigits = 9;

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

    /// <summary>About how many leading digits two values share: 6 for 5400000 and 5400010, and 0 if they are equal.</summary>
    public static int SharedDigits(double a, double b) =>
        a == b
            ? 0
            : (int)Math.Clamp(Math.Ceiling(Math.Log10(Math.Max(Math.Abs(a), Math.Abs(b)) / Math.Abs(b - a))), 0, 12);

    /// <summary>So many digits, or more where values differ only in their later ones, as a high pressure's do.</summary>
    public static int DigitsFor(Extent extent, int digits) =>
        SharedDigits(extent.Low, extent.High) is > 2 and <= MostSharedDigits and int shared
            ? digits + shared - 2
            : digits;

    /// <summary>The fewest digits, and at least these, with which different values read differently.</summary>
    public static int DigitsToTellApart(IEnumerable<double> values, int digits)
    {
        double[] different = [.. values.Distinct()];
        while (digits < 15 && different.DistinctBy(value => Text(value, digits)).Count() < different.Length)
        {
            digits++;
        }
        return digits;
    }

    /// <summary>One of a list's values, with at least these digits, and enough to tell it from its neighbours.</summary>
    public static string TextInList(double[] values, int k, int digits)
    {
        double[] near = values[Math.Max(0, k - 1)..Math.Min(values.Length, k + 2)];
        double unit = Math.Abs(values[k]) * Math.Pow(10, 2 - digits);
        bool isAlone = near.Count(value => Math.Abs(value - values[k]) <= unit) == 1;
        return Text(values[k], isAlone ? digits : DigitsToTellApart(near, digits));
    }

    /// <summary>A point, with enough digits for map coordinates.</summary>
    public static string Point(double[] coordinates) =>
        $"({string.Join(", ", coordinates.Select(value => Text(value, 10)))})";
}
