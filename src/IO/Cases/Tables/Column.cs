namespace PoroHpc.Cases;

/// <summary>A column of a table: its names, and what its cells show of it.</summary>
/// <param name="index">Counted from 0.</param>
internal sealed class Column(Sheet sheet, int index)
{
    // The kind of a column is told from this many cells.
    private const int Sample = 100;

    public int Index => index;

    /// <summary>One from each header that has one.</summary>
    public IEnumerable<string> Names => sheet.Headers.Select(header => header[index]).Where(name => name.Length > 0);

    /// <summary>Those that are no gaps.</summary>
    public IEnumerable<string> Cells => sheet.Data.Select(row => row[index]).Where(cell => !Cell.IsGap(cell));

    public string First => sheet.Data[0][index];

    public bool HasDates => Cell.Date(First) is not null;

    public bool Varies => Cells.Distinct().Skip(1).Any();

    /// <summary>For each row its number, the seconds of its date or clock, or NaN.</summary>
    public double[] Readings => field ??= [.. sheet.Data.Select(row => Cell.Reading(row[index]))];

    /// <summary>Whether it grows as times do: it never falls, and no three rows are equal.</summary>
    public bool Ascends =>
        Array.FindAll(Readings, double.IsFinite) is [double first, .., double last] readings
        && first < last
        && Enumerable.Range(0, readings.Length).All(k => Follows(readings, k));

    /// <summary>Whether it grows by one from row to row, as row numbers do.</summary>
    public bool CountsRows =>
        Readings is [double first, _, ..]
        && double.IsInteger(first)
        && Readings.Zip(Readings.Skip(1)).All(pair => pair.Second == pair.First + 1);

    /// <summary>The same, with some rows lost.</summary>
    public bool MostlyCountsRows =>
        Array.TrueForAll(Readings, double.IsInteger)
        && 2 * Readings.Zip(Readings.Skip(1)).Count(pair => pair.Second == pair.First + 1) >= Readings.Length;

    /// <summary>Whether a time may follow those before it. Two may be equal, for a jump.</summary>
    public static bool Follows(double[] times, int k) =>
        k == 0 || (times[k] >= times[k - 1] && (k == 1 || times[k] > times[k - 2]));

    public bool IsNamed(Func<string, bool> test) => Names.Any(test);

    public bool Holds(Func<string, bool> test) => Cells.Take(Sample).Any(test);

    public override string ToString() =>
        Names.FirstOrDefault() is { } name ? $"{index + 1} ({Words.OneLine(name)})" : $"{index + 1}";
}
