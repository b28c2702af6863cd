using PoroHpc.Measures;
using PoroHpc.Storage;

namespace PoroHpc.Results;

/// <summary>history.csv, on the root.</summary>
internal sealed class History : IDisposable
{
    private readonly GrowingFile _file;
    private readonly byte[] _row;

    /// <param name="kept">The header and any rows to go on from.</param>
    public History(string folder, string kept, int columns)
    {
        _file = new GrowingFile(Path.Combine(folder, ResultFolder.History), kept);
        _row = new byte[Csv.MostBytesOfNumber * columns];
    }

    /// <summary>The file's header and its whole rows up to a step, and the steps among those that it has lost.</summary>
    public static (string Text, int[] Missing) UpTo(string folder, int step, string[] columns)
    {
        string header = Csv.Row(columns);
        string path = Path.Combine(folder, ResultFolder.History);
        string text = File.Exists(path) ? InputFile.ReadText(path, int.MaxValue / 2) : "";
        // Results of format version 1 end with this column.
        int earlyCount = Array.LastIndexOf(columns, Readings.MassBalance) + 1;
        int stored = text.StartsWith(Csv.Row(columns[..earlyCount]), StringComparison.Ordinal)
            ? earlyCount
            : columns.Length;
        string storedHeader = Csv.Row(columns[..stored]);
        if (
            !text.StartsWith(storedHeader, StringComparison.Ordinal)
            && !header.StartsWith(text, StringComparison.Ordinal)
        )
        {
            throw new InputFailure(
                $"{path} has other columns than this case gives. Resume with the same probes and boundaries, or move that file away"
            );
        }
        var kept = new System.Text.StringBuilder(header);
        bool[] isThere = new bool[step + 1];
        // What follows the last line end is a torn row, or nothing.
        foreach (string line in text[Math.Min(text.Length, storedHeader.Length)..].Split('\n')[..^1])
        {
            if (
                int.TryParse(line.AsSpan(0, Math.Max(0, line.IndexOf(','))), out int number)
                && number >= 0
                && number <= step
                && line.AsSpan().Count(',') == stored - 1
            )
            {
                isThere[number] = true;
                kept.Append(line).Append(',', columns.Length - stored).Append('\n');
            }
        }
        return (kept.ToString(), [.. Enumerable.Range(0, step + 1).Where(number => !isThere[number])]);
    }

    /// <summary>A value that is NaN leaves its cell empty.</summary>
    public void Append(ReadOnlySpan<double> values) => _file.Append(_row.AsSpan(0, Csv.WriteRow(values, _row)));

    /// <summary>Waits until all rows so far are on the disk.</summary>
    public void Secure() => _file.Secure();

    public void Dispose() => _file.Dispose();
}
