using System.Text;
using Microsoft.Win32.SafeHandles;

namespace PoroHpc.Output;

/// <summary>history.csv, on the root. Each row reaches the system at once, whole or not at all.</summary>
internal sealed class History : IDisposable
{
    /// <summary>The columns before those of the probes.</summary>
    public static readonly string[] Leading =
    [
        "step",
        "time",
        "stepSize",
        "iterations",
        "elasticityIterations",
        "pressureIterations",
        "coupledIterations",
    ];

    private readonly SafeFileHandle _file;
    private readonly byte[] _row;
    private long _length;

    /// <param name="kept">The header and any rows to go on from.</param>
    public History(string folder, string kept, int columns)
    {
        string path = Path.Combine(folder, ResultFolder.History);
        Files.Replace(path, kept);
        (_file, _row, _length) = (Files.OpenShared(path), new byte[32 * columns], Encoding.UTF8.GetByteCount(kept));
    }

    public static string[] Columns(Probe[] probes, string[] boundaries, int dimension)
    {
        IEnumerable<string> Vector(string name) => "XYZ"[..dimension].Select(axis => name + axis);
        return
        [
            .. Leading,
            .. probes.SelectMany(probe => Vector(probe.Name + ".displacement").Prepend(probe.Name + ".pressure")),
            .. boundaries.Select(name => name + ".inflow"),
            .. boundaries.SelectMany(name => Vector(name + ".force")),
            "massBalance",
        ];
    }

    /// <summary>The file's header and its rows up to a step, or null if there is no file.</summary>
    public static string? UpTo(string folder, int step, string header)
    {
        string path = Path.Combine(folder, ResultFolder.History);
        if (!File.Exists(path))
        {
            return null;
        }
        string[] lines = InputFile.ReadText(path, int.MaxValue / 2).Split('\n');
        if (lines[0] + "\n" != header)
        {
            throw new InputFailure(
                $"{path} has other columns than this case gives. Resume with the same probes and boundaries, or move that file away"
            );
        }
        // What follows the last line end is a torn row, or nothing.
        return header
            + string.Concat(
                lines[1..Math.Max(1, lines.Length - 1)]
                    .Where(line =>
                        int.TryParse(line.AsSpan(0, Math.Max(0, line.IndexOf(','))), out int number) && number <= step
                    )
                    .Select(line => line + "\n")
            );
    }

    /// <summary>The numbers of a history, column by column.</summary>
    public static double[][] Read(string folder, int columns)
    {
        List<double[]> rows =
        [
            .. File.ReadLines(Path.Combine(folder, ResultFolder.History))
                .Skip(1)
                .Select(line =>
                    Array.ConvertAll(
                        line.Split(','),
                        cell => double.TryParse(cell, out double value) ? value : double.NaN
                    )
                )
                .Where(row => row.Length == columns),
        ];
        return [.. Enumerable.Range(0, columns).Select(column => rows.ConvertAll(row => row[column]).ToArray())];
    }

    public void Append(ReadOnlySpan<double> values)
    {
        int length = 0;
        foreach (double value in values)
        {
            (value + 0.0).TryFormat(_row.AsSpan(length), out int written);
            length += written;
            _row[length++] = (byte)',';
        }
        _row[length - 1] = (byte)'\n';
        try
        {
            Files.Write<byte>(_file, _row.AsSpan(0, length), _length);
            _length += length;
        }
        catch (IOException)
        {
            RandomAccess.SetLength(_file, _length);
            throw;
        }
    }

    public void FlushToDisk() => RandomAccess.FlushToDisk(_file);

    public void Dispose() => _file.Dispose();
}
