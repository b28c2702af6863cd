using System.Text.RegularExpressions;
using PoroHpc.Storage;

namespace PoroHpc.Results;

/// <summary>The history.csv of a results folder, read back.</summary>
internal sealed partial class HistoryTable
{
    private readonly Dictionary<string, int> _columnOfCell = [];
    private readonly double[][] _rows = [];

    public HistoryTable(string folder)
    {
        string path = Path.Combine(folder, ResultFolder.History);
        if (File.Exists(path) && File.ReadLines(path).FirstOrDefault() is { } header)
        {
            MatchCollection cells = Cell().Matches(header);
            foreach ((int column, Match cell) in cells.Index())
            {
                _columnOfCell.TryAdd(cell.Value, column);
            }
            _rows = [.. File.ReadLines(path).Skip(1).Select(Csv.Numbers).Where(row => row.Length == cells.Count)];
        }
    }

    /// <summary>A column's values, with NaN for an empty cell. A column that is not there has none.</summary>
    public double[] this[string name] =>
        _columnOfCell.TryGetValue(Csv.Row([name]).TrimEnd('\n'), out int column)
            ? Array.ConvertAll(_rows, row => row[column])
            : [];

    [GeneratedRegex("(?:\"[^\"]*\")+|[^,]+")]
    private static partial Regex Cell();
}
