namespace PoroHpc.Tests.Behaviour;

/// <summary>What --resume says when the case or the results are no longer those of the checkpoint.</summary>
internal sealed class ResumeGuardTests : Sandbox
{
    private const string Out = "--output out";
    private const string Resume = "--output out --resume";

    [TestCase("boundaries.2.normalLoad=5e4", "boundaries[2].normalLoad is 50000, and was 10000")]
    [TestCase(
        "materials.0.permeabilityLaw={'type':'exponential','exponent':2}",
        "materials[0].permeabilityLaw.type is exponential, and was left out"
    )]
    [TestCase("time.steps=20", "time.steps is 20, and was 10")]
    [TestCase("output.probes.0.at=[0.5,1]", "output.probes[0].at[1] is 1, and was 0")]
    public void AFinishedRunIsNotPassedOffUnderAChangedCase(string setting, string change)
    {
        Run(Fault("column"), Out);
        string before = File.ReadAllText(At("out/summary.json"));
        Try(Fault("column"), 2, setting, Resume).Failed(2, change, "already ended");
        Assert.That(File.ReadAllText(At("out/summary.json")), Is.EqualTo(before));
    }

    [Test]
    public void TheSameModelMayBeWrittenDifferently()
    {
        Write("a.csv", "0,0\n1000,1e4\n");
        Write("b.csv", "time;load\n0;0\n1000;10000\n");
        Run(Fault("column"), $"definitions.q.file={At("a.csv")}", "time.scheme=auto", Out);
        string[] same =
        [
            $"definitions.q.file={At("b.csv")}",
            "time.scheme=AUTO",
            "boundaries.2.normalLoad=1e4",
            "solver.tolerance=1e-9",
        ];
        Assert.That(Run(Fault("column"), 2, [.. same, Resume]).Warnings, Is.Empty);
    }

    [Test]
    public void WithStepsLeftAWarningSaysWhatChangedAndFromWhen()
    {
        string[] table = [$"definitions.q.file={Write("q.csv", "0,0\n1000,1e4\n")}", "boundaries.2.normalLoad=q"];
        Run(Fault("column"), [.. table, Out]);
        Write("q.csv", "0,0\n1000,2e4\n");
        Outcome resumed = Run(Fault("column"), 3, [.. table, "time={'end':2000,'steps':20}", Resume]);
        Assert.That(
            resumed.Warnings,
            Does.Contain("definitions.q is a table").And.Contain("up to t = 1000").And.Not.Contain("time.end")
        );
        Assert.That(resumed.Column("ymax.forceY")[10..12], Is.EqualTo(new[] { -1e4, -2e4 }).Within(1e-6));
    }

    [Test]
    public void TheMeshsGroupsBelongToTheModel()
    {
        string mesh = new TestMesh(2, 4).ToString();
        string[] settings = [$"mesh={{'file':'{Write("m.msh", mesh)}'}}", "output.probes=[]"];
        Run(Fault("column"), 3, [.. settings, Out]);
        Assert.That(Run(Fault("column"), 2, [.. settings, Resume]).Warnings, Is.Empty);
        Write("m.msh", mesh.Replace("1 \"low\"", "1 \"high\"").Replace("2 \"high\"", "2 \"low\""));
        Try(Fault("column"), 1, [.. settings, Resume]).Failed(2, "regions and boundaries are not as they were");
    }

    [Test]
    public void ACheckpointOfVersionOneIsComparedThroughItsSummary()
    {
        Execute("cp", "-R", Path.Combine(Repository, "tests", "Formats", "version-1"), "out").Succeeded();
        Assert.That(
            Run(At("out/case.json"), "materials.0.viscosity=7", Resume).Warnings,
            Does.Contain("materials[0].viscosity is 7")
        );
    }

    [TestCase(0, "11 of its rows")]
    [TestCase(20, "11 of its rows")]
    [TestCase(-30, "1 of its rows before the checkpoint, between steps 10 and 10")]
    public void LostResultsAreMentioned(int length, string lost)
    {
        Run(Fault("column"), "output.fields=all", Out);
        string history = File.ReadAllText(At("out/history.csv"));
        Write("out/history.csv", history[..(length < 0 ? history.Length + length : length)]);
        File.Delete(At("out/fields/step-000003.vtu"));
        Write("out/fields/step-000007.vtu", "<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\"");
        Outcome resumed = Run(Fault("column"), 2, "output.fields=all", "time={'end':1100,'steps':11}", Resume);
        Assert.That(
            resumed.Warnings,
            Does.Contain(lost).And.Contain("2 of the 11 field files").And.Contain("step-000003")
        );
        Assert.That(
            resumed.Series.Select(frame => frame.Time / 100),
            Is.EqualTo(new[] { 0, 1, 2, 4, 5, 6, 8, 9, 10, 11 }).Within(1e-9)
        );
    }

    [TestCase("initial.effectiveStress={'xx':'stress','yy':'stress'}")]
    [TestCase("gravity=[0,-10]", "materials.0.density=2000", "materials.0.fluidDensity=0", "materials.0.k0=-stress/2e5")]
    public void AnInitialStressCannotChangeThroughADefinition(params string[] stress)
    {
        string[] model = [.. stress, "definitions={'s':1e5,'stress':'-s','q':1e4}", "boundaries.2.normalLoad=q"];
        Run(Fault("column"), [.. model, Out]);
        string[] further = [.. model, "time={'end':2000,'steps':20}", Resume];
        Try(Fault("column"), 2, [.. further, "definitions.s=2e5"]).Failed(2, "definitions.s is 200000", "cannot go on");
        Assert.That(Run(Fault("column"), [.. further, "definitions.q=2e4"]).Warnings, Does.Contain("definitions.q"));
    }

    [Test]
    public void CheckpointsFallByWallTime()
    {
        Running run = Start([
            Executable,
            "run",
            Fault("column"),
            .. Set("time.steps=10000000", "output.checkpointMinutes=1e-3", Out),
        ]);
        while (!run.Process.HasExited && !File.Exists(At("out/checkpoint/previous.bin")))
        {
            Thread.Sleep(10);
        }
        run.Process.Kill();
        run.Wait();
        Outcome resumed = Try(Fault("column"), 1, "time.steps=10000000", "--wall-limit 0s", Resume);
        Assert.That(resumed.Output, Does.Match("resuming after step [1-9]"));
    }
}
