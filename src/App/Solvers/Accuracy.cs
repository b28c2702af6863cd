namespace PoroHpc.Solvers;

/// <summary>What a linear solve must reach. The solver's tolerance always holds; this can ask for more.</summary>
/// <param name="Reduction">The residual must also fall to this share of the right-hand side.</param>
/// <param name="WholeNorm">
/// When the unknown is a correction: the norm of the right-hand side of the equation that it corrects, to which the
/// solver's tolerance is then relative.
/// </param>
internal readonly record struct Accuracy(double Reduction, double WholeNorm = 0)
{
    /// <summary>The solver's tolerance alone.</summary>
    public static Accuracy Standard => new(1);
}
