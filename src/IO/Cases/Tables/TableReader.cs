using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.Json.Nodes;
using PoroHpc.Formulas;
using PoroHpc.Models;
using PoroHpc.Storage;

namespace PoroHpc.Cases;

/// <summary>A definition that is a table.</summary>
internal sealed record NamedTable(string Name, string Key, TimeTable Table, IReadOnlyList<string> Doubts)
{
    /// <summary>Differs between any two tables with other rows.</summary>
    public string Identity =>
        $"a table of {Table.Times.Length} rows ({ModelRecord.Digest(MemoryMarshal.AsBytes<double>([.. Table.Times, .. Table.Values]))})";

    /// <summary>A warning if the run would see only the constant before the table's first row or after its last; or null.</summary>
    public string? MissedBy(double end) =>
        Table.Times is [double first, .., double last]
        && Table.Values.ContainsAnyExcept(Table.Values[0])
        && (first >= end || last < 0)
            ? $"{Key} has times from {Words.Number(first, 8)} to {Words.Number(last, 8)}, wholly outside the run from 0 to {Words.Number(end)}, so it is constant. "
                + "Write dates as 2024-12-31, or convert the times with timeScale"
            : null;
}

/// <summary>Reads a definition that is a table, from a file or from the case itself.</summary>
internal sealed class TableReader(CaseFile file, Definitions definitions)
{
    public static readonly string[] Keys = ["table", "file", "column", "timeColumn", "start", "timeScale"];

    /// <summary>Those that have been read.</summary>
    public List<NamedTable> Tables { get; } = [];

    /// <summary>Leaves the rows for when all names are known.</summary>
    public void Define(string name, Section definition)
    {
        definition.Either("table", "file", required: false);
        definitions.Add(name, () => Expr.Of(Read(name, definition)), definition.Key);
    }

    private JsonObject Written(string name) => file.Find("definitions")![name]!.AsObject();

    private TimeTable Read(string name, Section definition)
    {
        var choice = new TableChoice(
            ColumnName.At(definition["column"]),
            ColumnName.At(definition["timeColumn"]),
            definition["start"].Key,
            definition["start"].Optional?.Text("be a date such as 2024-12-31"),
            definition["timeScale"].Optional?.Number(Interval.Positive) ?? 1
        );
        string? path = definition["file"].Optional is { } given ? file.Resolve(given.Text(), given.Key) : null;
        Sheet sheet = path is null
            ? Inline(name, definition["table"])
            : TableFile.Parse(InputFile.ReadText(path, TableFile.MaxBytes), path);
        (double[] times, double[] values) = TableValues.Read(sheet, choice);
        Tables.Add(new NamedTable(name, definition.Key, new TimeTable(times, values), sheet.Doubts));
        return Tables[^1].Table;
    }

    // The rows are read from the JSON itself, since a key of the configuration for each number would take gigabytes.
    private Sheet Inline(string name, Section table)
    {
        JsonNode node = Written(name)
            .First(member => member.Value is not null && member.Key.Equals("table", StringComparison.OrdinalIgnoreCase))
            .Value!;
        using var json = JsonDocument.Parse(node.ToJsonString());
        if (json.RootElement.ValueKind != JsonValueKind.Array || json.RootElement.GetArrayLength() == 0)
        {
            throw new InputFailure($"{table.Key} must be a list with at least one row, such as [[0, 0], [60, 1e4]]");
        }
        List<Row> rows = [];
        foreach (JsonElement row in json.RootElement.EnumerateArray())
        {
            int index = rows.Count;
            string Text(JsonElement cell, int column) =>
                cell.ValueKind switch
                {
                    JsonValueKind.Null => "",
                    JsonValueKind.String => Evaluated(cell.GetString()!, $"{table.Key}[{index}][{column}]"),
                    _ => cell.GetRawText(),
                };
            rows.Add(
                row.ValueKind == JsonValueKind.Array
                    ? new Row(index, [.. row.EnumerateArray().Select(Text)])
                    : throw new InputFailure(
                        $"{table.Key}[{index}] is {Words.OneLine(row.GetRawText())}; it must be a pair [time, value]"
                    )
            );
        }
        RefuseDatesAsFormulas(json.RootElement, table.Key);
        return new Sheet(table.Key, [], rows, Delimiter: "", row => $"{table.Key}[{row.Line}]");
    }

    // One cell such as 1/2/24 may be arithmetic, but hardly two in a column.
    private static void RefuseDatesAsFormulas(JsonElement rows, string key)
    {
        HashSet<int> columnsWithOne = [];
        foreach ((int index, JsonElement row) in rows.EnumerateArray().Index())
        {
            foreach ((int column, JsonElement cell) in row.EnumerateArray().Index())
            {
                string text = cell.ValueKind == JsonValueKind.String ? cell.GetString()! : "";
                if (Cell.IsSurelyDate(text) || (Cell.LooksLikeDate(text) && !columnsWithOne.Add(column)))
                {
                    throw new InputFailure(
                        $"{key}[{index}][{column}] is {Words.Quote(text)}; write dates as 2024-12-31, "
                            + "and arithmetic with spaces, as in 10 / 12 / 24"
                    );
                }
            }
        }
    }

    private string Evaluated(string text, string key) =>
        Cell.Date(text) is not null ? text
        : definitions.Parse(text, key) is { IsConstant: true } value ? $"{value.Number:R}"
        : throw new InputFailure($"{key} is {Words.Quote(text)}; it must be a number, or a formula of constants");
}
