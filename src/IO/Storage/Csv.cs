namespace PoroHpc.Storage;

internal static class Csv
{
    /// <summary>Room for any number and the comma after it.</summary>
    public const int MostBytesOfNumber = 32;

    /// <summary>Writes a row of numbers, and returns its length. NaN leaves its cell empty.</summary>
    public static int WriteRow(ReadOnlySpan<double> values, Span<byte> text)
    {
        int length = 0;
        foreach (double value in values)
        {
            (value + 0.0).TryFormat(text[length..], out int written);
            length += double.IsNaN(value) ? 0 : written;
            text[length++] = (byte)',';
        }
        text[length - 1] = (byte)'\n';
        return length;
    }

    /// <summary>The numbers of a row. An empty cell is NaN.</summary>
    public static double[] Numbers(string row) =>
        Array.ConvertAll(row.Split(','), cell => double.TryParse(cell, out double value) ? value : double.NaN);

    /// <summary>A row of cells. Text that a spreadsheet would run as a formula gets an apostrophe in front.</summary>
    public static string Row(IEnumerable<string> cells) =>
        string.Join(
            ',',
            cells.Select(cell =>
            {
                string text =
                    cell is ['=' or '+' or '-' or '@' or '\t' or '\r', ..] && !double.TryParse(cell, out _)
                        ? "'" + cell
                        : cell;
                text = text.ReplaceLineEndings(" ");
                return text.AsSpan().ContainsAny(",\";") ? $"\"{text.Replace("\"", "\"\"")}\"" : text;
            })
        ) + "\n";
}
