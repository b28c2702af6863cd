using PoroHpc.Common;
using PoroHpc.Schedule;

namespace PoroHpc.Tests.Units;

internal sealed class BreakpointTests
{
    [TestCase("t > 0.3", "jump 0.3")]
    [TestCase("(t >= 0.3) + (t > 0.1*3)", "jump 0.3")]
    [TestCase("(t >= 1) + (t > 1.5)", "jump 1")]
    [TestCase("t > 1", "jump 1")]
    [TestCase("abs(t - 0.5) < 1e-9", "jump 0.499999999, jump 0.500000001")]
    [TestCase("max(0, 1 - abs(t - 0.5)/0.1)", "kink 0.4, kink 0.5, kink 0.6")]
    [TestCase("if(t < 0.25, 4*t, 1)", "kink 0.25")]
    [TestCase("if(t > 0.5, sqrt(t - 0.5), 0)", "kink 0.5")]
    [TestCase("max(0, t - 0.5)^2", "kink 0.5")]
    [TestCase("sin(2*pi*t)*(t < 0.5)", "kink 0.5")]
    [TestCase("(t - 0.5)/abs(t - 0.5)", "jump 0.5")]
    [TestCase("atan2(t - 0.5, -1)", "jump 0.5")]
    [TestCase("if(max(0, t - 0.5), 1, 2)", "jump 0.5")]
    [TestCase("if(t < 0.5, 1, abs(t - 0.2) + (t > 0.1))", "jump 0.5")]
    [TestCase("(t < 1e-8)*(sin(pi*2.5e8*t + pi/2) > 0)", "jump 2E-09, jump 6E-09, jump 1E-08")]
    [TestCase("if(t < 0.5, t, t) + (t == 0.7) + min(t, t) + (t - t > 0)", "")]
    [TestCase("(t > 0.5)*(y - 1)", "")]
    [TestCase("if(t < 0.5, 2*t*x, x)", "kink 0.5")]
    [TestCase("if(t < 0.5, 0, sin(t + x)*(abs(x - 0.13) < 0.05))", "jump 0.5")]
    [TestCase("abs(x - t) < 0.1", "")]
    [TestCase("floor(t/0.3)", "jump 0.3, jump 0.6, jump 0.9")]
    [TestCase("mod(t, 0.4) < 0.1", "jump 0.1, jump 0.4, jump 0.5, jump 0.8, jump 0.9")]
    [TestCase("abs(mod(t, 0.6) - 0.3)", "kink 0.3, kink 0.6, kink 0.9")]
    [TestCase("q", "kink 0.3, jump 0.6, kink 0.9")]
    public void JumpsAndKinksAreFoundAtTheTimesThatWereMeant(string formula, string expected)
    {
        const string Table =
            "definitions.q.table=[[0,0],[0.1,0.7],[0.2,1.4],[0.3,2.1],[0.4,2.1],[0.4,2.1],[0.6,2.1],[0.6,0],[0.9,1]]";
        LoadSchedule schedule = Schedules.OfPressure(formula, 1, Table);
        List<Breakpoint> all = schedule.Breakpoints();
        Assert.That(
            string.Join(", ", all.Select(point => $"{(point.IsJump ? "jump" : "kink")} {point.Time}")),
            Is.EqualTo(expected)
        );
        Assert.That(schedule.Breakpoints(jumpsOnly: true), Is.EqualTo(all.FindAll(point => point.IsJump)));
    }

    [Test]
    public void BeforeAndAfterLieOnEitherSideOfAllSwitches()
    {
        Breakpoint Only(string formula) => Schedules.OfPressure(formula).Breakpoints().Single();
        Assert.That(Only("t > 0.3"), Is.EqualTo(new Breakpoint(0.3, 0.3, Math.BitIncrement(0.3), true)));
        Assert.That(Only("t >= 0.3"), Is.EqualTo(new Breakpoint(0.3, Math.BitDecrement(0.3), 0.3, true)));
        Assert.That(
            Only("(t >= 0.3) + (t > 0.1*3)"),
            Is.EqualTo(new Breakpoint(0.3, Math.BitDecrement(0.3), Math.BitIncrement(0.1 * 3), true))
        );
    }

    [TestCase("t > 0", double.Epsilon)]
    [TestCase("if(t == 0, 0, 1 + x)", double.Epsilon)]
    [TestCase("t >= 0", 0)]
    [TestCase("min(t, 0.5) + (t > 0)*t + (t > 0.2)", 0)]
    public void TheStartHasItsOwnBranchOnlyIfDataJumpThere(string formula, double expected) =>
        Assert.That(Schedules.OfPressure(formula).JustAfterStart, Is.EqualTo(expected));

    [Test]
    public void EveryBreakpointOfRandomFormulasIsFoundInAnyOrder()
    {
        var random = new Random(4);
        string[] shapes =
        [
            "(t > {0})",
            "(t^2 <= {0}^2)",
            "abs(t - {0})",
            "max(exp(t), exp({0}))",
            "if(t < {0}, 0, sin(t - {0}))",
        ];
        for (int trial = 0; trial < 40; trial++)
        {
            double[] times = [.. Enumerable.Range(0, 6).Select(_ => random.Next(1, 100_000) / 1e5).Distinct().Order()];
            int[] kinds = Array.ConvertAll(times, _ => random.Next(shapes.Length));
            string formula = string.Join(
                " + ",
                times.Select((time, i) => $"(2 + cos({i}*t))*" + string.Format(shapes[kinds[i]], time))
            );
            LoadSchedule schedule = Schedules.OfPressure(formula);
            List<Breakpoint> all = schedule.Breakpoints();
            Assert.That(all.Select(point => point.Time), Is.EqualTo(times).Within(1e-13), formula);
            Assert.That(all.Select(point => point.IsJump), Is.EqualTo(kinds.Select(kind => kind < 2)), formula);
            for (int i = all.Count - 1; i >= 0; i--)
            {
                Assert.That(schedule.NextBreakpoint(Math.BitDecrement(all[i].Time)), Is.EqualTo(all[i]), formula);
            }
        }
    }

    [Test]
    public void NoJumpOfARandomConditionIsMissed()
    {
        foreach (
            string level in RandomFormulas.Of(RandomFormulas.Smooth, ["t", "(3*t - 2)", "0.7"], maxDepth: 3, count: 60)
        )
        {
            var condition = new Formulas.TimeProgram([RandomFormulas.Parse($"{level} > 0.31")]);
            List<Breakpoint> jumps = Schedules.OfPressure($"{level} > 0.31").Breakpoints(jumpsOnly: true);
            for (int k = 0; k < 2000; k++)
            {
                int between = jumps.Count(jump => jump.Before >= k / 2000.0 && jump.Before < (k + 1) / 2000.0);
                bool differs = condition.At(k / 2000.0)[0] != condition.At((k + 1) / 2000.0)[0];
                Assert.That(between % 2 == 1 == differs, level);
            }
        }
    }

    [TestCase("sin(1/t) > 0")]
    [TestCase("sin(1/(t - 0.37)) > 0")]
    [TestCase("sin(1e9*t) > 0")]
    [TestCase("sin(1e13*t) > 0")]
    [TestCase("abs(sin(1e9*t))")]
    public void EndlesslyManySwitchesAreRefusedByKey(string formula) =>
        Assert.That(
            () => Schedules.OfPressure(formula).NextBreakpoint(0),
            Throws.TypeOf<InputFailure>().With.Message.Contains("pressure switches")
        );

    [Test]
    public void ManySwitchesCostNothingUntilTheyAreReached()
    {
        Assert.That(Schedules.OfPressure("sin(1e6*pi*t) > 0").NextJump(0.5000005)?.Time, Is.EqualTo(0.500001));
        Assert.That(Schedules.OfPressure("abs(sin(1e9*t)) + (t > 0.9)").NextJump(0)?.Time, Is.EqualTo(0.9));
    }
}
