namespace PoroHpc.Interop;

/// <summary>What a solve's residual must meet besides the KSP's own test. It is only asked once that test has passed.</summary>
/// <param name="like">A vector of the system.</param>
/// <param name="isMet">Gets this rank's rows of the true residual. It is called collectively, and all ranks must agree.</param>
/// <param name="leastReduction">A solve that has cut the KSP's norm to this share ends all the same.</param>
internal sealed unsafe class ResidualCondition(Vec like, Func<ReadOnlySpan<double>, bool> isMet, double leastReduction)
    : IDisposable
{
    private readonly Shell _shell = new(like.Owned.Length, 1, (residual, answer) =>
        answer[0] = isMet(residual) ? 1 : 0
    );

    public Native.Callback* Callback => _shell.Callback;

    public double LeastReduction => leastReduction;

    public Vec Work { get; } = like.Similar();

    public Vec Residual { get; } = like.Similar();

    public void Dispose()
    {
        _shell.Free();
        Work.Dispose();
        Residual.Dispose();
    }
}
