namespace PoroHpc.Cases;

/// <summary>A column as the case names it: by a header's name, or by a number counted from 1.</summary>
/// <param name="Text">Null if the case does not name it.</param>
internal sealed record ColumnName(string Key, string? Text)
{
    public static ColumnName At(Section key) =>
        new(key.Key, key.Optional?.Text("be a header's name, or a number counted from 1"));
}

/// <summary>The columns of a table that are in use, by their names and numbers.</summary>
internal sealed class ColumnList(Sheet sheet, int[] used)
{
    /// <summary>Null if the case names none.</summary>
    public int? Find(ColumnName name)
    {
        if (name.Text?.Trim() is not { } text)
        {
            return null;
        }
        int[] Named(Func<string, bool> matches) => Array.FindAll(used, column => NamesOf(column).Any(matches));
        int[] found = Named(header => header == text);
        if (int.TryParse(text, out int number))
        {
            found = [.. found.Union(used.Where(column => column == number - 1))];
        }
        found =
            found.Length > 0
                ? found
                : Named(header =>
                    header.Split('(', '[')[0].TrimEnd().Equals(text, StringComparison.OrdinalIgnoreCase)
                    || header.Equals(text, StringComparison.OrdinalIgnoreCase)
                );
        return found is [int only]
            ? only
            : throw new InputFailure(
                $"{name.Key} is {Words.Quote(text)}, and {sheet.Name} has {(found.Length == 0 ? "no such column with data" : "several such columns")}; use one of {Describe()}"
            );
    }

    public IEnumerable<string> NamesOf(int column) => new Column(sheet, column).Names;

    public string Describe() => string.Join(", ", used.Take(40).Select(column => new Column(sheet, column)));
}
