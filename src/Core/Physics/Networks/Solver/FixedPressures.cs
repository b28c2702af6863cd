using System.Runtime.Intrinsics;
using PoroHpc.Linear;

namespace PoroHpc.Physics;

/// <summary>The given unknowns of a system of networks. Nothing here communicates.</summary>
internal sealed class FixedPressures : IFixedUnknowns
{
    private readonly NetworkMatrix _matrix;
    private readonly bool[] _isFixed;
    private readonly BlockInverses _freeInverses;
    private readonly double[] _imbalances;

    // For each owned fixed unknown, its row of the block on the diagonal.
    private readonly double[] _rows;

    /// <param name="freeInverses">Of the diagonal blocks without their fixed rows and columns, times <see cref="Scale"/>.</param>
    public FixedPressures(NetworkMatrix matrix, bool[] isFixed, int ownedUnknowns, BlockInverses freeInverses)
    {
        _matrix = matrix;
        _isFixed = isFixed;
        _freeInverses = freeInverses;
        _imbalances = new double[ownedUnknowns];
        Owned = [.. Enumerable.Range(0, ownedUnknowns).Where(unknown => isFixed[unknown])];
        _rows = new double[Owned.Length * Count];
    }

    public int[] Owned { get; }

    private int Count => _matrix.Padding.Count;

    private double Scale { get; set; }

    /// <summary>Keeps what it needs of the matrix, before that is scaled and loses its fixed rows.</summary>
    public void Keep(CoupledEntries entries, double scale)
    {
        Scale = scale;
        Span<double> block = stackalloc double[Count * Count];
        for (int k = 0; k < Owned.Length; k++)
        {
            entries.DiagonalBlock(Owned[k] / Count, block);
            block.Slice(Owned[k] % Count * Count, Count).CopyTo(_rows.AsSpan(k * Count));
        }
    }

    public void Zero(Span<double> vector)
    {
        foreach (int unknown in Owned)
        {
            vector[unknown] = 0;
        }
    }

    public void Lift(ReadOnlySpan<double> x, Span<double> rhs)
    {
        if (x.ContainsAnyExcept(0.0))
        {
            Array.Clear(_imbalances);
            _matrix.MultiplyAdd(x, _imbalances);
            Rows.Add(rhs, -1, _imbalances);
        }
        Zero(rhs);
    }

    public void KeepOnly(Span<double> withGhosts)
    {
        for (int unknown = 0; unknown < withGhosts.Length; unknown++)
        {
            withGhosts[unknown] = _isFixed[unknown] ? withGhosts[unknown] : 0;
        }
    }

    // A strong transfer multiplies the least error of a free pressure beside a fixed one. That shows as the same imbalance
    // in the free row, with the other sign. So the free pressures are corrected within each such vertex.
    public void Reactions(ReadOnlySpan<double> x, ReadOnlySpan<double> rhs, Span<double> reactions)
    {
        Array.Clear(_imbalances);
        _matrix.MultiplyAdd(x, _imbalances);
        Rows.Add(_imbalances, -1, rhs);
        Span<double> errors = stackalloc double[_matrix.Padding.Stride];
        Span<Vector256<double>> lanes = Padding.AsVectors(errors);
        for (int k = 0; k < Owned.Length; k++)
        {
            int vertex = Owned[k] / Count;
            _freeInverses.Solve(vertex, _imbalances.AsSpan(vertex * Count, Count), lanes);
            reactions[Owned[k]] = _imbalances[Owned[k]] - Scale * Rows.Dot(_rows.AsSpan(k * Count, Count), errors);
        }
    }

    // A row's sum leaves the transfers out, which cancel exactly.
    public double DiagonalTerms(ReadOnlySpan<double> x)
    {
        double sum = 0;
        for (int k = 0; k < Owned.Length; k++)
        {
            double rowSum = 0;
            foreach (double entry in _rows.AsSpan(k * Count, Count))
            {
                rowSum += entry;
            }
            sum += Math.Abs(rowSum * x[Owned[k]]);
        }
        return sum;
    }
}
