using PoroHpc.Interop;

namespace PoroHpc.Tests.Behaviour;

/// <summary>The library on communicators of its own.</summary>
internal sealed class LibraryTests : Sandbox
{
    // Between them they make every kind of PETSc object: our levels on nested meshes and on aggregates, PETSc's own, and blocks.
    private static readonly string[][] s_variants =
    [
        [Example("mandel"), "discretization.element=P2-P1"],
        [Example("terzaghi"), "mesh.box.cells=[40,60]", "solver.petsc=-elasticity_pc_type mg -pressure_pc_type gamg"],
        [Example("terzaghi"), "time.scheme=implicit", "solver.petsc=-coupled_pc_type fieldsplit"],
        [Example("fractured"), "time.tolerance=null", "time.growth=null"],
        [Example("cryer"), "time.tolerance=null", "time.growth=null"],
    ];

    /// <summary>Each group takes all cases, in an order of its own, so a message to another group would hang.</summary>
    public static void RunInGroups(Communicator world)
    {
        int group = world.IsRoot ? 0 : 1;
        using Communicator ranks = world.Split(group);
        foreach (int variant in Enumerable.Range(group, s_variants.Length).Select(k => k % s_variants.Length))
        {
            Case model = PoroHpc.Case.Open(s_variants[variant][0], ranks).With(Settings(variant));
            using Simulation run = model.Start();
            run.Finish();
            double vertices = ranks.Reduce(run.Field("pressure").Length, Reduction.Sum);
            string column = run.Columns.First(name => name.EndsWith(".pressure", StringComparison.Ordinal));
            int code = 0;
            try
            {
                model.WithPermeabilityLaw(0, _ => ranks.Rank == ranks.Size - 1 ? throw new TimeoutException() : 1).Start().Dispose();
            }
            catch (PoroHpcException error)
            {
                code = error.ExitCode;
            }
            File.AppendAllText($"rank-{world.Rank}.txt", $"{variant} {column} {run[column]} {vertices} {code}\n");
        }
    }

    /// <summary>Slips that would hang the job, crash it, or go unseen.</summary>
    public static void Misuse(Session session, string how)
    {
        int rank = session.World.Rank;
        Case model = PoroHpc.Case.Open(Example("terzaghi"), session.World).With("time.steps", how == "values" ? 3 + rank : 3);
        using Simulation run = model.Start();
        if (how == "late")
        {
            session.Dispose();
            Console.WriteLine(Assert.Throws<ObjectDisposedException>(run.Step)!.ObjectName);
            return;
        }
        Console.WriteLine(run[rank == 0 ? "no.column" : "time"]);
        run.Finish();
    }

    [TestCase("values", "different values")]
    [TestCase("column", "no column")]
    public void ASlipOnSomeRanksEndsAllWithItsCause(string how, string cause)
    {
        Outcome outcome = Start(TestProgram.Command(2, "misuse", how)).Wait();
        Assert.That(outcome.Code, Is.EqualTo(1));
        Assert.That(outcome.Error, Does.Contain(cause));
    }

    [Test]
    public void AfterTheSessionAStepIsRefusedAndDisposingIsHarmless() =>
        Assert.That(Start(TestProgram.Command(1, "misuse", "late")).Wait().Succeeded().Output, Does.Contain("Session"));

    [Test]
    public void GroupsOfRanksRunSideBySideAndGiveTheCommandLinesAnswers()
    {
        Start(TestProgram.Command(3, "groups")).Wait().Succeeded();
        string[][] rows = [.. Directory.GetFiles(Folder, "rank-*").SelectMany(File.ReadAllLines).Select(line => line.Split(' '))];
        Assert.That(rows, Has.Length.EqualTo(3 * s_variants.Length));
        foreach (IGrouping<int, string[]> alike in rows.GroupBy(row => int.Parse(row[0])))
        {
            Outcome run = Run(s_variants[alike.Key][0], Settings(alike.Key));
            double[] history = run.Column(alike.First()[1]);
            Assert.That(alike.Select(row => double.Parse(row[2])), Is.All.EqualTo(history[^1]).Within(1e-5 * history.Max(Math.Abs)));
            Assert.That(alike.Select(row => double.Parse(row[3])), Is.All.EqualTo(run["mesh.vertices"]));
            Assert.That(alike.Select(row => row[4]), Is.All.EqualTo("2"), "a law that throws on one rank fails on all of its group");
        }
    }

    private static string[] Settings(int variant) => [.. s_variants[variant][1..], "time.steps=3", "output.times=null", "solver.tolerance=1e-9"];
}
