using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using PoroHpc.Meshes;
using PoroHpc.Solvers.Kernels;

namespace PoroHpc.Solvers.Multigrid;

/// <summary>
/// The product X Y of two distributed matrices of blocks, row by row (Gustavson's method). PETSc's own works entry by
/// entry, and takes several times as long on elasticity.
/// </summary>
internal sealed class BlockProduct
{
    private readonly MatPattern _left;
    private readonly BlockMatrix _right;

    // Y's rows for all of X's local columns: its own, then those fetched from other ranks. Their columns are the result's.
    private readonly int _ownRows;
    private readonly int[] _start;
    private readonly int[] _columns;
    private readonly double[] _fetched;
    private readonly Numbering _resultColumns;

    private BlockProduct(Communicator world, MatPattern left, BlockMatrix right)
    {
        _left = left;
        _right = right;
        _ownRows = right.Pattern.Rows;
        Numbering inner = BlockMatrix.ColumnsOf(world, left);
        Numbering columns = BlockMatrix.ColumnsOf(world, right.Pattern);
        Parcel fetched = right.FetchRows(world, inner, columns);
        _fetched = fetched.Values;
        _resultColumns = Numbering.Covering(columns.Offsets, world.Rank, [.. columns.Ghosts, .. fetched.Columns]);
        int own = right.Pattern.RowStart[^1];
        _start = [.. right.Pattern.RowStart, .. new int[inner.Ghosts.Length]];
        _columns =
        [
            .. right.Pattern.Columns.AsSpan(0, own),
            .. Array.ConvertAll(fetched.Columns, _resultColumns.Local),
        ];
        for (int k = 0; k < own && columns.Ghosts.Length > 0; k++)
        {
            _columns[k] = _resultColumns.Local(columns.Global(_columns[k]));
        }
        foreach (long ghost in fetched.Rows)
        {
            _start[inner.OwnedCount + ghost + 1]++;
        }
        for (int row = inner.OwnedCount; row < inner.Count; row++)
        {
            _start[row + 1] += _start[row];
        }
    }

    /// <summary>Collective.</summary>
    public static BlockMatrix Of(
        Communicator world,
        MatPattern left,
        ReadOnlySpan<double> leftValues,
        BlockMatrix right
    )
    {
        var product = new BlockProduct(world, left, right);
        MatPattern pattern = product.FindPattern();
        var result = new BlockMatrix(pattern, Session.LargeArray<double>(pattern.ValueCount));
        switch (left.RowBlock, left.ColumnBlock, pattern.ColumnBlock)
        {
            case (1, 1, 1):
                product.AccumulateScalars(leftValues, result);
                break;
            case (2, 2, 3):
                product.AccumulateBlocks<Block2, Block2>(leftValues, result);
                break;
            case (3, 2, 3):
                product.AccumulateBlocks<Block3, Block2>(leftValues, result);
                break;
            case (3, 3, 3):
                product.AccumulateBlocks<Block3, Block3>(leftValues, result);
                break;
            default:
                throw new ArgumentException("no multigrid level has blocks of these sizes", nameof(right));
        }
        return result;
    }

    [MethodImpl(Kernel.Hot)]
    private MatPattern FindPattern()
    {
        int[] start = new int[_left.Rows + 1];
        int[] lastRow = new int[_resultColumns.Count];
        Array.Fill(lastRow, -1);
        List<int> found = new(_left.RowStart[^1]);
        for (int row = 0; row < _left.Rows; row++)
        {
            foreach (int inner in _left.Columns.AsSpan(_left.RowStart[row].._left.RowStart[row + 1]))
            {
                foreach (int column in ColumnsOfRow(inner))
                {
                    if (lastRow[column] != row)
                    {
                        lastRow[column] = row;
                        found.Add(column);
                    }
                }
            }
            CollectionsMarshal.AsSpan(found)[start[row]..].Sort();
            start[row + 1] = found.Count;
        }
        return new MatPattern(
            start,
            [.. found],
            _resultColumns.OwnedCount,
            _resultColumns.Ghosts,
            _left.RowBlock,
            _right.Pattern.ColumnBlock
        );
    }

    [MethodImpl(Kernel.Hot)]
    private void AccumulateScalars(ReadOnlySpan<double> leftValues, BlockMatrix result)
    {
        double[] sums = new double[_resultColumns.Count];
        MatPattern pattern = result.Pattern;
        for (int row = 0; row < _left.Rows; row++)
        {
            for (int k = _left.RowStart[row]; k < _left.RowStart[row + 1]; k++)
            {
                ReadOnlySpan<int> columns = ColumnsOfRow(_left.Columns[k]);
                ReadOnlySpan<double> y = ValuesOfRow(_left.Columns[k], 1)[..columns.Length];
                double x = leftValues[k];
                for (int n = 0; n < columns.Length; n++)
                {
                    sums[columns[n]] += x * y[n];
                }
            }
            for (int entry = pattern.RowStart[row]; entry < pattern.RowStart[row + 1]; entry++)
            {
                result.Values[entry] = sums[pattern.Columns[entry]];
                sums[pattern.Columns[entry]] = 0;
            }
        }
    }

    // Y's blocks have three columns. Each column of a sum is one vector, whose spare lanes stay zero.
    [MethodImpl(Kernel.Hot)]
    private void AccumulateBlocks<TRow, TInner>(ReadOnlySpan<double> leftValues, BlockMatrix result)
        where TRow : struct, IBlock
        where TInner : struct, IBlock
    {
        var allSums = new Vector256<double>[3 * _resultColumns.Count];
        MatPattern pattern = result.Pattern;
        for (int row = 0; row < _left.Rows; row++)
        {
            for (int k = _left.RowStart[row]; k < _left.RowStart[row + 1]; k++)
            {
                ReadOnlySpan<double> x = leftValues.Slice(k * TRow.Size * TInner.Size, TRow.Size * TInner.Size);
                Vector256<double> x0 = Column<TRow>(x, 0);
                Vector256<double> x1 = Column<TRow>(x, 1);
                Vector256<double> x2 = TInner.Size == 3 ? Column<TRow>(x, 2) : default;
                ref double y = ref Unchecked.Start(ValuesOfRow(_left.Columns[k], 3 * TInner.Size));
                foreach (int column in ColumnsOfRow(_left.Columns[k]))
                {
                    Span<Vector256<double>> sums = allSums.AsSpan(3 * column, 3);
                    sums[0] = PlusProduct<TInner>(sums[0], x0, x1, x2, ref y);
                    sums[1] = PlusProduct<TInner>(sums[1], x0, x1, x2, ref Unsafe.Add(ref y, TInner.Size));
                    sums[2] = PlusProduct<TInner>(sums[2], x0, x1, x2, ref Unsafe.Add(ref y, 2 * TInner.Size));
                    y = ref Unsafe.Add(ref y, 3 * TInner.Size);
                }
            }
            for (int entry = pattern.RowStart[row]; entry < pattern.RowStart[row + 1]; entry++)
            {
                Span<Vector256<double>> sums = allSums.AsSpan(3 * pattern.Columns[entry], 3);
                Span<double> block = result.Values.AsSpan(entry * 3 * TRow.Size, 3 * TRow.Size);
                for (int j = 0; j < 3; j++)
                {
                    new DoubleNode<TRow>(sums[j][0], sums[j][1], sums[j][2]).Store(ref block[j * TRow.Size]);
                    sums[j] = default;
                }
            }
        }
    }

    [MethodImpl(Kernel.Inline)]
    private static Vector256<double> Column<TRow>(ReadOnlySpan<double> block, int j)
        where TRow : struct, IBlock =>
        Vector256.Create(
            block[j * TRow.Size],
            block[j * TRow.Size + 1],
            TRow.Size == 3 ? block[j * TRow.Size + 2] : 0,
            0
        );

    // sum + X y, for the columns of a block X and one column y.
    [MethodImpl(Kernel.Inline)]
    private static Vector256<double> PlusProduct<TInner>(
        Vector256<double> sum,
        Vector256<double> x0,
        Vector256<double> x1,
        Vector256<double> x2,
        ref double y
    )
        where TInner : struct, IBlock
    {
        sum = Vector256.MultiplyAddEstimate(x0, Vector256.Create(y), sum);
        sum = Vector256.MultiplyAddEstimate(x1, Vector256.Create(Unsafe.Add(ref y, 1)), sum);
        return TInner.Size == 3 ? Vector256.MultiplyAddEstimate(x2, Vector256.Create(Unsafe.Add(ref y, 2)), sum) : sum;
    }

    [MethodImpl(Kernel.Inline)]
    private ReadOnlySpan<int> ColumnsOfRow(int row) => _columns.AsSpan(_start[row], _start[row + 1] - _start[row]);

    // From the row's first block on.
    [MethodImpl(Kernel.Inline)]
    private ReadOnlySpan<double> ValuesOfRow(int row, int area) =>
        row < _ownRows
            ? _right.Values.AsSpan(_start[row] * area)
            : _fetched.AsSpan((_start[row] - _start[_ownRows]) * area);
}
