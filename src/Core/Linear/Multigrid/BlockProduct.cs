using System.Runtime.CompilerServices;
using PoroHpc.Meshes;

namespace PoroHpc.Linear;

/// <summary>
/// Products of distributed matrices of blocks. PETSc's own work entry by entry, and take several times as long on
/// elasticity. Every method is collective.
/// </summary>
internal static class BlockProduct
{
    // One row in this many is computed ahead, to see how much room the result needs.
    private const int Sample = 37;

    private delegate SparseRow RowOfResult(int row, ReadOnlySpan<double> values);

    /// <summary>X Y, where X is given by its pattern and values.</summary>
    public static BlockMatrix Of(Communicator world, MatPattern x, ReadOnlySpan<double> xValues, BlockMatrix y)
    {
        var right = new RowsAtHand(world, BlockMatrix.ColumnsOf(world, x), y.Pattern, y.Values);
        var timesY = RowProduct.For(x.RowBlock, right);
        return Gather(x, right, xValues, (row, values) => timesY.Multiply(SparseRow.Of(x, values, row), y.Values));
    }

    /// <summary>PᵀKP. Each row of PᵀK is used at once, since all of them together would take several times the memory of K.</summary>
    public static BlockMatrix Galerkin(Communicator world, MatPattern k, ReadOnlySpan<double> kValues, BlockMatrix p)
    {
        BlockMatrix r = p.Transposed(world);
        var middle = new RowsAtHand(world, BlockMatrix.ColumnsOf(world, r.Pattern), k, kValues);
        var right = new RowsAtHand(world, middle.Columns, p.Pattern, p.Values);
        var timesK = RowProduct.For(r.Pattern.RowBlock, middle);
        var timesP = RowProduct.For(r.Pattern.RowBlock, right);
        return Gather(
            r.Pattern,
            right,
            kValues,
            (row, values) => timesP.Multiply(timesK.Multiply(SparseRow.Of(r.Pattern, r.Values, row), values), p.Values)
        );
    }

    [MethodImpl(Kernel.Hot)]
    private static BlockMatrix Gather(
        MatPattern left,
        RowsAtHand right,
        ReadOnlySpan<double> operand,
        RowOfResult rowOf
    )
    {
        int area = left.RowBlock * right.Width;
        long sampled = 0;
        for (int row = Sample / 2; row < left.Rows; row += Sample)
        {
            sampled += rowOf(row, operand).Columns.Length;
        }
        int[] start = new int[left.Rows + 1];
        int[] columns = new int[checked((int)(1.1 * Sample * sampled))];
        double[] values = Session.LargeArray<double>(checked(columns.Length * area));
        int[] placeOf = new int[right.Columns.Count];
        for (int row = 0; row < left.Rows; row++)
        {
            SparseRow result = rowOf(row, operand);
            start[row + 1] = start[row] + result.Columns.Length;
            if (start[row + 1] > columns.Length)
            {
                Array.Resize(ref columns, checked(start[row + 1] + start[row + 1] / 4));
                Array.Resize(ref values, checked(columns.Length * area));
            }
            for (int place = 0; place < result.Columns.Length; place++)
            {
                placeOf[result.Columns[place]] = place;
            }
            Span<int> sorted = columns.AsSpan(start[row]..start[row + 1]);
            result.Columns.CopyTo(sorted);
            sorted.Sort();
            for (int k = start[row]; k < start[row + 1]; k++)
            {
                result.Values.Slice(placeOf[columns[k]] * area, area).CopyTo(values.AsSpan(k * area));
            }
        }
        Numbering nodes = right.Columns;
        var pattern = new MatPattern(
            start,
            columns[..start[^1]],
            nodes.OwnedCount,
            nodes.Ghosts,
            left.RowBlock,
            right.Width
        );
        return new BlockMatrix(pattern, values);
    }
}
