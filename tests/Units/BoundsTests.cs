using PoroHpc.Formulas;
using PoroHpc.Models;

namespace PoroHpc.Tests.Units;

internal sealed class BoundsTests
{
    private static readonly string[] s_leaves = ["t", "t", "x", "q", "(t - 0.6)", "(2*t - x)", "0.4"];

    [Test]
    public void BoundsHoldDenseSamplesOfTheValueAndOfThreeDerivatives()
    {
        var random = new Random(1);
        int finite = 0;
        foreach (string text in RandomFormulas.Of(RandomFormulas.Any, s_leaves, maxDepth: 3, count: 1500))
        {
            Expr formula = RandomFormulas.Parse(text);
            double length = Math.Pow(10, -3 * random.NextDouble());
            double start = random.NextDouble();
            double left = random.NextDouble() - 0.5;
            var box = new BoundingBox(new Bounds(left, left + length), 0, 0);
            var program = new BoundsProgram(formula);
            TaylorBounds bounds = program.Over(box, start, start + length);
            finite += bounds.Third.IsFinite ? 1 : 0;
            foreach (Bounds expected in (Bounds[])[bounds.Value, bounds.First, bounds.Second, bounds.Third])
            {
                var derivative = new BoundsProgram(formula);
                for (int k = 0; k <= 30; k++)
                {
                    var point = new BoundingBox(left + length * random.NextDouble(), 0, 0);
                    double time = start + length * (k / 30.0);
                    double value = derivative.At(point, time);
                    bool holds = expected.Widen(1e-7 * (1 + Math.Abs(value))).Contains(value);
                    if (!holds && double.IsFinite(value) && double.IsFinite(program.At(point, time)))
                    {
                        Assert.Fail(
                            $"{text} or a derivative is {value} at {point.X.Low}, {time}, outside {expected.Low}..{expected.High}"
                        );
                    }
                }
                formula = formula.Derivative(Expr.Time);
            }
        }
        Assert.That(finite, Is.GreaterThan(500), "many of the bounds must say something");
    }

    [Test]
    public void TheChordErrorHoldsAcrossKinksAndJumps()
    {
        var random = new Random(2);
        foreach (string text in RandomFormulas.Of(RandomFormulas.Any, s_leaves, maxDepth: 2, count: 1500))
        {
            var f = new BoundsProgram(RandomFormulas.Parse(text));
            var point = new BoundingBox(0.3, 0, 0);
            double start = random.NextDouble();
            double end = start + 0.3 * random.NextDouble();
            var chord = Parabola.Chord(start, f.At(point, start), end, f.At(point, end));
            double bound = f.Over(point, start, end).ChordError(end - start);
            for (int k = 1; k < 50 && chord.IsFinite; k++)
            {
                double time = start + (end - start) * k / 50;
                double error = Math.Abs(f.At(point, time) - chord.At(time));
                Assert.That(error > bound + 1e-9 * (1 + Math.Abs(chord.Value)), Is.False, text);
            }
        }
    }

    [Test]
    public void AFormulaIsConstantOutsideItsActivity()
    {
        int limited = 0;
        string[] leaves = ["t", "q", "(t > 0.3)", "(t < 0.6)", "max(t, 0.4)", "min(t, 1.1)"];
        foreach (string text in RandomFormulas.Of(RandomFormulas.Any, leaves, maxDepth: 2, count: 1500))
        {
            var f = new BoundsProgram(RandomFormulas.Parse(text));
            var activity = Activity.Of(f, default);
            limited += activity is { From: > 0.1, Until: < 2 } ? 1 : 0;
            double[] times = [.. Enumerable.Range(0, 100).Select(k => k / 40.0)];
            int ValuesAt(Func<double, bool> isOutside) =>
                times.Where(isOutside).Select(time => f.At(default, time)).Where(double.IsFinite).Distinct().Count();
            Assert.That(ValuesAt(time => time < activity.From), Is.LessThan(2), text);
            Assert.That(ValuesAt(time => time > activity.Until), Is.LessThan(2), text);
        }
        Assert.That(limited, Is.GreaterThan(100));
    }

    // That is what keeps the cost of a step from growing with the number of such loads.
    [Test]
    public void ALoadIsActiveDuringItsPeriodOnly()
    {
        Formula load = new Period(1e3, 1001).Confine(new Formula(RandomFormulas.Parse("sin(t)/(t - 7)"), "load"));
        var activity = Activity.Of(new BoundsProgram(load.Value), default);
        Assert.That(activity.From, Is.InRange(999.99, 1e3));
        Assert.That(activity.Until, Is.InRange(1001, 1001.01));
    }

    [Test]
    public void ALongTableIsBoundedExactly()
    {
        var random = new Random(3);
        double[] values = [.. Enumerable.Range(0, 5000).Select(_ => (double)random.Next(1_000_000))];
        var table = new TimeTable([.. Enumerable.Range(0, 5000).Select(row => (double)row)], values);
        for (int trial = 0; trial < 200; trial++)
        {
            int first = random.Next(5000);
            int last = random.Next(first, 5000);
            double[] rows = values[first..(last + 1)];
            Assert.That(
                table.Bounds.OfValue(new Bounds(first, last)).Value,
                Is.EqualTo(new Bounds(rows.Min(), rows.Max()))
            );
        }
    }
}
