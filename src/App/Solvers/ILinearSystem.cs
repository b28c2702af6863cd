using PoroHpc.Elements;

namespace PoroHpc.Solvers;

/// <summary>A matrix that a coupled solve can multiply with, or have assembled. Every method is collective.</summary>
internal interface IOperator
{
    /// <summary>The ghosts of x may be updated.</summary>
    void Multiply(Vec x, Vec product);

    /// <summary>An AIJ copy of diag(left) · matrix · diag(right).</summary>
    Mat ScaledCopy(Vec left, Vec right);
}

/// <summary>One of PETSc's matrices as an operator.</summary>
internal sealed class AssembledOperator(Mat matrix) : IOperator
{
    public void Multiply(Vec x, Vec product) => matrix.Multiply(x, product);

    public Mat ScaledCopy(Vec left, Vec right) => matrix.ScaledCopy(left, right);
}

/// <summary>The unknowns of a system whose values are given.</summary>
internal interface IFixedUnknowns
{
    /// <summary>Those that this rank owns.</summary>
    int[] Owned { get; }

    void Zero(Span<double> vector);

    /// <summary>Writes K x − rhs on the fixed rows. Needs current ghosts.</summary>
    void Reactions(ReadOnlySpan<double> x, ReadOnlySpan<double> rhs, Span<double> reactions);

    /// <summary>The sum of |Kᵢᵢ xᵢ| over the owned fixed rows.</summary>
    double DiagonalTerms(ReadOnlySpan<double> x);
}

/// <summary>A symmetric positive definite system K x = b, some of whose unknowns are given. Every method is collective.</summary>
internal interface ILinearSystem
{
    Space Space { get; }

    IFixedUnknowns Fixed { get; }

    /// <summary>In words.</summary>
    string Preconditioner { get; }

    /// <summary>PETSc's matrix is this times K, with only a diagonal in the fixed rows and columns.</summary>
    double Scale { get; }

    /// <summary>Whether the user has configured this system's solver.</summary>
    bool HasUserOptions { get; }

    /// <summary>Whether it has changed to another kind of preconditioner than the one that it began with.</summary>
    bool HasFallenBack { get; }

    /// <summary>The Krylov iterations of all solves but those of <see cref="Estimate"/>.</summary>
    long Iterations { get; }

    long EstimateIterations { get; }

    long Solves { get; }

    long Setups { get; }

    /// <summary>Solves for the free entries of <paramref name="x"/>, whose fixed ones, ghosts included, hold the given values.</summary>
    Leftover Solve(Vec rhs, Vec x, Accuracy accuracy);

    /// <summary>x ≈ K⁻¹ rhs, zero where it is fixed, from no guess and to a reduction of the residual alone.</summary>
    /// <param name="leastIterations">It makes this many, even if fewer would reach that reduction.</param>
    void SolveRoughly(Vec rhs, Vec x, double reduction, int leastIterations = 0);

    /// <summary>The same for an estimate, whose cost is counted apart and which leaves no trace in later solves.</summary>
    void Estimate(Vec rhs, Vec x, double reduction, int leastIterations = 0);

    /// <summary>Writes K x on the free rows, for an x that counts as zero where it is fixed, and 0 on the others.</summary>
    void Multiply(Vec x, Vec product);

    /// <summary>Writes the diagonal of PETSc's matrix.</summary>
    void GetDiagonal(Vec diagonal);

    /// <summary>An AIJ copy of diag(left) · PETSc's matrix · diag(right).</summary>
    Mat ScaledCopy(Vec left, Vec right);

    /// <summary>y ≈ K⁻¹x by one application of the preconditioner.</summary>
    void Precondition(Vec x, Vec y);

    /// <summary>Tells the rebuild rule how the preconditioner did inside another solver.</summary>
    void RecordOuterSolve(int iterations, double reduction);
}
