using PoroHpc.Reports;
using PoroHpc.Results;
using PoroHpc.Storage;

namespace PoroHpc.Studies;

/// <summary>A study's findings: the same rows as a table on the screen, a CSV file and a table in the report.</summary>
internal sealed class Findings(params string[] columns)
{
    private readonly List<object?[]> _rows = [];

    /// <summary>Cells are text or numbers; null and NaN stay empty.</summary>
    public void Add(params object?[] cells) => _rows.Add(cells);

    /// <summary>The header and the rows, rounded for reading.</summary>
    public string[][] Table() => Rows(value => Words.Number(value, double.IsInteger(value) ? 12 : 4));

    public string ToCsv() => string.Concat(Rows(value => $"{value}").Select(Csv.Row));

    private string[][] Rows(Func<double, string> format) =>
        [
            columns,
            .. _rows.Select(row =>
                Array.ConvertAll(
                    row,
                    cell =>
                        cell is double value
                            ? double.IsFinite(value)
                                ? format(value)
                                : ""
                            : cell?.ToString() ?? ""
                )
            ),
        ];
}

/// <summary>The folder of a study, held by the root while the study runs.</summary>
internal sealed class StudyOutput(string folder, Action<string> say) : IDisposable
{
    private readonly ResultFolder _folder = new(folder);

    /// <summary>Writes the CSV and the report, after moving aside earlier ones that say something else.</summary>
    public void Write(string name, Findings findings, Page page)
    {
        string report = Path.Combine(folder, ResultFolder.Report);
        WriteFiles(new() { [name + ".csv"] = findings.ToCsv() }, alsoAside: ResultFolder.Report);
        Files.Replace(report, page.ToString());
        say($"table: {Path.Combine(folder, name + ".csv")}\nreport: {report}");
    }

    /// <summary>The same for any texts, by their names.</summary>
    /// <param name="alsoAside">Files that go with the earlier ones.</param>
    public void WriteFiles(Dictionary<string, string> texts, params string[] alsoAside)
    {
        bool IsThere(KeyValuePair<string, string> file) => Path.Combine(folder, file.Key) is var path && File.Exists(path) && File.ReadAllText(path) == file.Value;
        if (!texts.All(IsThere) && _folder.SetAside([.. texts.Keys, .. alsoAside]) is { } aside)
        {
            say($"earlier results were moved to {aside}");
        }
        foreach ((string name, string text) in texts)
        {
            Files.Replace(Path.Combine(folder, name), text);
        }
    }

    public void Dispose() => _folder.Dispose();
}
