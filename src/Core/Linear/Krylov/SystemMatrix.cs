namespace PoroHpc.Linear;

/// <summary>The unknowns of a system whose values are given.</summary>
internal interface IFixedUnknowns
{
    /// <summary>Those that this rank owns.</summary>
    int[] Owned { get; }

    void Zero(Span<double> vector);

    /// <summary>Zeroes the other unknowns, ghosts included.</summary>
    void KeepOnly(Span<double> withGhosts);

    /// <summary>Moves the given values in x, which is otherwise zero, to the right-hand side, and zeroes its fixed rows.</summary>
    void Lift(ReadOnlySpan<double> x, Span<double> rhs);

    /// <summary>Writes K x − rhs on the fixed rows. Needs current ghosts.</summary>
    void Reactions(ReadOnlySpan<double> x, ReadOnlySpan<double> rhs, Span<double> reactions);

    /// <summary>The sum of |Kᵢᵢ xᵢ| over the owned fixed rows.</summary>
    double DiagonalTerms(ReadOnlySpan<double> x);
}

/// <summary>
/// The matrix K of a <see cref="LinearSystem"/>, with its KSP and preconditioner. PETSc sees <see cref="Scale"/> times K, with
/// only a diagonal in the fixed rows and columns. Every method is collective.
/// </summary>
internal abstract class SystemMatrix(SolverContext solvers, SystemKind kind)
{
    public Job Job => solvers.Job;

    public PetscOptions Options => solvers.Options;

    public double Tolerance => solvers.Tolerance;

    public SystemKind Kind => kind;

    public Ladder Ladder { get; } = new(solvers.Job, solvers.Options, kind);

    public abstract IFixedUnknowns Fixed { get; }

    public abstract Ksp Ksp { get; }

    /// <summary>In words.</summary>
    public abstract string Preconditioner { get; }

    /// <summary>It brings the entries near 1, because PETSc's pivot tests are absolute.</summary>
    public double Scale { get; protected set; } = 1;

    /// <summary>The largest diagonal entry of the free rows over the smallest, if <see cref="Norm"/> does not even that out.</summary>
    public double Contrast { get; protected set; } = 1;

    /// <summary>Counts the changes of K.</summary>
    public long Version { get; private set; }

    /// <summary>Counts the preconditioners that have been built.</summary>
    public long Setups { get; private set; }

    /// <summary>The τ in K, if it has one.</summary>
    public double Weight { get; private set; }

    /// <summary>Whether K has changed since the preconditioner was built.</summary>
    public bool IsStale { get; private set; }

    public RebuildRule Rule { get; } = new();

    /// <summary>What building the preconditioner costs, in iterations.</summary>
    protected abstract double SetupCost { get; }

    /// <summary>Takes note of a change of K. The preconditioner follows only when that pays.</summary>
    /// <param name="hasJumped">Whether some entries are of another magnitude than before, whatever the weight.</param>
    public void Update(double weight = 1, bool hasJumped = false)
    {
        Version++;
        Weight = weight;
        // A preconditioner that is the whole solve must follow every change.
        if (hasJumped || Ladder.Defaults.GivenMethod == "preonly" || Rule.IsDue(weight, SetupCost))
        {
            Rebuild();
            return;
        }
        Refill();
        IsStale = true;
    }

    /// <summary>Builds the preconditioner of the ladder's rung, for K as it is.</summary>
    public void Rebuild()
    {
        using Phases.Scope phase = Job.Phases.Enter(Phase.SolverSetup);
        Build();
        Rule.Rebuilt(Weight);
        IsStale = false;
        Setups++;
    }

    /// <summary>Writes <see cref="Scale"/> times K x on the free rows, for an x that is zero where it is fixed.</summary>
    public abstract void Multiply(Vec x, Vec product);

    /// <summary>The norm that tolerances refer to.</summary>
    public virtual double Norm(Vec residual) => residual.Norm();

    /// <summary>Moves a part of a right-hand side into the solution, if that part would hide the rest. Returns the norm that is left.</summary>
    public virtual double RemoveLocalPart(Vec rhs, double norm, Vec x) => norm;

    /// <summary>What a call of the KSP must meet besides its own test, if anything.</summary>
    public virtual SolveWatcher? Watcher(Vec rhs, double norm, double reduction) => null;

    /// <summary>Writes the diagonal of PETSc's matrix.</summary>
    public abstract void GetDiagonal(Vec diagonal);

    /// <summary>An AIJ copy of diag(left) · PETSc's matrix · diag(right).</summary>
    public abstract Mat ScaledCopy(Vec left, Vec right);

    /// <summary>Follows a change of K, and leaves the preconditioner as it is.</summary>
    protected abstract void Refill();

    protected abstract void Build();
}
