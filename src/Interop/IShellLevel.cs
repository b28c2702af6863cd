namespace PoroHpc.Interop;

/// <summary>
/// The work of one level in a V-cycle, on this rank's rows. PCMG calls the methods collectively and in this order, with
/// the coarser levels between the second and the third. Until the last, the level keeps its x and its residual to itself.
/// </summary>
internal interface IShellLevel
{
    int Rows { get; }

    /// <summary>For PETSc's log.</summary>
    (double Sweep, double Transfer) Flops { get; }

    /// <summary>Finds a first x for K x = rhs.</summary>
    /// <param name="scratch">A vector of the level. It holds the x of an earlier visit in the same cycle, or else zeros.</param>
    void SmoothDown(ReadOnlySpan<double> rhs, Span<double> scratch);

    /// <summary>Writes the coarser level's part of rhs − K x.</summary>
    void Restrict(Span<double> coarse);

    /// <summary>Adds the coarser level's solution to x.</summary>
    void AddInterpolated(ReadOnlySpan<double> coarse);

    /// <summary>Improves x, and writes it.</summary>
    void SmoothUp(ReadOnlySpan<double> rhs, Span<double> x);
}
