using PoroHpc.Results;

namespace PoroHpc.Cases;

/// <summary>Reads output.lines.</summary>
internal static class LineReader
{
    private const int MostLines = 100;
    private const int MostPoints = 10_000;
    private const int DefaultPoints = 101;
    private const int LongestName = 60;

    // What Linux, macOS or Windows does not allow in a file's name.
    private const string Forbidden = "/\\:*?\"<>|";

    public static ProfileLine[] Read(Section list, int dimension)
    {
        if (list.Items.Length > MostLines)
        {
            throw list.Refuse($"have at most {MostLines} lines");
        }
        List<ProfileLine> lines = [];
        foreach (Section item in list.Items)
        {
            ProfileLine line = ReadLine(item, dimension);
            if (lines.Exists(earlier => earlier.Name.Equals(line.Name, StringComparison.OrdinalIgnoreCase)))
            {
                throw item["name"].Refuse("differ from the names of earlier lines, in more than letter case");
            }
            lines.Add(line);
        }
        int total = lines.Sum(line => line.Points);
        return total <= MostPoints
            ? [.. lines]
            : throw new InputFailure($"{list.Key} has {total} points in all; it must have at most {MostPoints}");
    }

    private static ProfileLine ReadLine(Section item, int dimension)
    {
        string name = item["name"].Text();
        if (name.Length > LongestName || name[0] == '.' || name.Any(c => char.IsControl(c) || Forbidden.Contains(c)))
        {
            throw item["name"]
                .Refuse(
                    $"serve as a file name: at most {LongestName} characters, no dot in front, and none of {Forbidden}"
                );
        }
        var line = new ProfileLine(
            item.Key,
            name,
            item["from"].Point(dimension),
            item["to"].Point(dimension),
            item["points"].Optional?.Integer(2, MostPoints) ?? DefaultPoints
        );
        return line.Length > 0 && double.IsFinite(line.Length)
            ? line
            : throw new InputFailure(
                $"{item.Key} runs from {Words.Point(line.From)} to {Words.Point(line.To)}; its length must be finite and "
                    + "more than 0. For a single point, use output.probes"
            );
    }
}
