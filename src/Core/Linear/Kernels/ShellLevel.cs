namespace PoroHpc.Linear;

/// <summary>A multigrid level: a smoother and a transfer, compiled for its block sizes.</summary>
internal sealed class ShellLevel : IShellLevel
{
    private readonly ISmoother _smoother;
    private readonly ITransfer _transfer;

    /// <summary>Collective.</summary>
    public ShellLevel(
        Communicator world,
        Func<Halo, Halo> own,
        Layout layout,
        Interpolation fromBelow
    )
    {
        var ghosts = new GhostColumns(world, own, layout.Full);
        int block = layout.Full.RowBlock;
        Rows = layout.Full.Rows * block;
        double weights = fromBelow.Pattern.ValueCount / (fromBelow.IsScalar ? block : 1);
        Flops = (2.0 * layout.Full.ValueCount, 2 * weights);
        _smoother = layout.NewSmoother(ghosts);
        _transfer = (block, fromBelow.IsScalar) switch
        {
            (1, _) => new ScalarTransfer<Block1>(world, own, fromBelow),
            (2, true) => new ScalarTransfer<Block2>(world, own, fromBelow),
            (_, true) => new ScalarTransfer<Block3>(world, own, fromBelow),
            (2, false) => new BlockTransfer<Block2, Block3>(world, own, fromBelow),
            _ => new BlockTransfer<Block3, Block3>(world, own, fromBelow),
        };
    }

    public int Rows { get; }

    public (double Sweep, double Transfer) Flops { get; }

    /// <summary>Takes the level's matrix from the values of its full pattern.</summary>
    public void Fill(ReadOnlySpan<double> values, double scale) => _smoother.Fill(values, scale);

    public void SmoothDown(ReadOnlySpan<double> rhs, Span<double> scratch) => _smoother.SmoothDown(rhs, scratch);

    public void Restrict(Span<double> coarse) => _transfer.Restrict(_smoother.Rest, coarse);

    /// <summary>Skips the coarser level, so that the two sweeps make a symmetric one.</summary>
    public void StayOnLevel() => _smoother.Rest.Clear();

    public void AddInterpolated(ReadOnlySpan<double> coarse) => _transfer.AddInterpolated(coarse, _smoother.Solution);

    public void SmoothUp(ReadOnlySpan<double> rhs, Span<double> x) => _smoother.SmoothUp(rhs, x);
}
