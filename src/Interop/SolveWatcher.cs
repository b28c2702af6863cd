namespace PoroHpc.Interop;

/// <summary>A say in when a solve ends, from its solution or its true residual.</summary>
/// <param name="like">A vector of the system.</param>
/// <param name="accepts">Gets this rank's rows. It is called collectively, and all ranks must agree.</param>
/// <param name="leastReduction">
/// Null to see the solution after each iteration, and to end the solve by accepting it. Otherwise the residual must be
/// accepted besides the KSP's own test, until the KSP's norm has fallen by this factor.
/// </param>
internal sealed unsafe class SolveWatcher(Vec like, Func<ReadOnlySpan<double>, bool> accepts, double? leastReduction)
    : IDisposable
{
    private readonly Shell _shell = new(like.Owned.Length, 1, (values, answer) => answer[0] = accepts(values) ? 1 : 0);
    private readonly Vec _work = like.Similar();
    private readonly Vec _watched = like.Similar();

    public void Join(ref Native.Goal goal)
    {
        goal.Watcher = _shell.Callback;
        goal.WatchesSolution = leastReduction is null ? 1 : 0;
        goal.LeastReduction = leastReduction ?? 0;
        goal.Work = _work.Handle;
        goal.Watched = _watched.Handle;
    }

    public void Dispose()
    {
        _shell.Free();
        _work.Dispose();
        _watched.Dispose();
    }
}
