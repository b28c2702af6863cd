using System.Text.Json.Nodes;
using PoroHpc.Cases;
using PoroHpc.Runs;

namespace PoroHpc.Tests.Behaviour;

internal sealed class RestartTests : Sandbox
{
    private static readonly string[] s_out = ["--output out"];
    private static readonly string[] s_resume = ["--output out --resume"];

    // Every step writes fields and a checkpoint, and the kills fall at random among the calls that write them.
    [TestCase("sharpness", "time={'end':1,'steps':20,'scheme':'semi-explicit'}", 1)]
    [TestCase("sharpness", "time={'end':1,'steps':20,'scheme':'semi-explicit','order':2,'growth':1.02}", 2)]
    [TestCase("sharpness", "time={'end':1,'steps':20,'scheme':'implicit','order':2}", 3)]
    [TestCase("mandel", "time={'end':2000,'steps':20,'scheme':'stabilized'}", 4)]
    [TestCase("mandel", "time={'end':2000,'steps':20,'scheme':'fixed-stress','order':2}", 5)]
    [TestCase("terzaghi", "time={'end':1e6,'tolerance':3e-3}", 6)]
    [TestCase("subsidence", "mesh.refine=0", 7)]
    public void AKilledRunResumesOnOtherRankCountsAsIfUnbroken(string example, string setting, int seed)
    {
        string[] settings = [setting, "output.fields=all", "output.times=null", "output.checkpointEvery=1"];
        Outcome whole = Run(Example(example), settings);
        var random = new Random(seed);
        for (int kill = 0, ranks = 1 + seed % 3; kill < 2; kill++, ranks = 1 + ranks % 3)
        {
            string[] doomed = LaunchPreloaded(
                ranks,
                "Kill",
                $"KILL_FILE=step-{2 + 6 * kill + random.Next(4):D6}",
                $"KILL_AFTER={random.Next(30)}"
            );
            Outcome killed = Execute([.. doomed, "run", Example(example), .. Set([.. settings, .. s_resume])]);
            Assert.That(killed.Code, Is.Not.Zero, "the kill must come before the end");
            Assert.That(killed.Error, Does.Not.Contain("error: "));
        }
        Outcome resumed = Run(Example(example), 1 + (seed + 2) % 3, [.. settings, .. s_resume]);
        Assert.That(resumed.Output, Does.Contain("resuming after step"));
        AssertSame(resumed, whole);
    }

    [TestCase("USR1", 1)]
    [TestCase("USR1", 2)]
    [TestCase("TERM", 1)]
    [TestCase("INT", 1)]
    [TestCase("HUP", 1)]
    public void ASignalStopsTheRunWithACheckpoint(string signal, int ranks)
    {
        string[] settings = ["time.steps=10000000", "output.fields=none"];
        // A shell's background jobs ignore Ctrl-C, and tests may be one.
        Running running = Start([
                "env",
                "--default-signal=INT,HUP",
                .. Launch(ranks),
                "run",
                Example("terzaghi"),
                .. Set([.. settings, .. s_out]),
            ])
            .Reach(3);
        Execute("sh", "-c", $"kill -{signal} {running.Process.Id}").Succeeded();
        Outcome stopped = running.Wait();
        Assert.That((string)stopped.Summary["status"]!, Is.EqualTo("stopped"), stopped.Error);
        // MPICH's mpiexec exits with 0 after any signal that it has passed on.
        bool hidesCode = ranks > 1 && ((string)stopped.Summary["provenance"]!["mpi"]!).Contains("MPICH");
        Assert.That(stopped.Code, hidesCode ? Is.AnyOf(0, 75) : Is.EqualTo(75));
        int done = (int)stopped["steps"];
        Outcome resumed = Try(Example("terzaghi"), 1, [.. settings, "--wall-limit 0s", .. s_resume]);
        Assert.That(resumed.Output, Does.Contain($"resuming after step {done},"));
        Assert.That(resumed.Column("step"), Is.EqualTo(Enumerable.Range(0, done + 2)));
    }

    [Test]
    public void TheWallLimitStillAllowsOneStepEachJob()
    {
        Assert.That(Try(Example("terzaghi"), 2, ["--wall-limit 0.001s", .. s_out]).Code, Is.EqualTo(75));
        Outcome again = Try(Example("terzaghi"), 1, ["--wall-limit 0.001s", .. s_resume]);
        Assert.That((again.Code, again["steps"]), Is.EqualTo((75, 2.0)));
    }

    [Test]
    public void AFinishedRunCanBeExtendedWithOtherSolvers()
    {
        Run(Example("sharpness"), 2, ["time.end=0.5", "time.steps=16", "output.fields=all", .. s_out]);
        AssertSame(
            Run(Example("sharpness"), 3, ["-pressure_pc_type jacobi", "output.fields=all", .. s_resume]),
            Run(Example("sharpness"), "output.fields=all")
        );
    }

    [TestCase("mesh.box.cells=[4,41]", "another mesh")]
    [TestCase("mesh.scale=1.001", "another mesh")]
    [TestCase("discretization.element=P2-P1", "the element P1-P1")]
    [TestCase("time.end=1", "already at")]
    [TestCase("output.probes=[]", "other columns")]
    public void AnotherProblemIsRefusedAndNothingIsLost(string setting, string message)
    {
        Run(Example("terzaghi"), ["time.steps=3", .. s_out]);
        Dictionary<string, byte[]> Content() =>
            Directory
                .GetFiles(At("out"), "*", SearchOption.AllDirectories)
                .ToDictionary(path => path, File.ReadAllBytes);
        Dictionary<string, byte[]> before = Content();
        Try(Example("terzaghi"), 2, [setting, .. s_resume]).Failed(2, message);
        Assert.That(Content(), Is.EquivalentTo(before));
    }

    [Test]
    public void ADamagedCheckpointFallsBackToTheOneBefore()
    {
        string[] settings = ["time.steps=10", "output.checkpointEvery=4", "output.fields=all"];
        Run(Example("terzaghi"), [.. settings, .. s_out]);
        byte[] bytes = File.ReadAllBytes(At("out/checkpoint/latest.bin"));
        bytes[^100] ^= 1;
        File.WriteAllBytes(At("out/checkpoint/latest.bin"), bytes);
        Outcome resumed = Run(Example("terzaghi"), 3, [.. settings, .. s_resume]);
        Assert.That(resumed.Warnings, Does.Contain("is damaged").And.Contain("at step 8"));
        AssertSame(resumed, Run(Example("terzaghi"), settings));
    }

    [Test]
    public void MutatedCheckpointsAreNeverBelieved()
    {
        CaseFile file = CaseFile
            .Load(Example("terzaghi"))
            .With("mesh.box.cells=[1,3]", "time.steps=2", "output.fields=none");
        InProcess.With(host => Runs.Run.Execute(host, new RunRequest(file, At("out"))));
        byte[] sample = File.ReadAllBytes(At("out/checkpoint/latest.bin"));
        var random = new Random(6);
        for (int trial = 0; trial < 300; trial++)
        {
            byte[] mutant = trial == 0 ? sample : Mutation.Of(sample, random);
            File.WriteAllBytes(At("out/checkpoint/latest.bin"), mutant);
            Assert.That(
                InProcess.With(host =>
                    Mutation.IsRefused(() => new StoredSolution(host, file, At("out")).Dispose(), $"mutation {trial}")
                ),
                Is.Not.EqualTo(mutant.SequenceEqual(sample))
            );
        }
    }

    // tests/Formats keeps a run of each released format version.
    // Each has been stopped early. The tolerance makes the rest independent of how auto would have gone about it.
    [TestCase("version-1", 1, 2)]
    [TestCase("version-1-no-gravity", 3, 3)]
    [TestCase("version-2", 3, 2)]
    public void ResultsOfEveryFormatVersionStillResume(string folder, int step, int ranks)
    {
        Execute("cp", "-R", Path.Combine(Repository, "tests", "Formats", folder), "out").Succeeded();
        string[] settings = ["output.fields=all", "time.couplingTolerance=1e-7"];
        Outcome resumed = Run(At("out/case.json"), ranks, [.. settings, .. s_resume]);
        Assert.That(resumed.Output, Does.Contain($"resuming after step {step}"));
        AssertSame(resumed, Run(At("out/case.json"), settings));
    }

    // Another release may choose other meshes or steps than those that are stored.
    [Test]
    public void TheStoredPassesOfAnAccuracyStillResume([Values(null, "1", "2", "4")] string? otherRun)
    {
        Execute("cp", "-R", Path.Combine(Repository, "tests", "Formats", "passes-1"), "out").Succeeded();
        if (otherRun is not null)
        {
            JsonNode ledger = JsonNode.Parse(File.ReadAllText(At("out/checkpoint/passes/ledger.json")))!;
            ledger["keys"]![otherRun] = "another";
            Write("out/checkpoint/passes/ledger.json", ledger.ToJsonString());
        }
        Outcome resumed = Run(At("out/case.json"), 2, s_resume);
        Assert.That(resumed.Output, Does.Contain(otherRun is null ? "resuming after step" : "the rest is run anew"));
        Assert.That(resumed["probes.base.pressure"], Is.EqualTo(Series.Terzaghi(1e6).Pressure).Within(0.05 * 825));
    }

    // So small a model converges to 1e-6. What is left below that depends on the bases, which no checkpoint holds.
    [Test]
    public void AResumedRunHasTheHistoryOfAnUnbrokenOne([Values("'steps':12", "'tolerance':3e-2,'order':2")] string stepping)
    {
        (Outcome resumed, Outcome whole) = ResumeOften($"time={{'end':1000,{stepping}}}");
        Assert.That(resumed.Column("base.pressure"), Is.EqualTo(whole.Column("base.pressure")).Within(1e-6 * 1e6));
        Assert.That(resumed["timeError"], Is.EqualTo(whole["timeError"]).Within(10).Percent);
        Assert.That(resumed["splittingError"], Is.Positive.And.LessThan(1e-6));
    }

    // On this mesh auto stops as soon as its promise allows.
    [Test]
    public void AResumedRunHasTheEstimatesOfAnUnbrokenOne(
        [Values("'steps':12", "'tolerance':3e-2,'order':2", "'steps':12,'scheme':'stabilized'")] string stepping
    )
    {
        (Outcome resumed, Outcome whole) = ResumeOften($"time={{'end':1000,{stepping}}}", "mesh.box.cells=[40,130]");
        Assert.That(resumed["timeError"], Is.EqualTo(whole["timeError"]).Within(10).Percent);
        Assert.That(resumed["splittingError"], Is.EqualTo(whole["splittingError"]).Within(20).Percent.And.GreaterThan(1e-4));
    }

    [Test]
    public void ASettledLoadThatChangesOnResumingActs()
    {
        // The column has drained under its first load. The second is the same again, and rests on the fluid at first.
        string[] settled = ["initial.loads=settled", "time={'end':2,'steps':2}"];
        Run(Example("terzaghi"), [settled[0], "time={'end':1,'steps':1}", .. s_out]);
        Outcome resumed = Run(Example("terzaghi"), 2, [.. settled, "boundaries.2.normalLoad=2e4", .. s_resume]);
        Assert.That(resumed.Column("base.pressure"), Is.EqualTo(new[] { 0, 0, 1e4 }).Within(0.01 * 1e4));
    }

    private static void AssertSame(Outcome resumed, Outcome whole)
    {
        resumed.Matches(whole, 1e-6);
        Assert.That(resumed.Column("step"), Is.EqualTo(whole.Column("step")));
        Assert.That(resumed.Column("time"), Is.EqualTo(whole.Column("time")).Within(1e-10).Percent);
        Assert.That(
            resumed.Series.Select(frame =>
                (Path.GetFileName(frame.File), Outcome.Field(frame.File, "totalStress").Length)
            ),
            Is.EqualTo(
                whole.Series.Select(frame =>
                    (Path.GetFileName(frame.File), Outcome.Field(frame.File, "totalStress").Length)
                )
            )
        );
        Assert.That(resumed["pressureRange.1"], Is.EqualTo(whole["pressureRange.1"]).Within(1e-4).Percent);
        Assert.That(resumed["massBalance"], Is.EqualTo(whole["massBalance"]).Within(1e-6));
    }

    private (Outcome Resumed, Outcome Whole) ResumeOften(params string[] settings)
    {
        for (int job = 0; job < 5; job++)
        {
            Assert.That(Try(Fault("output-matters"), 1, [.. settings, "--wall-limit 0.001s", .. s_resume]).Code, Is.EqualTo(75));
        }
        return (Run(Fault("output-matters"), [.. settings, .. s_resume]), Run(Fault("output-matters"), settings));
    }
}
