using PoroHpc.Cases;

namespace PoroHpc.Tests.Accuracy;

/// <summary>Times that differ by round-off are one, wherever in a case they come from.</summary>
internal sealed class SameTimeTests : Sandbox
{
    private static readonly double[] s_awkward = [1 / 7.0, Math.Sqrt(2), 100 / 3.0, 1e-9 * Math.PI, 1e8 / 9, 0.1];

    // The column drains in a tenth of the run. The load over the constrained modulus, times the height, is 0.01.
    [TestCase(1, "time.order=1")]
    [TestCase(2, "time={'end':'T','steady':true}")]
    [TestCase(1, "time={'end':'100/7','steady':true}", "definitions.T=14.28571428571")]
    public void ALoadThatEndsWithTheRunActsToTheEnd(int ranks, params string[] settings)
    {
        Outcome run = Run(Fault("during-rounding"), ranks, settings);
        Assert.That(run["probes.top.displacement.1"], Is.EqualTo(-0.01).Within(0.1).Percent);
        Assert.That(run["probes.mid.pressure"], Is.Zero.Within(10));
    }

    [Test]
    public void AnOutputTimeAtAChangeShowsTheStateBeforeItOnce()
    {
        Outcome run = Run(Fault("during-rounding-dig"), 3, "output.fields=all");
        Assert.That(run.Series.Select(frame => frame.Time), Is.EqualTo(new[] { 100 / 3.0 }));
        Assert.That(run.Column("pressure", "lines/l.csv"), Is.EqualTo(new[] { 1e5, 5e4, 0 }).Within(1e-3));
    }

    // The checkpoint is at the change itself, whose time the second job spells in another way.
    [Test]
    public void ARunResumesFromAChangeAtAnAwkwardTime()
    {
        string file = Fault("during-rounding-dig");
        Run(file, "time={'end':33.333333333333,'steps':1}", "--output out");
        Run(file, 2, "--output out --resume").Matches(Run(file), 1e-6);
    }

    // It was stopped at the change, whose time it had rounded up from 1000/6 to 13 digits.
    [Test]
    public void AStoredCheckpointAtARoundedChangeResumes()
    {
        Execute("cp", "-R", Path.Combine(Repository, "tests", "Formats", "version-2-rounded"), "out").Succeeded();
        Run(At("out/case.json"), 2, "--output out --resume").Matches(Run(At("out/case.json")), 1e-6);
    }

    [TestCase("time.order=1")]
    [TestCase("time.steps=null", "time.steady=true")]
    [TestCase("time.scheme=implicit")]
    public void ShiftingAndScalingAllTimesChangesNoAnswer(params string[] settings)
    {
        var random = new Random(settings[^1].Length);
        for (int seed = 0; seed < (Setting("POROHPC_MODELS") ?? 15); seed++)
        {
            double scale = s_awkward[random.Next(s_awkward.Length)];
            double shift = scale * random.GetItems([0, 1 / 3.0, Math.Sqrt(5), 1e3 / 7], 1)[0];
            Trajectory plain = Solve(new StagedModel(seed), settings);
            Trajectory moved = Solve(new StagedModel(seed, scale, shift), settings);
            Assert.That(
                moved.Times.Skip(1).Select(time => (time - shift) / scale),
                Is.EqualTo(Enumerable.Range(1, StagedModel.LastMoment)).Within(1e-9),
                $"seed {seed}"
            );
            moved.Times.Clear();
            moved.Times.AddRange(plain.Times);
            Assert.That(moved.DistanceFrom(plain), Is.LessThan(1e-6), $"seed {seed}");
        }
    }

    // Their grid starts at t = 0, so they can only be scaled.
    [TestCase("time.steps=21")]
    [TestCase("time.steps=null", "time.tolerance=0.05")]
    public void ScalingAllTimesScalesTheSteps(params string[] settings)
    {
        for (int seed = 0; seed < (Setting("POROHPC_MODELS") ?? 6); seed++)
        {
            double scale = s_awkward[seed % s_awkward.Length];
            Trajectory plain = Solve(new StagedModel(seed), settings);
            Trajectory scaled = Solve(new StagedModel(seed, scale), settings);
            Assert.That(scaled.Times.Select(time => time / scale), Is.EqualTo(plain.Times).Within(1e-9), $"seed {seed}");
            scaled.Times.Clear();
            scaled.Times.AddRange(plain.Times);
            Assert.That(scaled.DistanceFrom(plain), Is.LessThan(1e-6), $"seed {seed}");
        }
    }

    // Each begins as the one before ends, but for round-off. They are listed backwards, and act like one formula.
    [Test]
    public void ManyLoadsInTurnActLikeOneThatChanges()
    {
        IEnumerable<string> inTurn =
            from k in Enumerable.Range(0, 200).Reverse()
            select $"boundaries.{202 - k}={{'on':'ymax','normalLoad':{k % 7 * 1e3},'during':['{k}*(1000/7)','{k + 1}000/7']}}";
        string[] time = ["time={'end':'2e5/7','steps':1}", "solver.tolerance=1e-10"];
        Outcome many = Run(Fault("column"), 2, [.. inTurn, .. time]);
        Outcome one = Run(Fault("column"), ["boundaries.2.normalLoad=1e4 + 1e3*mod(floor(7*t/1000), 7)", .. time]);
        Assert.That(many["steps"], Is.EqualTo(200));
        Assert.That(many.Column("base.pressure"), Is.EqualTo(one.Column("base.pressure")).Within(0.1));
    }

    private Trajectory Solve(StagedModel model, string[] settings)
    {
        CaseFile file = CaseFile.Load(Write("model.json", model.Build().ToJsonString()));
        return Trajectory.Finished(file.With([.. settings, "solver.tolerance=1e-11", "time.couplingTolerance=1e-8"]));
    }
}
