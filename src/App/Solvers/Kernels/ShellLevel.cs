namespace PoroHpc.Solvers.Kernels;

/// <summary>A multigrid level: a smoother and a transfer, compiled for its block sizes.</summary>
internal sealed class ShellLevel : IShellLevel
{
    private readonly ISmoother _smoother;
    private readonly ITransfer _transfer;

    /// <summary>Collective.</summary>
    public ShellLevel(
        Communicator world,
        Func<Halo, Halo> own,
        LowerTriangle lower,
        Interpolation fromBelow,
        Precision precision
    )
    {
        var ghosts = new GhostColumns(world, own, lower.Full);
        int block = lower.Full.RowBlock;
        Rows = lower.Rows * block;
        _smoother = block switch
        {
            1 => new GaussSeidel<Block1>(lower, ghosts, precision),
            2 => new GaussSeidel<Block2>(lower, ghosts, precision),
            _ => new GaussSeidel<Block3>(lower, ghosts, precision),
        };
        _transfer = (block, fromBelow.Pattern.ColumnBlock) switch
        {
            (1, _) => new Transfer<Block1, Block1>(world, own, fromBelow, precision),
            (2, 2) => new Transfer<Block2, Block2>(world, own, fromBelow, precision),
            (2, _) => new Transfer<Block2, Block3>(world, own, fromBelow, precision),
            _ => new Transfer<Block3, Block3>(world, own, fromBelow, precision),
        };
    }

    public int Rows { get; }

    /// <summary>Takes the level's matrix from the values of its full pattern.</summary>
    public void Fill(ReadOnlySpan<double> values, double scale) => _smoother.Fill(values, scale);

    public void SmoothDown(ReadOnlySpan<double> rhs, Span<double> scratch) => _smoother.SmoothDown(rhs, scratch);

    public void Restrict(Span<double> coarse) => _transfer.Restrict(_smoother.Rest, coarse);

    public void AddInterpolated(ReadOnlySpan<double> coarse) => _transfer.AddInterpolated(coarse, _smoother.Solution);

    public void SmoothUp(ReadOnlySpan<double> rhs, Span<double> x) => _smoother.SmoothUp(rhs, x);
}
