namespace PoroHpc.Cli;

/// <summary>The program that starts the ranks, such as mpiexec or srun, as far as the environment shows it.</summary>
internal static class Launcher
{
    // An mpiexec within a Slurm job comes first, since Slurm's variables then count its daemons.
    private static readonly string[] s_counts = ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"];
    private static readonly string[] s_ranks = ["OMPI_COMM_WORLD_RANK", "PMI_RANK", "PMIX_RANK"];

    /// <summary>The mpiexec of the MPI that PoroHpc was built with, or the one on the PATH if that has moved.</summary>
    public static string OfBuild =>
        Path.Combine(AppContext.BaseDirectory, "launcher.txt") is var note
        && File.Exists(note)
        && File.ReadAllText(note).Trim() is var program
        && File.Exists(program)
            ? program
            : "mpiexec";

    /// <summary>This process's rank by the launcher's word, for use where MPI is not running. Null without a launcher.</summary>
    public static int? Rank =>
        s_ranks.Select(Number).FirstOrDefault(rank => rank is not null)
        ?? (Number("SLURM_STEP_NUM_TASKS") > 1 ? Number("SLURM_PROCID") : null);

    /// <summary>Whether ranks are told to give way when they wait, as they are where they outnumber the cores.</summary>
    public static bool SharesCores => Number("OMPI_MCA_mpi_yield_when_idle") == 1;

    /// <summary>Under another MPI's launcher, each process takes itself for a whole job. This is the error for that, or null.</summary>
    public static Failure? Mismatch(int mpiSize) =>
        Array.Find(s_counts, name => Number(name) is not null) is { } variable && Number(variable) != mpiSize
            ? new InputFailure(
                $"the launcher started {Number(variable)} tasks ({variable}), but MPI has {mpiSize}, so the two do not belong together. "
                    + $"PoroHpc was built with {Session.MpiName}: start it with {OfBuild}, or with srun "
                    + $"--mpi={(Session.MpiName.StartsWith("Open MPI", StringComparison.Ordinal) ? "pmix" : "pmi2")}"
            )
            : null;

    private static int? Number(string variable) =>
        int.TryParse(Environment.GetEnvironmentVariable(variable), out int number) ? number : null;
}
