using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using PoroHpc.Meshes;

namespace PoroHpc.Fem;

/// <summary>The blocks that one node's row has in the values of a sparse matrix.</summary>
internal readonly ref struct MatrixRow
{
    // Both run on past the row's end, so that a short row can be searched with whole vectors.
    private readonly ReadOnlySpan<int> _columns;
    private readonly Span<double> _values;
    private readonly int _blockSize;

    [MethodImpl(Kernel.Inline)]
    public MatrixRow(Graph couplings, int node, int blockSize, Span<double> values)
    {
        int start = couplings.Start[node];
        _columns = couplings.Items.AsSpan(start);
        _values = values[(start * blockSize)..];
        _blockSize = blockSize;
    }

    /// <summary>The block, column by column, for a node that shares a cell with this row's.</summary>
    [MethodImpl(Kernel.Inline)]
    public Span<double> Block(int node) => _values.Slice(PlaceOf(node) * _blockSize, _blockSize);

    // Rows are so short that a call to IndexOf would cost more than the search.
    [MethodImpl(Kernel.Inline)]
    private int PlaceOf(int node)
    {
        int k = 0;
        for (; k <= _columns.Length - Vector256<int>.Count; k += Vector256<int>.Count)
        {
            uint matches = Vector256
                .Equals(Vector256.Create(_columns[k..]), Vector256.Create(node))
                .ExtractMostSignificantBits();
            if (matches != 0)
            {
                return k + BitOperations.TrailingZeroCount(matches);
            }
        }
        while (_columns[k] != node)
        {
            k++;
        }
        return k;
    }
}
