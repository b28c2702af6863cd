using PoroHpc.Cases;
using PoroHpc.Formulas;
using PoroHpc.Schedule;

namespace PoroHpc.Tests.Units;

internal sealed class LoadScheduleTests
{
    private const string Fine = "mesh.box.cells=[40,40]";

    [Test]
    public void ResolvesAgreesWithDenseSamples([Values(1, 2)] int order)
    {
        const double Tolerance = 1e-3;
        var random = new Random(5);
        foreach (
            string text in RandomFormulas.Of(
                RandomFormulas.Smooth,
                ["t", "(3*t - 2)", "sin(20*t)"],
                maxDepth: 3,
                count: 30
            )
        )
        {
            LoadSchedule schedule = Schedules.OfPressure(text);
            var f = new TimeProgram([RandomFormulas.Parse(text)]);
            double[] values = [.. Enumerable.Range(0, 5001).Select(k => f.At(k / 5000.0)[0])];
            double allowed = Tolerance * (values.Max() - values.Min());
            for (int trial = 0; trial < 30 && allowed > 1e-12; trial++)
            {
                double step = 0.3 * Math.Pow(10, -3 * random.NextDouble());
                double start = 0.3 + 0.4 * random.NextDouble();
                double? earlier = order == 2 ? start - step * (0.5 + 0.5 * random.NextDouble()) : null;
                double error = InterpolationError(f, earlier, start, start + step);
                bool resolves = schedule.Resolves(earlier, start, start + step, Tolerance);
                Assert.That(
                    resolves ? error < 1.05 * allowed : error > 0.8 * allowed,
                    $"{text}: {error / allowed}, {resolves}"
                );
            }
        }
    }

    [TestCase("sqrt(t)", 200)]
    [TestCase("t^0.01", 600)]
    [TestCase("tanh((t - 0.4)/1e-7)", 400)]
    [TestCase("tanh((t - 0.4)/1e-30)", 200)]
    [TestCase("1e6 + sin(t)", 60)]
    [TestCase("t - t", 1)]
    [TestCase("sin(t)^2 + cos(t)^2", 100)]
    [TestCase("sin(t + x)^2 + cos(t + x)^2", 100)]
    [TestCase("sin(t)/t", 100)]
    [TestCase("sqrt(t - 0.5) + log(t - 0.7)", 400)]
    [TestCase("1/(t - 0.5)", 3000)]
    [TestCase("t > if(x < 0.5, 0.3, 0.6)", 400)]
    public void AwkwardFormulasTakeFewSteps(string formula, int most)
    {
        foreach (int order in (int[])[1, 2])
        {
            Assert.That(Schedules.OfPressure(formula).AdaptiveTimes(1, order, 1e-4), Has.Count.AtMost(most + 1));
        }
    }

    [TestCase("boundaries.1.pressure=2e4 + 1e4*sin(2*pi*t/86400)", 1382400, 1e5, 1.1e5)]
    [TestCase("boundaries.1.pressure=5e4*max(0, 1 - abs(t/86400 - 100)/5)", 31536000, 8639999, 8640001)]
    [TestCase("source=1e-6*(abs(t - 1.0005e7) < 1800)", 31536000, 1.0005e7, 1.0007e7)]
    [TestCase("source=exp(-((t - 0.7)/1e-9)^2)", 1, 0.7 - 1e-9, 0.7 + 1e-9)]
    [TestCase("source=exp(-((t - 0.7)/1e-5)^2 - ((x - 0.31)^2 + (y - 0.77)^2)/1e-4)", 1, 0.7 - 1e-5, 0.7 + 1e-5)]
    [TestCase("source=if(abs(x - 0.31) < 0.02, exp(-((t - 0.7)/1e-5)^2), 0)", 1, 0.7 - 1e-5, 0.7 + 1e-5)]
    [TestCase("source=abs(x - 1e4*(t - 0.7)) < 0.01", 1, 0.70004, 0.70005)]
    [TestCase(
        "materials.0.permeabilityLaw={\"type\":\"formula\",\"factor\":\"exp(strain*exp(-((t-0.7)/1e-5)^2))\"}",
        1,
        0.69999,
        0.70001
    )]
    [TestCase(
        "exact={\"displacement\":[0,0],\"pressure\":\"x*tanh((t-0.7)/1e-5)\",\"derive\":true}",
        1,
        0.69999,
        0.70001
    )]
    public void NothingIsSteppedOver(string setting, double end, double from, double until)
    {
        foreach (int order in (int[])[1, 2])
        {
            List<double> times = Schedules.Of(end, setting, Fine).AdaptiveTimes(end, order, 1e-3);
            Assert.That(times, Has.Some.InRange(from, until));
            Assert.That(times, Has.Count.LessThan(1500));
        }
    }

    [TestCase("abs(x - t) < 0.1", 30)]
    [TestCase("(abs(x - t) < 0.1)*(abs(y - 0.5) < 0.1)", 30)]
    [TestCase("tanh((x - t)/1e-4)", 30)]
    [TestCase("exp(-((x - t)/0.1)^2)", 30)]
    [TestCase("(x - 0.5)^2 + (y - 0.5)^2 < t/4", 15)]
    [TestCase("sin(10*(x - t))", 30)]
    [TestCase("(x - 0.5 - 0.3*cos(3*t))^2 + (y - 0.5 - 0.3*sin(3*t))^2 < 0.001", 30)]
    [TestCase("exp(-((x - 0.5 - 0.3*cos(3*t))^2 + (y - 0.5 - 0.3*sin(3*t))^2)/0.001)", 30)]
    [TestCase("exp(-((x - 1e3*(t - 0.6))^2 + (y - 1 + 900*(t - 0.6))^2)/0.001)", 30)]
    public void AFrontTakesAFewStepsForEachCell(string formula, int least)
    {
        foreach (int order in (int[])[1, 2])
        {
            List<double> times = Schedules.Of(1, "source=" + formula, Fine).AdaptiveTimes(1, order, 1e-6);
            Assert.That(times, Has.Count.InRange(least / order, 250));
        }
    }

    [Test]
    public void APatchThatCirclesWithinAStepIsReported()
    {
        const string Source = "source=exp(-((x - 0.5 - 0.3*cos(32*pi*t))^2 + (y - 0.5 - 0.3*sin(32*pi*t))^2)/0.001)";
        Assert.That(Schedules.Of(1, Source, Fine).HiddenKeys(1, 16), Has.Count.EqualTo(1));
        Assert.That(Schedules.Of(1, Source, Fine).Resolves(null, 0, 1.0 / 16, 0.1), Is.False);
        Assert.That(Schedules.Of(1, Source, Fine).Hidden(0, 1e-4), Is.Empty);
    }

    [Test]
    public void ATideSmallerThanACellIsResolved() =>
        Assert.That(
            Schedules.Of(1, "source=max(0, 0.6 + 0.01*sin(20*pi*t) - y)").AdaptiveTimes(1, 1, 1e-2),
            Has.Count.InRange(100, 400)
        );

    [Test]
    public void AHugePulseHidesNoLastingVariationOfARate()
    {
        const string Rate = "source=1e9*exp(-((t - 0.9)/1e-9)^2) + sin(32*pi*t)";
        Assert.That(Schedules.Of(1, Rate).Resolves(null, 0, 1.0 / 16, 1e-2), Is.False);
        Assert.That(Schedules.Of(1, Rate).Hidden(0, 1.0 / 16), Has.Length.EqualTo(1));
        Assert.That(Schedules.Of(1, Rate).AdaptiveTimes(1, 2, 1e-3), Has.Count.LessThan(600));
    }

    [TestCase("1e6 + sin(32*pi*t)", true)]
    [TestCase("t + exp(-((t - 0.7)/1e-9)^2)", true)]
    [TestCase("max(0, min(1, (0.51 - t)/1e-3))", true)]
    [TestCase("abs(sin(1e9*t))", true)]
    [TestCase("sin(x - 32*pi*t)", true)]
    [TestCase("abs(x - 40*(t - 0.51)) < 0.1", true)]
    [TestCase("if(x < 0.1, max(0, min(1, (0.51 - t)/1e-3)), 0)", true)]
    [TestCase("sin(4*pi*t + pi/8)", false)]
    [TestCase("sin(4*pi*t + 7*x)", false)]
    [TestCase("sqrt(t) + (t >= 0.3) + (t > 0.5)", false)]
    [TestCase("abs(x - t) < 0.2", false)]
    [TestCase("sin(t)^2 + cos(t)^2", false)]
    [TestCase("sqrt(t - 0.53)", false)]
    [TestCase("(y - 1)*sin(32*pi*t)", false)]
    public void SixteenStepsReportWhatTheyMissOnce(string formula, bool isHidden) =>
        Assert.That(
            Schedules.OfPressure(formula, 1, Fine).HiddenKeys(1, 16),
            isHidden ? Has.Count.EqualTo(1).And.All.EndsWith("pressure") : Is.Empty
        );

    [Test]
    public void TheExamplesHideNothing()
    {
        foreach (
            CaseFile file in Directory.GetFiles(Path.Combine(Repository, "examples"), "*.json").Select(CaseFile.Load)
        )
        {
            Stepping.TimeSettings time = new CaseReader(file).Time;
            if (time is { Steps: { } steps, Growth: 1 })
            {
                Assert.That(Schedules.Of(file, time.End).HiddenKeys(time.End, steps), Is.Empty, file.Name);
            }
        }
    }

    [Test]
    public void QuestionsAllocateNothing()
    {
        LoadSchedule schedule = Schedules.OfPressure("abs(sin(9*t)) + (t > 0.5) + (abs(x - t) < 0.2)", 1, Fine);
        long Allocated()
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            for (int step = 0; step < 200; step++)
            {
                schedule.NextJump(step / 200.0);
                schedule.NextBreakpoint(step / 200.0);
                schedule.Hidden(step / 200.0, (step + 1) / 200.0);
                schedule.Resolves(null, step / 200.0, (step + 1) / 200.0, 1e-3);
            }
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }
        Allocated();
        Assert.That(Allocated(), Is.Zero);
    }

    private static double InterpolationError(TimeProgram f, double? earlier, double start, double end)
    {
        double[] nodes = earlier is { } first ? [first, start, end] : [start, end];
        double[] values = Array.ConvertAll(nodes, node => f.At(node)[0]);
        double Lagrange(double time) =>
            nodes
                .Select(
                    (node, i) =>
                        nodes
                            .Where(other => other != node)
                            .Aggregate(values[i], (product, other) => product * (time - other) / (node - other))
                )
                .Sum();
        return Enumerable
            .Range(0, 300)
            .Select(k => start + (end - start) * k / 300)
            .Max(time => Math.Abs(f.At(time)[0] - Lagrange(time)));
    }
}
