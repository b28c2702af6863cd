using System.Runtime.CompilerServices;

namespace PoroHpc.Linear;

/// <summary>
/// The smoother of a multigrid level. Between its two sweeps, the level's vectors stay here as floats.
/// Every method is collective.
/// </summary>
internal interface ISmoother
{
    /// <summary>The approximate solution x.</summary>
    Span<float> Solution { get; }

    /// <summary>After the sweep down, the residual. It must be zero again before the sweep up.</summary>
    Span<float> Rest { get; }

    /// <summary>Takes the matrix from the values of its full pattern.</summary>
    void Fill(ReadOnlySpan<double> values, double scale);

    /// <summary>Finds a first x for K x = rhs, and its residual.</summary>
    /// <param name="scratch">A vector of the level.</param>
    void SmoothDown(ReadOnlySpan<double> rhs, Span<double> scratch);

    /// <summary>Improves <see cref="Solution"/>, and writes the result.</summary>
    void SmoothUp(ReadOnlySpan<double> rhs, Span<double> x);
}

/// <summary>
/// Block Gauss-Seidel in single precision, forward on the way down and backward on the way up, for K = L + D + Lᵀ. Each
/// sweep reads L once, and uses every block for itself and for its mirror image. So the way down yields the residual too.
/// </summary>
/// <remarks>
/// Ranks sweep side by side. That converges for any partition once D has gained half the sum of the absolute values of
/// each row's entries in other ranks' columns (the l1 smoother of Baker, Falgout, Kolev and Yang).
/// </remarks>
/// <param name="margin">How many zeros a sweep may read before and after a vector.</param>
internal abstract class GaussSeidel<T>(int nodes, int margin, GhostColumns ghosts) : ISmoother
    where T : struct, IBlock
{
    // A pivot below this fraction of its diagonal entry is lost in single precision.
    private const double LeastPivot = 1e-6;

    private readonly double[] _diagonal = new double[T.Size];
    private readonly float[] _solution = Session.LargeArray<float>(nodes * T.Stride + 2 * margin);
    private readonly float[] _rest = Session.LargeArray<float>(nodes * T.Stride + 2 * margin);

    // What D has gained, for each unknown of the rows with ghost columns.
    private readonly double[] _gain = new double[ghosts.Rows.Length * T.Size];

    public Span<float> Solution => _solution.AsSpan(margin, nodes * T.Stride);

    public Span<float> Rest => _rest.AsSpan(margin, nodes * T.Stride);

    public void Fill(ReadOnlySpan<double> values, double scale)
    {
        ghosts.Fill(values, scale);
        ghosts.SumAbsolute(_gain);
        for (int k = 0; k < _gain.Length; k++)
        {
            _gain[k] /= 2;
        }
        FillOwned(values, scale);
    }

    public void SmoothDown(ReadOnlySpan<double> rhs, Span<double> scratch)
    {
        SweepForward(rhs);
        SubtractBeyondTheRank(scratch);
    }

    public void SmoothUp(ReadOnlySpan<double> rhs, Span<double> x)
    {
        SubtractBeyondTheRank(scratch: x);
        SweepBackward(rhs, x);
    }

    /// <summary>Takes L and D⁻¹ from the values of the full pattern.</summary>
    protected abstract void FillOwned(ReadOnlySpan<double> values, double scale);

    /// <summary>xᵢ = Dᵢ⁻¹(bᵢ − Σ Lᵢⱼ xⱼ) for each node in turn. The rest becomes the residual −Lᵀx.</summary>
    protected abstract void SweepForward(ReadOnlySpan<double> rhs);

    /// <summary>xᵢ = Dᵢ⁻¹(bᵢ + restᵢ − Σ Lᵢⱼ xⱼ − Σ Lⱼᵢᵀ xⱼ) in the opposite order.</summary>
    protected abstract void SweepBackward(ReadOnlySpan<double> rhs, Span<double> result);

    /// <summary>Writes Dᵢ⁻¹, given the row's diagonal block. Both are stored column by column.</summary>
    [MethodImpl(Kernel.Inline)]
    protected void InvertDiagonal(int row, ReadOnlySpan<double> block, double scale, Span<double> inverse)
    {
        for (int entry = 0; entry < T.Area; entry++)
        {
            inverse[entry] = scale * block[entry];
        }
        int withGhosts = ghosts.IndexOf(row);
        for (int i = 0; i < T.Size && withGhosts >= 0; i++)
        {
            inverse[i * T.Size + i] += _gain[withGhosts * T.Size + i];
        }
        SmallInverse.Replace(inverse, _diagonal.AsSpan(0, T.Size), LeastPivot);
    }

    // Takes off the rest the part of K x that a sweep does not see: the other ranks' columns, less what D has gained.
    // The rows that have such columns are also the ones that other ranks ask for.
    [MethodImpl(Kernel.Hot)]
    private void SubtractBeyondTheRank(Span<double> scratch)
    {
        int[] rows = ghosts.Rows;
        Span<float> solution = Solution;
        Span<float> rest = Rest;
        foreach (int row in rows)
        {
            for (int i = 0; i < T.Size; i++)
            {
                scratch[row * T.Size + i] = solution[row * T.Stride + i];
            }
        }
        Span<double> products = ghosts.Multiply<T>(scratch);
        for (int k = 0; k < products.Length; k++)
        {
            int unknown = rows[k / T.Size] * T.Stride + k % T.Size;
            rest[unknown] -= (float)(products[k] - _gain[k] * solution[unknown]);
        }
    }
}
