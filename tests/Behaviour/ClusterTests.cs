using PoroHpc.Cli;
using PoroHpc.Common;
using PoroHpc.Linear;

namespace PoroHpc.Tests.Behaviour;

/// <summary>What a cluster's launchers, file systems and PETSc options can do to a run.</summary>
internal sealed class ClusterTests : Sandbox
{
    private static readonly string[] s_cube = ["mesh.box.cells=[12,12,12]", "time.steps=3", "solver.tolerance=1e-8"];

    public ClusterTests() => Launches = true;

    // Each variable is one that this build's MPI does not read.
    [TestCase("SLURM_STEP_NUM_TASKS")]
    [TestCase("PMI_SIZE")]
    [TestCase("OMPI_COMM_WORLD_SIZE")]
    public void ALauncherOfAnotherMpiIsAnError(string variable)
    {
        Start([Executable, "run", Fault("column"), "--output", "out"], (variable, "4"))
            .Wait()
            .Failed(2, $"started 4 tasks ({variable})", "MPI has 1");
        Assert.That(At("out"), Does.Not.Exist);
    }

    [Test]
    public void AnMpiexecWithinASlurmStepIsNot() =>
        Assert.That(
            Start([.. Launch(2), "run", Fault("column"), "--output", "out"], ("SLURM_STEP_NUM_TASKS", "1"))
                .Wait()
                .Succeeded()["ranks"],
            Is.EqualTo(2)
        );

    [TestCase("srun --job-name \"my run\"  -n{ranks}", new[] { "srun", "--job-name", "my run", "-n{ranks}" })]
    [TestCase("a\\ b '' '$x \\' \"\\\"q\\n\"c; $(d)", new[] { "a b", "", "$x \\", "\"q\\nc;", "$(d)" })]
    public void ALaunchersWordsAreSplitAsByAShell(string command, string[] words) =>
        Assert.That(ShellWords.Split(command, "--launcher"), Is.EqualTo(words));

    [Test]
    public void AnOpenQuoteIsRefused() =>
        Assert.That(() => ShellWords.Split("srun 'a", "--launcher"), Throws.TypeOf<InputFailure>());

    [TestCase("fsync", "step-000002.vtu", 1)]
    [TestCase("close", "step-000002.vtu", 1)]
    [TestCase("fsync", "step-000002.vtu", 2)]
    [TestCase("close", "step-000002.vtu", 2)]
    public void AFieldFileThatWasLostLateIsNeverListed(string call, string file, int ranks)
    {
        Outcome run = UnderQuota(call, file, ranks).Failed(1, "cannot write results", file);
        Assert.That(run.Series.Select(frame => frame.Time), Is.EqualTo(new[] { 0, 100.0 }));
        Assert.That((string)run.Summary["status"]!, Is.EqualTo("failed"));
        Assert.That(Directory.GetFiles(At("out/fields")), Has.Length.EqualTo(2));
    }

    [TestCase("close", "latest.bin", 2)]
    [TestCase("fsync", "history.csv", 1)]
    [TestCase("close", "summary.json", 1)]
    public void NorDoesAnyOtherFilePassForWritten(string call, string file, int ranks)
    {
        UnderQuota(call, file, ranks).Failed(1, "cannot write results", file);
        Assert.That(Directory.GetFiles(Folder, file + "*", SearchOption.AllDirectories), Is.Empty);
    }

    [Test]
    public void AFileSystemWithoutLocksGetsAWarning() =>
        Assert.That(UnderQuota("flock", ".lock", 1).Succeeded().Warnings, Does.Contain("has no locks"));

    // A lone rank writes its fields on another thread.
    [Test]
    public void AFailedWriteCallsMpiFromTheMainThreadAlone()
    {
        Directory.CreateDirectory(At("out/fields/step-000002.vtu.partial"));
        string[] settings = Set("output.fields=all", "--output out");
        Execute([.. LaunchPreloaded(1, "MainThread"), "run", Fault("column"), .. settings])
            .Failed(1, "cannot write results", "step-000002.vtu");
    }

    // Each rank starts in a folder of its own, as on nodes with local disks. Both have one of that name.
    [Test]
    public void AFolderThatRanksDoNotShareIsRefusedBeforeTheFirstStep()
    {
        string[] On(string node) =>
            [
                "-n",
                "1",
                "-wdir",
                Path.GetDirectoryName(Path.GetDirectoryName(Write(node + "/out/notes.txt", "")))!,
                Executable,
                "run",
                Fault("column"),
                .. Set("output.fields=none", "--output out"),
            ];
        Execute([Mpiexec, .. On("first"), ":", .. On("second")]).Failed(1, "rank 1", "all ranks share");
        Assert.That(Directory.GetFileSystemEntries(At("first/out")), Is.EqualTo(new[] { At("first/out/notes.txt") }));
    }

    [TestCase("cray_shasta", "MPICH", null, "")]
    [TestCase("pmix", "MPICH", null, "")]
    [TestCase("none", "MPICH", null, "pmi2")]
    [TestCase("(null)", "Open MPI", null, "pmix")]
    [TestCase("none", "MPICH", "pmix", "pmix")]
    public void TheJobScriptChoosesAPluginOnlyWhereNobodyHas(string ofSite, string mpi, string? ofUser, string plugin)
    {
        Write("bin/scontrol", $"#!/bin/sh\necho 'MpiDefault              = {ofSite}'\necho 'MpiParams = (null)'\n");
        Write("bin/srun", "#!/bin/sh\nprintf %s \"$SLURM_MPI_TYPE\"\n");
        Write("bin/porohpc", $"#!/bin/sh\necho {mpi}\n");
        Execute("chmod", "-R", "+x", "bin").Succeeded();
        Outcome job = Start(
                ["bash", Path.Combine(Repository, "docs", "job.sbatch"), "dam.json"],
                ("PATH", $"{At("bin")}:{CleanEnvironment["PATH"]}"),
                ("POROHPC", At("bin/porohpc")),
                ("SLURM_MPI_TYPE", ofUser)
            )
            .Wait();
        Assert.That(job.Succeeded().Output, Is.EqualTo(plugin));
    }

    // As with a conda environment that is not activated, the mpiexec on the PATH is another MPI's.
    [Test]
    public void TheManualStartsAnInstallationWithItsOwnLauncher()
    {
        string page = File.ReadAllText(Path.Combine(Repository, "docs", "clusters.md"));
        string commands = page.Split("./run.sh install ~/porohpc\n")[1].Split("```")[0];
        Write("porohpc/bin/mpiexec", "#!/bin/sh\nexit 1\n");
        Execute("chmod", "+x", "porohpc/bin/mpiexec").Succeeded();
        File.CreateSymbolicLink(At("porohpc/bin/porohpc"), Executable);
        Directory.CreateDirectory(At("porohpc/lib"));
        Directory.CreateSymbolicLink(At("porohpc/lib/porohpc"), Path.GetDirectoryName(Executable)!);
        Outcome run = Start(
                ["bash", "-ec", commands],
                ("HOME", Folder),
                ("PATH", $"{At("porohpc/bin")}:{CleanEnvironment["PATH"]}")
            )
            .Wait();
        Assert.That(run.Succeeded().Output, Does.StartWith("porohpc "));
    }

    [Test]
    public void MpiTakesNoOffenceAtAFoldersName()
    {
        string folder = $"lustre:12:30/{new string('x', 250)}";
        Outcome run = Run(Fault("column"), 2, "output.fields=final", $"--output {folder}");
        Assert.That(run.Field("pressure"), Has.Length.EqualTo(33));
    }

    [TestCase(1, "-elasticity_pc_mg_levels 2")]
    [TestCase(2, "-elasticity_pc_mg_levels 4")]
    [TestCase(2, "-pressure_mat_type sell")]
    [TestCase(2, "-pressure_mat_type aijperm")]
    [TestCase(1, "-elasticity_mg_levels_1_pc_type sor")]
    [TestCase(2, "-pressure_pc_type gamg")]
    public void PetscsOptionsAreObeyed(int ranks, string options)
    {
        Outcome run = Run(Example("cube"), ranks, [.. s_cube, options]);
        run.Matches(Run(Example("cube"), s_cube), 1e-6);
        Assert.That(run.Warnings, Does.Not.Contain("never used"));
    }

    [TestCase("-elasticity_pc_mg_levels 9", "from 2 to 5")]
    [TestCase("-elasticity_mat_type is -elasticity_pc_type bddc", "mat_type is cannot be used")]
    public void OrRefusedByName(string options, string message) =>
        Try(Example("cube"), 2, [.. s_cube, options]).Failed(2, message);

    [Test]
    public void ACrashInsidePetscNamesTheOptions([Values("SEGV", "ABRT")] string signal) =>
        Execute([
                .. LaunchPreloaded(1, "Crash", $"CRASH_BY={signal}"),
                "run",
                Fault("column"),
                .. Set("-pressure_pc_type sor --output out"),
            ])
            .Failed(2, "crashed", "-pressure_pc_type sor");

    [Test]
    public void TooLittleMemoryIsSaidWithWhatTheCaseNeeds([Values(1, 2)] int ranks)
    {
        Outcome run = Start(
                [.. Launch(ranks), "run", Example("square"), "--output", "out"],
                ("DOTNET_GCHeapHardLimit", ranks == 1 ? "0x6000000" : "0x3000000")
            )
            .Wait()
            .Failed(1);
        Assert.That(
            run.Error,
            Does.Match(@"(?i)out of memory.* about [0-9.]+ GiB").And.Not.Contain("ABORT").And.Not.Contain("Abort")
        );
    }

    [Test]
    public void GatheringLeavesEachRankEnoughNodesOrNone()
    {
        var random = new Random(5);
        for (int trial = 0; trial < 200; trial++)
        {
            int[] counts = [.. Enumerable.Range(0, random.Next(1, 80)).Select(_ => random.Next(trial * 5 + 1))];
            long[] offsets = [.. Enumerable.Range(0, counts.Length + 1).Select(rank => (long)counts[..rank].Sum())];
            long[] gathered = Gathering.Offsets(offsets, offsets, ontoOne: false);
            long[] shares = [.. gathered.Skip(1).Zip(gathered, (end, start) => end - start)];
            Assert.That(shares.Sum(), Is.EqualTo(offsets[^1]));
            Assert.That(
                shares.Where(share => share != 0),
                Is.All.InRange(
                    Math.Min(offsets[^1], Gathering.FewestNodes),
                    3 * Gathering.FewestNodes + 3 * counts.Max()
                )
            );
            Assert.That(
                Gathering.Offsets(offsets, offsets, ontoOne: true).Count(start => start != 0 && start != offsets[^1]),
                Is.Zero
            );
        }
    }

    private Outcome UnderQuota(string call, string file, int ranks) =>
        Execute([
            .. LaunchPreloaded(ranks, "Quota", $"QUOTA_CALL={call}", $"QUOTA_FILE={file}"),
            "run",
            Fault("column"),
            .. Set("output.fields=all", "--output out"),
        ]);
}
