using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace PoroHpc.Linear;

/// <summary>A sparse row of blocks, in any order. Each block is stored column by column.</summary>
internal readonly ref struct SparseRow(ReadOnlySpan<int> columns, ReadOnlySpan<double> values)
{
    public ReadOnlySpan<int> Columns { get; } = columns;

    /// <summary>It may go on past the last block.</summary>
    public ReadOnlySpan<double> Values { get; } = values;

    [MethodImpl(Kernel.Inline)]
    public static SparseRow Of(MatPattern pattern, ReadOnlySpan<double> values, int row) =>
        new(
            pattern.Columns.AsSpan(pattern.RowStart[row]..pattern.RowStart[row + 1]),
            values[(pattern.RowStart[row] * pattern.RowBlock * pattern.ColumnBlock)..]
        );
}

/// <summary>Multiplies one sparse row after another by a matrix Y, as a sum of Y's rows (Gustavson's method).</summary>
internal abstract class RowProduct
{
    /// <param name="height">The rows of a block on the left.</param>
    public static RowProduct For(int height, RowsAtHand right) =>
        (height, right.Height, right.Width) switch
        {
            (1, 1, 1) => new OfBlocks<Block1, Block1, Block1>(right),
            (2, 2, 2) => new OfBlocks<Block2, Block2, Block2>(right),
            (2, 2, 3) => new OfBlocks<Block2, Block2, Block3>(right),
            (3, 2, 2) => new OfBlocks<Block3, Block2, Block2>(right),
            (3, 2, 3) => new OfBlocks<Block3, Block2, Block3>(right),
            (3, 3, 3) => new OfBlocks<Block3, Block3, Block3>(right),
            _ => throw new ArgumentException("no multigrid level has blocks of these sizes", nameof(right)),
        };

    /// <summary>left · Y. The result lasts until the next call.</summary>
    /// <param name="rightValues">Those of this rank's rows of Y.</param>
    public abstract SparseRow Multiply(SparseRow left, ReadOnlySpan<double> rightValues);

    private sealed class OfBlocks<TRow, TInner, TColumn>(RowsAtHand right) : RowProduct
        where TRow : struct, IBlock
        where TInner : struct, IBlock
        where TColumn : struct, IBlock
    {
        // For each column of Y, its place in the result plus one, or 0 while it has none.
        private readonly int[] _places = new int[right.Columns.Count];
        private int[] _columns = [];

        // Each column of a block is summed in one vector, whose spare lanes stay zero.
        private Lanes[] _sums = [];
        private double[] _values = [];

        [MethodImpl(Kernel.Hot)]
        public override SparseRow Multiply(SparseRow left, ReadOnlySpan<double> rightValues)
        {
            int[] places = _places;
            int count = 0;
            for (int k = 0; k < left.Columns.Length; k++)
            {
                ReadOnlySpan<int> columns = right.ColumnsOf(left.Columns[k]);
                if (count + columns.Length >= _columns.Length)
                {
                    Grow(2 * (count + columns.Length + 1));
                }
                ReadOnlySpan<double> x = left.Values.Slice(k * TRow.Size * TInner.Size, TRow.Size * TInner.Size);
                Lanes x0 = Column(x, 0);
                Lanes x1 = TInner.Size > 1 ? Column(x, 1) : default;
                Lanes x2 = TInner.Size > 2 ? Column(x, 2) : default;
                ref double y = ref Unchecked.Start(right.ValuesOf(left.Columns[k], rightValues));
                ref int found = ref Unchecked.Start(_columns);
                ref Lanes allSums = ref Unchecked.Start(_sums);
                foreach (int column in columns)
                {
                    // Whether a column is new cannot be foreseen, so this finds its place without a branch.
                    int place = places[column];
                    int isNew = place == 0 ? 1 : 0;
                    Unsafe.Add(ref found, count) = column;
                    count += isNew;
                    place += isNew * count;
                    places[column] = place;
                    ref Lanes sums = ref Unsafe.Add(ref allSums, (place - 1) * TColumn.Size);
                    for (int j = 0; j < TColumn.Size; j++)
                    {
                        AddProduct(ref Unsafe.Add(ref sums, j), x0, x1, x2, ref Unsafe.Add(ref y, j * TInner.Size));
                    }
                    y = ref Unsafe.Add(ref y, TInner.Size * TColumn.Size);
                }
            }
            return Collect(count);
        }

        [MethodImpl(Kernel.Inline)]
        private static Lanes Column(ReadOnlySpan<double> block, int j) =>
            Vector256.Create(
                block[j * TRow.Size],
                TRow.Size > 1 ? block[j * TRow.Size + 1] : 0,
                TRow.Size > 2 ? block[j * TRow.Size + 2] : 0,
                0
            );

        // sum += X y, for the columns of a block X and one column y.
        [MethodImpl(Kernel.Inline)]
        private static void AddProduct(ref Lanes sum, Lanes x0, Lanes x1, Lanes x2, ref double y)
        {
            Lanes result = Vector256.MultiplyAddEstimate(x0, Vector256.Create(y), sum);
            if (TInner.Size > 1)
            {
                result = Vector256.MultiplyAddEstimate(x1, Vector256.Create(Unsafe.Add(ref y, 1)), result);
            }
            if (TInner.Size > 2)
            {
                result = Vector256.MultiplyAddEstimate(x2, Vector256.Create(Unsafe.Add(ref y, 2)), result);
            }
            sum = result;
        }

        // Leaves the sums and the places zero again. Each store overwrites the spare lanes of the one before.
        [MethodImpl(Kernel.Hot)]
        private SparseRow Collect(int count)
        {
            for (int j = 0; j < count * TColumn.Size; j++)
            {
                _sums[j].CopyTo(_values, j * TRow.Size);
                _sums[j] = default;
            }
            ReadOnlySpan<int> columns = _columns.AsSpan(0, count);
            foreach (int column in columns)
            {
                _places[column] = 0;
            }
            return new SparseRow(columns, _values);
        }

        private void Grow(int blocks)
        {
            Array.Resize(ref _columns, blocks);
            Array.Resize(ref _sums, blocks * TColumn.Size);
            _values = new double[blocks * TRow.Size * TColumn.Size + Lanes.Count];
        }
    }
}
