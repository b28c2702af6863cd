namespace PoroHpc.Tests.Behaviour;

internal sealed class ParallelTests : Sandbox
{
    [TestCase("square", "mesh.box.cells=[45,37]", "time.steps=8")]
    [TestCase("cube", "mesh.box.cells=[13,11,14]", "time.steps=4")]
    [TestCase("network", "mesh.box.cells=[24,24]", "time.scheme=implicit")]
    [TestCase("cartilage", "time.end=150", "time.tolerance=1e-2")]
    [TestCase("subsidence", "mesh.refine=0", "time.tolerance=2e-2")]
    [TestCase("footing", "mesh.refine=1", "time.steps=1")]
    [TestCase("thermoelasticity", "discretization.element=P2-P1", "time.steps=10")]
    public void NormsAgreeOnOneTwoAndThreeRanks(string example, string first, string second)
    {
        string[] settings = [first, second, "solver.tolerance=1e-8"];
        Outcome one = Run(Example(example), settings);
        Run(Example(example), 2, settings).Matches(one, 1e-6);
        Run(Example(example), 3, settings).Matches(one, 1e-6);
    }

    // Without a solver tolerance these are large enough for solves that stop early, and how early depends on the ranks.
    [TestCase("footing", "mesh.refine=1", "time.steps=3")]
    [TestCase("thermoelasticity", "discretization.element=P2-P1", "time.steps=10")]
    public void LooseSolvesAgreeToATenthOfTheCouplingTolerance(string example, string first, string second)
    {
        string[] settings = [first, second, "output.fields=all"];
        Trajectory one = Trajectory.Of(Run(Example(example), settings));
        Assert.That(Trajectory.Of(Run(Example(example), 3, settings)).DistanceFrom(one), Is.LessThan(1e-3));
    }

    [Test]
    [Pairwise]
    public void RanksMayOwnNothing(
        [Values] bool file,
        [Values("P1-P1", "P2-P1")] string element,
        [Values("auto", "implicit")] string scheme
    )
    {
        string[] settings =
        [
            file
                ? $"mesh={{'file':'{Write("two.msh", new TestMesh(2, 1).ToString())}'}}"
                : "mesh.box={'size':[1,1],'cells':[1,1]}",
            "mesh.scale=100",
            $"discretization.element={element}",
            $"time.scheme={scheme}",
            "time.steps=3",
            "output.fields=all",
            "wells=[{'at':[20,30],'rate':1e-6}]",
            $"mesh.refine={(scheme == "auto" ? 0 : 1)}",
        ];
        Outcome many = Run(Example("mandel"), 5, settings);
        many.Matches(Run(Example("mandel"), settings), 1e-6);
        Assert.That(many.Field("totalStress"), Has.Length.EqualTo(many["mesh.cells"]));
    }

    [TestCase("materials.0.viscosity=if(x + y > 1.9, -1, 1)", "materials[0].viscosity is -1 at (")]
    [TestCase("source=sqrt(2.6 - x - y - t)", "source gives NaN at (")]
    public void BadInputOnOneRankEndsAllWithOneMessage(string setting, string message) =>
        Try(Example("sharpness"), 3, setting).Failed(2, message);

    // The last rank alone is started through a shell that handicaps it.
    [TestCase("exec \"$@\" -elasticity_ksp_type none-such", 2, "none-such", Description = "in set-up")]
    [TestCase("exec \"$@\" --set 'source=log(0.5 - t)'", 2, "source gives", Description = "in a step")]
    [TestCase("cd elsewhere; exec \"$@\"", 1, "cannot write results", Description = "in output")]
    public void ARankThatFailsAloneEndsTheJobWithOneMessage(string script, int code, string message)
    {
        Directory.CreateDirectory(At("elsewhere"));
        string[] run = [Executable, "run", Example("sharpness"), "--output", "out"];
        Start([Mpiexec, "-n", "2", .. run, ":", "-n", "1", "sh", "-c", script, "sh", .. run])
            .Wait(seconds: 60)
            .Failed(code, message);
    }

    [Test]
    public void ARankThatRunsOutOfMemoryEndsTheJobWithOneMessage()
    {
        string[] run = [Executable, "run", Example("square"), "--set", "mesh.box.cells=[280,280]", "--output", "out"];
        Start([Mpiexec, "-n", "1", .. run, ":", "-n", "1", "env", "DOTNET_GCHeapHardLimit=0x3600000", .. run])
            .Wait(seconds: 60)
            .Failed(1, "out of memory");
    }
}
