using System.Runtime.CompilerServices;
using PoroHpc.Linear;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace PoroHpc.Physics;

/// <summary>A <see cref="NetworkLevel{T}"/> for any number of networks.</summary>
internal interface INetworkLevel : IShellLevel
{
    void Fill(CoupledEntries matrix);
}

/// <summary>
/// A multigrid level for several networks: a smoother, and one interpolation that all networks share. Every method is collective.
/// </summary>
internal sealed class NetworkLevel<T> : INetworkLevel
    where T : struct, IGroups
{
    private readonly Padding _padding;
    private readonly NetworkSmoother<T> _smoother;
    private readonly BlockMatrix _interpolation;
    private readonly Halo _coarseHalo;

    // Both are padded, and the field of the level below has room for its ghosts.
    private readonly double[] _rhs;
    private readonly double[] _coarse;

    /// <param name="pattern">That of one network.</param>
    public NetworkLevel(Job job, Padding padding, MatPattern pattern, BlockMatrix fromBelow)
    {
        MatPattern below = fromBelow.Pattern;
        _padding = padding;
        _smoother = new NetworkSmoother<T>(job, padding, pattern);
        _interpolation = fromBelow;
        _coarseHalo = job.Own(new Halo(job.World, below.OwnedColumns, padding.Stride, below.GhostColumns));
        _rhs = new double[pattern.Rows * padding.Stride];
        _coarse = new double[(below.OwnedColumns + below.GhostColumns.Length) * padding.Stride];
        Rows = pattern.Rows * padding.Count;
        Flops = (2.0 * padding.Count * (pattern.ValueCount + Rows), 2.0 * padding.Count * below.ValueCount);
    }

    public int Rows { get; }

    public (double Sweep, double Transfer) Flops { get; }

    private Span<double> CoarseGhosts => _coarse.AsSpan(^_coarseHalo.Ghosts.Length..);

    public void Fill(CoupledEntries matrix) => _smoother.Fill(matrix);

    public void SmoothDown(ReadOnlySpan<double> rhs, Span<double> scratch) =>
        _smoother.SmoothDown(_padding.Padded(rhs, _rhs));

    [MethodImpl(Kernel.Hot)]
    public void Restrict(Span<double> coarse)
    {
        Array.Clear(_coarse);
        ReadOnlySpan<Lanes> residuals = Padding.AsVectors(_smoother.Rest);
        Span<Lanes> sums = Padding.AsVectors(_coarse);
        (MatPattern parents, double[] weights) = _interpolation;
        int[] start = parents.RowStart;
        int[] columns = parents.Columns;
        for (int row = 0; row < start.Length - 1; row++)
        {
            for (int group = 0; group < T.Count; group++)
            {
                Lanes residual = residuals[row * T.Count + group];
                for (int k = start[row], end = start[row + 1]; k < end; k++)
                {
                    sums[columns[k] * T.Count + group] += weights[k] * residual;
                }
            }
        }
        CoarseGhosts.CopyTo(_coarseHalo.Ghosts);
        _coarseHalo.AddToOwners(_coarse);
        _padding.Unpad(_coarse, coarse);
    }

    [MethodImpl(Kernel.Hot)]
    public void AddInterpolated(ReadOnlySpan<double> coarse)
    {
        _padding.Pad(coarse, _coarse);
        _coarseHalo.Gather(_coarse);
        _coarseHalo.Ghosts.CopyTo(CoarseGhosts);
        Span<Lanes> x = Padding.AsVectors(_smoother.Solution);
        ReadOnlySpan<Lanes> below = Padding.AsVectors(_coarse);
        (MatPattern parents, double[] weights) = _interpolation;
        int[] start = parents.RowStart;
        int[] columns = parents.Columns;
        for (int row = 0; row < start.Length - 1; row++)
        {
            for (int group = 0; group < T.Count; group++)
            {
                Lanes sum = x[row * T.Count + group];
                for (int k = start[row], end = start[row + 1]; k < end; k++)
                {
                    sum += weights[k] * below[columns[k] * T.Count + group];
                }
                x[row * T.Count + group] = sum;
            }
        }
    }

    public void SmoothUp(ReadOnlySpan<double> rhs, Span<double> x)
    {
        _smoother.SmoothUp(_padding.Padded(rhs, _rhs));
        _padding.Unpad(_smoother.Solution, x);
    }
}
