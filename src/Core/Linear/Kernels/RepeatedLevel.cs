namespace PoroHpc.Linear;

/// <summary>
/// A level for a user's further sweeps, or a cycle that visits it again. The kernels start from zero, so they are given the
/// residual of the x so far, and their result is added to that. Each further sweep is a symmetric one.
/// </summary>
/// <param name="matrix">The level's.</param>
internal sealed class RepeatedLevel(ShellLevel level, ISymmetricMatrix matrix, int sweeps) : IShellLevel
{
    private readonly double[] _x = new double[level.Rows];
    private readonly double[] _residual = new double[level.Rows];

    public int Rows => level.Rows;

    public (double Sweep, double Transfer) Flops => ((3 * sweeps - 1.5) * level.Flops.Sweep, level.Flops.Transfer);

    public void SmoothDown(ReadOnlySpan<double> rhs, Span<double> scratch)
    {
        scratch.CopyTo(_x);
        SweepFurther(rhs, scratch);
        FindResidual(rhs, scratch);
        level.SmoothDown(_residual, scratch);
    }

    public void Restrict(Span<double> coarse) => level.Restrict(coarse);

    public void AddInterpolated(ReadOnlySpan<double> coarse) => level.AddInterpolated(coarse);

    public void SmoothUp(ReadOnlySpan<double> rhs, Span<double> x)
    {
        level.SmoothUp(_residual, x);
        Common.Rows.Add(_x, 1, x);
        SweepFurther(rhs, x);
        _x.CopyTo(x);
    }

    private void SweepFurther(ReadOnlySpan<double> rhs, Span<double> scratch)
    {
        for (int sweep = 1; sweep < sweeps; sweep++)
        {
            FindResidual(rhs, scratch);
            level.SmoothDown(_residual, scratch);
            level.StayOnLevel();
            level.SmoothUp(_residual, scratch);
            Common.Rows.Add(_x, 1, scratch);
        }
    }

    private void FindResidual(ReadOnlySpan<double> rhs, Span<double> scratch)
    {
        matrix.Multiply(_x, scratch);
        rhs.CopyTo(_residual);
        Common.Rows.Add(_residual, -1, scratch);
    }
}
