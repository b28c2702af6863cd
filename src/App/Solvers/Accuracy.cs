namespace PoroHpc.Solvers;

/// <summary>What a linear solve must reach.</summary>
/// <param name="Reduction">The share of the right-hand side that may be left as the residual.</param>
/// <param name="WholeNorm">
/// When the unknown is a correction: the norm of the right-hand side of the equation that it corrects, to which the
/// solver's tolerance is then relative.
/// </param>
/// <param name="IsEnough">Whether the reduction is all that is needed. If not, the solver's tolerance holds as well.</param>
/// <param name="OfGuess">If the reduction is enough: a share of the starting guess's residual that is enough as well.</param>
/// <param name="AtWorstRow">A limit on each row of the residual, times that row's weight in the system.</param>
internal readonly record struct Accuracy(
    double Reduction,
    double WholeNorm = 0,
    bool IsEnough = false,
    double OfGuess = 0,
    double AtWorstRow = double.PositiveInfinity
)
{
    /// <summary>The solver's tolerance alone.</summary>
    public static Accuracy Standard => new(1);

    /// <summary>Whether it asks for a reduction, and does not leave that to the solver's tolerance.</summary>
    public bool HasOwnReduction => Reduction < 1;

    /// <summary>
    /// The share of a right-hand side that the solver's tolerance is relative to. A support that moves the body rigidly
    /// puts huge terms in the right-hand side and no stress in the body, so only a ten-thousandth of those counts.
    /// </summary>
    /// <param name="load">The norm without the terms of the prescribed displacements.</param>
    /// <param name="whole">The norm with them.</param>
    public static double LoadShare(double load, double whole) => load < whole ? Math.Max(load / whole, 1e-4) : 1;
}

/// <summary>The residual that a solve has left, at most, in the two measures of <see cref="Accuracy"/>.</summary>
/// <param name="RhsNorm">What the reduction is a share of.</param>
/// <param name="Tolerance">The reduction that the solver's tolerance asks of this right-hand side.</param>
internal readonly record struct Leftover(double Reduction, double AtWorstRow, double RhsNorm, double Tolerance);
