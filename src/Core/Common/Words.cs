using System.Text;
using Fastenshtein;

namespace PoroHpc.Common;

/// <summary>Pieces of messages.</summary>
internal static class Words
{
    /// <summary>A number to read, not to compute with: lower-case exponent, few digits.</summary>
    public static string Number(double value, int digits = 6) => value.ToString("g" + digits);

    /// <summary>A fraction as a percentage with two digits.</summary>
    public static string Percent(double fraction) =>
        (Math.Abs(fraction) >= 0.995 ? Math.Round(100 * fraction).ToString("0") : Number(100 * fraction, 2)) + "%";

    public static string Point(ReadOnlySpan<double> coordinates) =>
        $"({string.Join(", ", Array.ConvertAll(coordinates.ToArray(), value => Number(value)))})";

    /// <summary>Users' text, quoted, on one line and cut short.</summary>
    public static string Quote(string text) => $"\"{OneLine(text)}\"";

    /// <summary>Users' text, on one line and cut short.</summary>
    public static string OneLine(string text) =>
        string.Concat(text.Take(60).Select(c => char.IsControl(c) ? ' ' : c)) + (text.Length > 60 ? "..." : "");

    /// <summary>Users' text as one word of a command that they may paste into a shell.</summary>
    public static string ForShell(string text) =>
        text.Length > 0 && text.All(c => char.IsLetterOrDigit(c) || "_-+./:,@".Contains(c))
            ? text
            : $"'{text.Replace("'", "'\\''")}'";

    /// <summary>Suggests the nearest of the known words if one is near, and lists them otherwise.</summary>
    public static string Suggest(string word, IEnumerable<string> known)
    {
        string[] choices = [.. known];
        string given = word[..Math.Min(word.Length, 60)].ToLowerInvariant();
        string? nearest = choices.MinBy(choice => Levenshtein.Distance(given, choice.ToLowerInvariant()));
        return nearest is not null && Levenshtein.Distance(given, nearest.ToLowerInvariant()) <= Math.Max(2, given.Length / 3)
            ? $"did you mean {nearest}?"
            : $"use one of {string.Join(", ", choices.Take(40))}";
    }

    /// <summary>Aligned plain text: the first column to the left, the others to the right.</summary>
    public static string Table(IReadOnlyList<IReadOnlyList<string>> rows)
    {
        int[] widths = [.. Enumerable.Range(0, rows[0].Count).Select(column => rows.Max(row => row[column].Length))];
        var text = new StringBuilder();
        foreach (IReadOnlyList<string> row in rows)
        {
            text.AppendJoin("  ", row.Select((cell, i) => i == 0 ? cell.PadRight(widths[i]) : cell.PadLeft(widths[i])));
            text.Append('\n');
        }
        return text.ToString().TrimEnd('\n');
    }
}
