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
    public string[][] Table() => Rows(value => Words.Number(value, 4));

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
        string csv = Path.Combine(folder, name + ".csv");
        string report = Path.Combine(folder, ResultFolder.Report);
        string text = findings.ToCsv();
        if (
            !(File.Exists(csv) && File.ReadAllText(csv) == text)
            && _folder.SetAside([name + ".csv", ResultFolder.Report]) is { } aside
        )
        {
            say($"earlier results were moved to {aside}");
        }
        Files.Replace(csv, text);
        Files.Replace(report, page.ToString());
        say($"table: {csv}\nreport: {report}");
    }

    public void Dispose() => _folder.Dispose();
}
