using System.Text.RegularExpressions;
using PoroHpc.Reports;

namespace PoroHpc.Tests.Behaviour;

/// <summary>The charts that the pages of runs and studies share.</summary>
internal sealed class ChartTests : Sandbox
{
    [Test]
    public void ValuesCanBeReadByPointerFingerAndKeyboard()
    {
        const string Name = "</script><b>";
        double[] x = [1, 10, 100, 1000];
        Page page = new Page("charts").Charts(
            new Chart("study", "size", "error", logX: true, logY: true)
                .Add(Name, x, [1, 0.1, 0.0123456, 1e-3], Stroke.Marked)
                .Add("gappy", x, [2, 3, double.NaN, 5]),
            new Chart("profile", "y", "pressure") { IsUpright = true }.Add(
                null,
                [5400000, 5400005, 5400010],
                [30000001, 30000250.5, 30000900],
                Stroke.Marked
            )
        );
        using var browser = new Browser(Folder);
        // The chart is drawn smaller on a phone.
        foreach (int width in (int[])[1200, 360])
        {
            browser.Open(Write("page.html", page.ToString()), width);
            (double left, double top) = browser.MiddleOf(".chart ellipse:nth-of-type(3)");
            browser.MoveTo(left + 3, top - 3);
            Assert.That(browser.Text(".reading"), Is.EqualTo($"size = 100\n{Name}: 0.0123456"));
            Assert.That(browser.MiddleOf(".cursor circle"), Is.EqualTo((left, top)).Within(1));
            browser.MoveTo(1, 1);
            Assert.That(browser.Text(".reading"), Is.Empty);

            browser.TabTo(".chart svg");
            browser.Press("ArrowRight");
            Assert.That(browser.Text(".reading"), Is.EqualTo($"size = 10\n{Name}: 0.1\ngappy: 3"));
            browser.Press("ArrowDown");
            browser.Press("ArrowRight");
            Assert.That(browser.Text(".chosen"), Is.EqualTo("gappy: 5"));

            (left, top) = browser.MiddleOf(".chart + .chart ellipse:nth-of-type(2)");
            browser.Tap(left, top);
            Assert.That(browser.Text(".chart + .chart .reading"), Is.EqualTo("y = 5400005\npressure: 30000250.5"));
            browser.Press("ArrowUp");
            Assert.That(browser.Text(".chart + .chart .reading"), Does.StartWith("y = 5400010\n"));
        }
        Assert.That(browser.Complaints, Is.Empty);
    }

    [Test]
    public void CurvesThatLieOnEachOtherShowInTurn()
    {
        double[] x = [.. Enumerable.Range(0, 50).Select(k => k / 49.0)];
        double[] few = [.. x.Where((_, k) => k % 7 == 0)];
        Chart chart = new Chart("", "", "")
            .Add("first", x, x.Select(t => t * t))
            .Add("apart from the middle on", x, x.Select(t => Math.Min(t * t, 0.25)))
            .Add("the same", x, x.Select(t => t * t))
            .Add("nearly, through other points", few, few.Select(t => t * t - 0.002));
        const string Style = @"stroke-width:1\.6[^""]*?(?:dasharray:([\d.]+),([\d.]+))?""";
        // The fraction of its length that each line covers.
        IEnumerable<double> inked =
            from line in Regex.Matches(new ChartDrawing(chart).Svg, Style)
            select line.Groups[1].Success
                ? 1 / (1 + double.Parse(line.Groups[2].Value) / double.Parse(line.Groups[1].Value))
                : 1;
        Assert.That(inked, Is.EqualTo(new[] { 1, 1, 2 / 3.0, 1 / 3.0 }).Within(1e-3));
    }

    [Test]
    public void ThinningKeepsACurvesEndsAndExtremes([Range(1, 3)] int seed)
    {
        var random = new Random(seed);
        double[] x = [.. Enumerable.Range(1, random.Next(500, 20_000)).Select(k => (double)k)];
        double[] Noise(int curve) => Array.ConvertAll(x, _ => random.NextDouble());
        double[][] curves = [.. Enumerable.Range(0, 5 * seed).Select(Noise)];
        Curve[] thinned = curves
            .Aggregate(new Chart("", "", "", logX: seed == 2), (chart, y) => chart.Add(null, x, y))
            .ThinnedCurves();
        Assert.That(thinned.Sum(curve => curve.Points.Length), Is.LessThan(3300));
        foreach ((double[] y, Curve curve) in curves.Zip(thinned))
        {
            Assert.That(curve.Points.Select(point => point.X), Is.Ordered.And.Unique);
            Assert.That(curve.Points.Select(point => point.Y), Is.SupersetOf(new[] { y[0], y[^1], y.Min(), y.Max() }));
        }
    }

    [Test]
    public void ALongHistoryKeepsItsFirstStepsOnALogarithmicAxis()
    {
        double[] times = [.. Enumerable.Range(-20, 20).Select(k => Math.Pow(2, k)), .. Enumerable.Range(1, 10_000)];
        Chart chart = new Chart("", "", "", logX: true).Add(null, times, times.Select(t => t / (t + 1e-3)));
        double[] across =
        [
            .. Regex
                .Match(new ChartDrawing(chart).Svg, "<polyline points=\"([^\"]{200,})")
                .Groups[1]
                .Value.Split(' ', StringSplitOptions.RemoveEmptyEntries)
                .Select(point => double.Parse(point.Split(',')[0])),
        ];
        Assert.That(across.Zip(across[1..], (a, b) => b - a).Max(), Is.LessThan(25));
    }
}
