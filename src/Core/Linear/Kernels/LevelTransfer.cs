namespace PoroHpc.Linear;

/// <summary>The way between a multigrid level and the one below. Both methods are collective.</summary>
internal interface ITransfer
{
    /// <summary>coarse = Pᵀ fine, and fine = 0.</summary>
    void Restrict(Span<float> fine, Span<double> coarse);

    /// <summary>fine += P coarse</summary>
    void AddInterpolated(ReadOnlySpan<double> coarse, Span<float> fine);
}

/// <summary>An interpolation P from a coarser level.</summary>
/// <param name="Pattern">A row for each fine node. Its block sizes are those of the two levels.</param>
/// <param name="Values">The blocks, column by column; or, if <paramref name="IsScalar"/>, one weight for all components.</param>
/// <param name="FixedCoarse">The owned coarse unknowns that P leaves out.</param>
internal sealed record Interpolation(MatPattern Pattern, double[] Values, bool IsScalar, int[] FixedCoarse);

/// <summary>P and its transpose in single precision. Construction is collective.</summary>
internal abstract class LevelTransfer<TCoarse> : ITransfer
    where TCoarse : struct, IBlock
{
    private readonly int _ownedColumns;
    private readonly int[] _fixedCoarse;
    private readonly Halo? _halo;

    // The coarse vector: the owned nodes, then the ghosts.
    private readonly float[] _coarse;

    protected LevelTransfer(Communicator world, Func<Halo, Halo> own, Interpolation interpolation)
    {
        MatPattern pattern = interpolation.Pattern;
        _ownedColumns = pattern.OwnedColumns;
        _fixedCoarse = interpolation.FixedCoarse;
        _halo = world.Size > 1 ? own(new Halo(world, _ownedColumns, TCoarse.Size, pattern.GhostColumns)) : null;
        _coarse = new float[(_ownedColumns + pattern.GhostColumns.Length) * TCoarse.Stride];
    }

    private Span<float> Ghosts => _coarse.AsSpan(_ownedColumns * TCoarse.Stride);

    public void Restrict(Span<float> fine, Span<double> coarse)
    {
        Array.Clear(_coarse);
        Scatter(fine, _coarse);
        Precision.Widen<TCoarse>(_coarse, coarse);
        if (_halo is not null)
        {
            Precision.Widen<TCoarse>(Ghosts, _halo.Ghosts);
            _halo.AddToOwners(coarse);
        }
        foreach (int unknown in _fixedCoarse)
        {
            coarse[unknown] = 0;
        }
    }

    public void AddInterpolated(ReadOnlySpan<double> coarse, Span<float> fine)
    {
        Precision.Narrow<TCoarse>(coarse, _coarse);
        if (_halo is not null)
        {
            _halo.Gather(coarse);
            Precision.Narrow<TCoarse>(_halo.Ghosts, Ghosts);
        }
        Gather(_coarse, fine);
    }

    /// <summary>coarse += Pᵀ fine for this rank's rows, and fine = 0.</summary>
    protected abstract void Scatter(Span<float> fine, Span<float> coarse);

    /// <summary>fine += P coarse</summary>
    protected abstract void Gather(ReadOnlySpan<float> coarse, Span<float> fine);
}
