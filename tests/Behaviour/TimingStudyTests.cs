using CsvHelper;

namespace PoroHpc.Tests.Behaviour;

/// <summary>The studies that launch jobs of their own: of scaling, and of solvers.</summary>
internal sealed class TimingStudyTests : Sandbox
{
    [Test]
    public void ScalingStudiesLaunchTheirRuns([Values] bool weak)
    {
        string[] options = ["--ranks=1,4", .. weak ? (string[])["--weak"] : []];
        Outcome study = Study("scaling", options);
        (double[] seconds, double[] unknowns) = (
            study.Column("seconds", "scaling.csv"),
            study.Column("unknowns", "scaling.csv")
        );
        Assert.That(study.Column("ranks", "scaling.csv"), Is.EqualTo(new[] { 1, 4 }));
        Assert.That(unknowns, Is.EqualTo(new[] { 1635, weak ? 3 * (33 * 33 + 32 * 32) : 1635 }));
        Assert.That(
            study.Column("efficiency", "scaling.csv")[1],
            Is.EqualTo(seconds[0] / seconds[1] * unknowns[1] / unknowns[0] / 4).Within(1e-9)
        );
        Assert.That(
            Study("scaling", options).Output.Split("(done earlier)"),
            Has.Length.EqualTo(3)
        );
    }

    [Test]
    public void ScalingStudiesCollectRunsFromOtherJobs()
    {
        (Outcome two, Outcome one) = (Run(Example("sharpness"), 2), Run(Example("sharpness")));
        Outcome study = Execute(Executable, "study", "scaling", "--collect", two.Folder, one.Folder, "--output", "out")
            .Succeeded();
        Assert.That(
            study.Column("seconds", "scaling.csv"),
            Is.EqualTo(new[] { one["seconds.total"], two["seconds.total"] })
        );
    }

    [Test]
    public void AMissingLauncherIsBadInput() =>
        Execute(Executable, "study", "scaling", Example("sharpness"), "--launcher", "none-such").Failed(2, "none-such");

    [Test]
    public void RunsOnOneRankCountAreRepeats()
    {
        Outcome[] runs = [Run(Example("sharpness"), 2), Run(Example("sharpness"), 2), Run(Example("sharpness"), 2)];
        Outcome study = Execute([Executable, "study", "scaling", "--collect", .. runs.Select(run => run.Folder), "--output", "out"]).Succeeded();
        double[] seconds = [.. runs.Select(run => run["seconds.total"]).Order()];
        double Only(string column) => study.Column(column, "scaling.csv").Single();
        Assert.That((Only("repeats"), Only("hosts"), Only("seconds")), Is.EqualTo((3, 1, seconds[1])));
        Assert.That((Only("spread"), Only("coreHours")), Is.EqualTo(((seconds[2] - seconds[0]) / seconds[1], seconds[1] / 1800)).Within(1e-12));
        Assert.That(new[] { Only("messagesPerStep"), Only("sumsPerStep"), Only("setUpBytes") }, Is.All.Positive);
        Assert.That(Only("secondsPerStep") * runs[0]["steps"], Is.LessThan(seconds[2]));
    }

    // A script of Slurm is one of the shell too.
    [Test]
    public void JobScriptsRunAndTheirResultsCollect()
    {
        File.Copy(Example("sharpness"), At("it's a $case.json"));
        Outcome written = Execute(Executable, "study", "scaling", "it's a $case.json", "--scheduler", "slurm", "--ranks", "1,2", "--repeats", "2", "--set", "time.steps=3", "--output", "my jobs")
            .Succeeded();
        Assert.That(File.ReadAllText(At("my jobs/ranks-2.sbatch")), Does.Contain("#SBATCH --ntasks=2\n"));
        string[] commands = [.. written.Output.Split('\n').Where(line => line.StartsWith("  ", StringComparison.Ordinal))];
        Execute("bash", "-ec", string.Join('\n', commands).Replace("  sbatch ", "bash ")).Succeeded();
        Assert.That(File.ReadLines(At("my jobs/scaling.csv")).Skip(1).Select(row => row[..7]), Is.EqualTo(["1,1635,", "2,1635,"]));
    }

    [Test]
    public void AMeshFileGrowsByAnyFactor()
    {
        const string Cube = "SetFactory(\"OpenCASCADE\"); Box(1) = {0, 0, 0, 1, 1, 1}; MeshSize{:} = 0.2; MeshSize{1} = 0.05; Physical Volume(1) = {1};";
        string file = Case(
            $"{{'mesh':{{'file':'{CommonMesh(Cube)}'}},'time':{{'end':1,'steps':1}},'boundaries':[{{'on':'all','displacement':[0,0,0],'pressure':0}}],'source':1,"
                + "'materials':[{'lambda':1,'shearModulus':1,'biotCoefficient':1,'storage':1,'viscosity':1,'permeability':1}]}"
        );
        double[] unknowns = Execute(Executable, "study", "scaling", file, "--weak", "--ranks", "1,2,3", "--output", "out").Succeeded().Column("unknowns", "scaling.csv");
        Assert.That(unknowns.Select(count => count / unknowns[0]), Is.EqualTo([1.0, 2, 3]).Within(2).Percent);
        (Outcome one, Outcome three) = (Run(file, 1, "mesh.refine=0.5"), Run(file, 3, "mesh.refine=0.5"));
        three.Matches(one, 1e-5);
        Assert.That(three["mesh.volume"], Is.EqualTo(1).Within(1e-12));
    }

    [Test]
    public void ASettingThatFailsOrHangsIsARow()
    {
        string[] tries = ["-pressure_pc_type jacobi", "-pressure_pc_type none-such", "-elasticity_pc_type none -elasticity_ksp_max_it 1", "-stop_for_debugger -debugger_pause 600", "-pressure_typo"];
        Outcome study = Study("solvers", ["--repeats=1", "--timeout=15s", .. tries.SelectMany(options => (string[])["--try", options])]);
        Dictionary<string, string>[] rows = Rows("out/solvers.csv");
        Assert.That(rows.Select(row => row["options"].TrimStart('\'')), Is.EqualTo(tries.Prepend("")));
        Assert.That(rows.Select(row => row["status"]), Is.EqualTo(["ok", "ok", "refused", "diverged", "timeout", "warned"]));
        Assert.That(double.Parse(rows[1]["iterations"]), Is.GreaterThan(2 * double.Parse(rows[0]["iterations"])));
        Assert.That(double.Parse(rows[1]["difference"]), Is.InRange(1e-16, 1e-5));
        Assert.That(rows[^1]["message"], Does.Contain("never used"));
        Assert.That(study.Output.TrimEnd().Split('\n')[^1], Does.Contain("no options to add").Or.EqualTo(tries[0]));
    }

    [Test]
    public void ASettingWithAnotherAnswerIsNotAdvised()
    {
        Outcome study = Study("solvers", "--ranks=2", "--repeats=1", "--try", "-pressure_ksp_rtol 0.5 -pressure_pc_type jacobi -elasticity_ksp_rtol 0.5 -elasticity_pc_type jacobi");
        Assert.That(Rows("out/solvers.csv")[1]["status"], Is.EqualTo("differs"));
        Assert.That(study.Output, Does.Contain("no options to add"));
    }

    [Test]
    public void TheSuggestedSettingsAllWork()
    {
        Study("solvers", "--repeats=1", "--set", "time.steps=2");
        Assert.That(Rows("out/solvers.csv").Select(row => row["status"] + row["message"]).ToArray(), Has.Length.GreaterThan(1).And.All.EqualTo("ok"));
    }

    [TestCase("solvers --try hypre", "--try takes PETSc options")]
    [TestCase("solvers --repeats 0", "--repeats is 0")]
    [TestCase("solvers --timeout soon", "--timeout is")]
    [TestCase("scaling --scheduler pbs --ranks 2", "--scheduler must be slurm")]
    [TestCase("scaling --scheduler slurm", "needs --ranks")]
    public void BadOptionsAreRefused(string words, string message) => Execute([Executable, "study", .. words.Split(' '), Example("sharpness")]).Failed(2, message);

    private Outcome Study(string kind, params string[] options) => Execute([Executable, "study", kind, Example("sharpness"), .. options, "--output", "out"]).Succeeded();

    private Dictionary<string, string>[] Rows(string file)
    {
        using var csv = new CsvParser(new StreamReader(At(file)), System.Globalization.CultureInfo.InvariantCulture);
        List<string[]> rows = [];
        while (csv.Read())
        {
            rows.Add(csv.Record!);
        }
        return [.. rows.Skip(1).Select(row => rows[0].Zip(row).ToDictionary())];
    }
}
