using System.Runtime.CompilerServices;
using PoroHpc.Meshes;
using PoroHpc.MeshFiles;
using PoroHpc.Storage;

namespace PoroHpc.Cases;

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
        string start = text[..StartOfLine(text, HeadLines + 1)];
        Sheet head = TableFile.Parse(start, Path, "such as x, y and a value");
        int firstLine = head.Data[0].Line;
        RefuseLabelsLikeComments(head, text);
        var columns = new PointColumns(head, start[..StartOfLine(start, firstLine)], Column, warn);
        PointTable table = ReadRows(new LongTable(head, text, StartOfLine(text, firstLine), firstLine), columns);
        if (table.Count == 0)
        {
            throw new InputFailure($"{Path} has no value in column {columns.Value + 1}");
        }
        GapCodes.Refuse(table.Values, Path, Column.Key);
        if (IsLinear && int.IsPow2(table.Axes))
        {
            PartJumps(table);
        }
        return dimension == 2 && table.Has(2) ? Flattened(table, columns.OfAxis[2]) : table;
    }

    // In a profile along one axis, two rows in succession at one place make a jump. The second moves on by a hair.
    private static void PartJumps(PointTable profile)
    {
        const double Hair = 1e-6;
        int axis = int.Log2(profile.Axes);
        double[] places = [.. profile.Coordinates.Where((_, k) => k % 3 == axis)];
        double length = places[^1] - places[0];
        if (places.Zip(places.Skip(1)).All(pair => (pair.Second - pair.First) * length >= 0))
        {
            foreach (int row in Enumerable.Range(1, places.Length - 1).Where(row => places[row] == places[row - 1]))
            {
                profile.Coordinates[3 * row + axis] += Hair * length;
            }
        }
    }

    // Where rows begin with a label, one such as #2 could be a label or a row that has been taken out.
    private void RefuseLabelsLikeComments(Sheet head, string text)
    {
        for (
            int at = 0;
            !Cell.IsNumber(head.Data[0][0]) && (at = text.IndexOf("\n#", at, StringComparison.Ordinal) + 1) > 0;

        )
        {
            if (text.AsSpan(at + 1) is [>= '0' and <= '9', ..])
            {
                throw new InputFailure(
                    $"{Path}: line {text.AsSpan(0, at).Count('\n') + 1} begins with # and a digit. Put it in quotes if it is a label, or a space after # if it is a comment"
                );
            }
        }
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
        return new PointTable(Path, columns.Axes, [.. coordinates], [.. values])
        {
            HasUnusualUnit = columns.HasUnusualUnit,
        };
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
