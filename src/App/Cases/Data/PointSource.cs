using System.Runtime.CompilerServices;
using PoroHpc.Cases.Tables;
using PoroHpc.Meshes.Content;
using PoroHpc.Meshes.Scattered;

namespace PoroHpc.Cases.Data;

/// <summary>A definition that is a table of values at points.</summary>
internal sealed record PointSource(string Name, string Key, string Path, ColumnName Column, bool IsLinear)
    : DataSource(Name, Key)
{
    public const long MaxBytes = 500 << 20;

    // The delimiter and the header are told from this many lines.
    private const int HeadLines = 300;

    public PointTable Read(int dimension, Action<string> warn) =>
        Parse(InputFile.ReadText(Path, MaxBytes), dimension, warn);

    /// <param name="dimension">The mesh's.</param>
    public PointTable Parse(string text, int dimension, Action<string> warn)
    {
        Sheet head = TableFile.Parse(text[..StartOfLine(text, HeadLines + 1)], Path, "such as x, y and a value");
        var columns = new PointColumns(head, Column, dimension, warn);
        int firstLine = head.Data[0].Line;
        PointTable table = ReadRows(new LongTable(head, text, StartOfLine(text, firstLine), firstLine), columns);
        return table.Count == 0 ? throw new InputFailure($"{Path} has no value in column {columns.Value + 1}")
            : dimension == 2 && table.Has(2) ? Flattened(table, columns.OfAxis[2])
            : table;
    }

    // Lines count from 1.
    private static int StartOfLine(string text, int line)
    {
        int start = 0;
        for (; line > 1 && start < text.Length; line--)
        {
            start = text.IndexOf('\n', start) is int end and >= 0 ? end + 1 : text.Length;
        }
        return start;
    }

    [MethodImpl(Kernel.Hot)]
    private PointTable ReadRows(LongTable rows, PointColumns columns)
    {
        List<double> coordinates = [];
        List<double> values = [];
        while (rows.MoveNext())
        {
            // A gap is no fault where the case has picked the column.
            if (Column.Text is not null && rows.IsGap(columns.Value))
            {
                continue;
            }
            foreach (int column in columns.OfAxis)
            {
                // Adding zero turns -0 into 0.
                coordinates.Add(column < 0 ? 0 : rows.Number(column, limit: MeshContent.LargestCoordinate) + 0.0);
            }
            values.Add(rows.Number(columns.Value, limit: double.MaxValue));
        }
        rows.CheckMarks();
        return new PointTable(Path, columns.Axes, [.. coordinates], [.. values]);
    }

    private PointTable Flattened(PointTable table, int column)
    {
        if (table.Box is var box && box.Size.Z > 1e-9 * Math.Max(box.Size.X, box.Size.Y))
        {
            throw new InputFailure(
                $"{Path}: z, in column {column + 1}, varies, and the mesh is 2D, with the axes x and y. Name the columns of the "
                    + "coordinates x and y, and pick that of the values with \"column\""
            );
        }
        for (int point = 0; point < table.Count; point++)
        {
            table.Coordinates[3 * point + 2] = 0;
        }
        return table with { Axes = table.Axes & 0b11 };
    }
}
