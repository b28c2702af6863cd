namespace PoroHpc.Output;

internal static class Csv
{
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
