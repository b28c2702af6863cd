namespace PoroHpc.Interop;

/// <summary>
/// The work of one level in a V-cycle, on this rank's rows. PCMG calls the methods collectively and in this order, with
/// the coarser levels between the third and the fourth.
/// </summary>
internal interface IShellLevel
{
    int Rows { get; }

    /// <summary>Writes a first x for K x = rhs.</summary>
    void SmoothDown(ReadOnlySpan<double> rhs, Span<double> x);

    /// <summary>Writes rhs − K x, for the rhs and the x of the last <see cref="SmoothDown"/>.</summary>
    void Residual(ReadOnlySpan<double> x, Span<double> residual);

    void Restrict(ReadOnlySpan<double> residual, Span<double> coarse);

    void AddInterpolated(ReadOnlySpan<double> coarse, Span<double> x);

    /// <summary>Improves x.</summary>
    void SmoothUp(ReadOnlySpan<double> rhs, Span<double> x);
}
