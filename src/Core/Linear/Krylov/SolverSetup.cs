namespace PoroHpc.Linear;

/// <summary>One way to store a matrix, with its KSP and its preconditioner. Every method is collective.</summary>
internal abstract class SolverSetup(SystemMatrix system) : IDisposable
{
    public Mat Matrix { get; protected init; } = null!;

    public Ksp Ksp { get; private set; } = null!;

    /// <summary>The preconditioner in words.</summary>
    public abstract string Description { get; }

    /// <summary>What building the preconditioner costs, in iterations.</summary>
    public abstract double SetupCost { get; }

    // The job has it from the start, since a constructor may fail on the user's options.
    protected Owner Owner { get; } = system.Job.Own(new Owner());

    protected Communicator World => system.Job.World;

    protected PetscOptions Options => system.Options;

    protected SystemKind Kind => system.Kind;

    protected SolverDefaults Defaults => system.Ladder.Defaults;

    /// <summary>Recomputes the nested coarse matrices, if any, from values whose fixed rows and columns are zero.</summary>
    public abstract void UpdateLevels(ReadOnlySpan<double> values, double scale);

    /// <summary>Makes the matrix a multiple of these values, and leaves the preconditioner as it is.</summary>
    public abstract void Fill(ReadOnlySpan<double> values, double scale);

    /// <summary>Builds the preconditioner for the values of the last <see cref="Fill"/>, which are given again.</summary>
    public abstract void Rebuild(ReadOnlySpan<double> values, double scale);

    /// <summary>Promises that the matrix will not change again, which frees what a change would need.</summary>
    public abstract void Freeze();

    public abstract void GetDiagonal(Vec diagonal);

    /// <summary>An AIJ copy of diag(left) · matrix · diag(right).</summary>
    public abstract Mat ScaledCopy(Vec left, Vec right);

    public void Dispose() => Owner.Dispose();

    /// <summary>Creates the KSP afresh, once the defaults that suit its preconditioner are set.</summary>
    /// <param name="attach">Gives it its matrices and levels, before it reads the options.</param>
    protected void Configure(Action<Ksp> attach)
    {
        Ksp?.Dispose();
        Ksp = Owner.Own(new Ksp(World, Kind.Prefix));
        attach(Ksp);
        Options.Blaming(Kind.Prefix, Ksp.ReadOptions);
    }
}
