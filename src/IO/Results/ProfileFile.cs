using System.Text;
using PoroHpc.Measures;
using PoroHpc.Storage;

namespace PoroHpc.Results;

/// <summary>lines/NAME.csv, on the root: a row for each output time and point of a line.</summary>
internal sealed class ProfileFile : IDisposable
{
    /// <summary>The columns before those of the sampled quantities.</summary>
    public static readonly string[] Leading = ["time", "distance", "x", "y", "z"];

    private const string Subfolder = "lines";

    private readonly GrowingFile _file;
    private readonly double[] _row;
    private readonly byte[] _text;

    private ProfileFile(string folder, ProfileLine line, string[] quantities, List<string> rows)
    {
        Line = line;
        RowCount = rows.Count;
        Directory.CreateDirectory(Path.Combine(folder, Subfolder));
        string start = Header(quantities) + string.Concat(rows.Select(row => row + "\n"));
        _file = new GrowingFile(Path.Combine(folder, NameOf(line)), start);
        _row = new double[Leading.Length + quantities.Length];
        _text = new byte[line.Points * _row.Length * Csv.MostBytesOfNumber];
    }

    public ProfileLine Line { get; }

    public int RowCount { get; private set; }

    /// <summary>Relative to the results folder.</summary>
    public static string NameOf(ProfileLine line) => $"{Subfolder}/{line.Name}.csv";

    /// <summary>The profiles in a results folder, named relative to it. They are known by their first columns.</summary>
    public static IEnumerable<string> FilesIn(string folder)
    {
        string lines = Path.Combine(folder, Subfolder);
        return (Directory.Exists(lines) ? Directory.GetFiles(lines, "*.csv") : [])
            .Where(IsProfile)
            .Select(path => $"{Subfolder}/{Path.GetFileName(path)}");
    }

    public static ProfileFile Create(string folder, ProfileLine line, string[] quantities) =>
        new(folder, line, quantities, []);

    /// <summary>Keeps the file's whole rows up to a time.</summary>
    public static ProfileFile Resume(string folder, ProfileLine line, string[] quantities, double time)
    {
        string path = Path.Combine(folder, NameOf(line));
        string text = File.Exists(path) ? InputFile.ReadText(path, int.MaxValue / 2) : "";
        string header = Header(quantities);
        if (!text.StartsWith(header, StringComparison.Ordinal) && !header.StartsWith(text, StringComparison.Ordinal))
        {
            throw new InputFailure($"{path} has other columns than {line.Key} gives; move that file away");
        }
        bool IsKept(string row) =>
            row.AsSpan().Count(',') == Leading.Length + quantities.Length - 1
            && double.TryParse(row.AsSpan(0, row.IndexOf(',')), out double rowTime)
            && rowTime <= time;
        // What follows the last line end is a torn row, or nothing.
        return new(folder, line, quantities, [.. text.Split('\n')[..^1].Where(IsKept)]);
    }

    /// <summary>Adds the rows of one time, all or none.</summary>
    /// <param name="first">The index of the line's first point among the samples.</param>
    public void Append(double time, Probes samples, int first)
    {
        int length = 0;
        for (int point = 0; point < Line.Points; point++)
        {
            _row[0] = time;
            _row[1] = Line.Distance(point);
            samples.All[first + point].At.CopyTo(_row, 2);
            samples.CopyValues(first + point, _row.AsSpan(Leading.Length));
            length += Csv.WriteRow(_row, _text.AsSpan(length));
        }
        _file.Append(_text.AsSpan(0, length));
        RowCount += Line.Points;
    }

    /// <summary>Waits until all rows so far are on the disk.</summary>
    public void Secure() => _file.Secure();

    public void Dispose() => _file.Dispose();

    private static string Header(string[] quantities) => Csv.Row([.. Leading, .. quantities]);

    private static bool IsProfile(string path)
    {
        byte[] expected = Encoding.ASCII.GetBytes(string.Join(',', Leading) + ",");
        if (new FileInfo(path) is not { LinkTarget: null } info || info.Length < expected.Length)
        {
            return false;
        }
        byte[] start = new byte[expected.Length];
        using FileStream file = File.OpenRead(path);
        file.ReadExactly(start);
        return start.AsSpan().SequenceEqual(expected);
    }
}
