using System.Text.RegularExpressions;

namespace PoroHpc.Tests.Behaviour;

/// <summary>Uses the report's picture as a reader would. Places are found from the labels on its axes.</summary>
internal sealed partial class ViewerTests : Sandbox
{
    [Test]
    public void TheSliderAndTheFieldListShowTerzaghisSolution()
    {
        double[] times = [4e5, 8e5, 1.6e6];
        Outcome run = Try(
            Example("terzaghi"),
            2,
            "time={'end':1.6e6,'steps':40,'order':2}",
            "output.times=[4e5,8e5,1.6e6]"
        );
        using Browser browser = Open(run);
        List<int> greens = [];
        for (int k = 0; k < times.Length; k++)
        {
            browser.Choose("#time", k);
            Assert.That(double.Parse(browser.Text("#clock")["t = ".Length..]), Is.EqualTo(times[k]));
            Reading reading = Read(browser, 0.5, 7);
            Assert.That(reading.Place, Is.EqualTo(new[] { 0.5, 7 }).Within(0.04));
            Assert.That(reading.Value, Is.EqualTo(Series.TerzaghiPressure(times[k], reading.Place[1])).Within(50));
            greens.Add(GreenAt(browser, 0.5, 7));
        }
        // The scale's green rises with the value.
        Assert.That(greens, Is.Unique.And.Ordered.Descending);

        browser.Choose("#field", "effective stress yy");
        Reading stress = Read(browser, 0.5, 7);
        Assert.That(stress.Value, Is.EqualTo(Series.TerzaghiPressure(1.6e6, stress.Place[1]) - 1e4).Within(60));

        // At the end, this stress runs from the whole load at the top to what has drained at the base.
        browser.Choose("#span", "this time");
        Assert.That(GreenAt(browser, 0.5, 0.1), Is.GreaterThan(225));
        Assert.That(GreenAt(browser, 0.5, 9.95), Is.LessThan(10));
        browser.Choose("#span", "the view, without peaks");
        Assert.That(GreenAt(browser, 0.5, 9.9), Is.EqualTo(1), "the scale's first colour");
        Assert.That(browser.Text("body"), Does.Match("Constant in all pictures: .*permeability = 1e-15"));
        Assert.That(browser.Evaluate<int>("document.querySelectorAll('#overlay circle').length"), Is.EqualTo(2));
        Assert.That(browser.Complaints, Is.Empty);
    }

    // The mesh has more vertices than a picture keeps. The steady pressure is logarithmic in the radius.
    [Test]
    public void ZoomResolvesABorehole()
    {
        Outcome run = Try(
            Example("borehole"),
            2,
            "mesh.refine=2",
            "discretization.element=P1-P1",
            "time={'steady':true}",
            "output.fields=final"
        );
        using Browser browser = Open(run);
        browser.Click("#whole");
        double whole = PixelsPerLength(browser);
        browser.Click("#in");
        Assert.That(PixelsPerLength(browser), Is.EqualTo(2 * whole).Within(1).Percent);
        browser.Click("#out");
        while (PixelsPerLength(browser) < 40 * whole)
        {
            double before = PixelsPerLength(browser);
            (double x, double y) = PixelOf(browser, 0.075, 0.075);
            browser.ScrollUpWithCtrl(x, y);
            Assert.That(PixelsPerLength(browser), Is.GreaterThan(1.2 * before));
        }
        (double left, double top) = PixelOf(browser, 0.09, 0.09);
        browser.Drag(left, top, 100, -100);
        Assert.That(PixelOf(browser, 0.09, 0.09), Is.EqualTo((left + 100, top - 100)).Within(1));

        foreach (double coordinate in (double[])[0.073, 0.08, 0.1])
        {
            Reading reading = Read(browser, coordinate, coordinate);
            double radius = double.Hypot(reading.Place[0], reading.Place[1]);
            Assert.That(radius, Is.EqualTo(Math.Sqrt(2) * coordinate).Within(5e-4));
            Assert.That(reading.Value, Is.EqualTo(1e7 * Math.Log(radius / 0.1) / Math.Log(50)).Within(1e4));
        }
        (left, top) = PixelOf(browser, 0.069, 0.069);
        browser.MoveTo(left, top);
        Assert.That(browser.Text("#readout"), Does.Not.Contain("x = "), "the hole is empty");
        Assert.That(browser.Complaints, Is.Empty);
    }

    [Test]
    public void ABodyShowsItsSurfaceAndTheSameCutsForEveryField()
    {
        string file = Case(
            """
            { 'mesh': { 'box': { 'size': [4, 3, 2], 'cells': [8, 6, 4] } },
              'materials': [{ 'youngsModulus': 100, 'poissonRatio': 0.2, 'biotCoefficient': 0, 'storage': 1, 'viscosity': 1,
                              'permeability': 1, 'permeabilityLaw': { 'type': 'formula', 'factor': '1 + z/2' } }],
              'boundaries': [{ 'on': 'all', 'pressure': 'x + 2*y', 'displacement': ['z/10', 0, 0] }],
              'time': { 'steady': true },
              'output': { 'fields': 'final', 'probes': [{ 'name': 'inside', 'at': [1.1, 1.5, 0.7] }] } }
            """
        );
        using Browser browser = Open(Try(file, 3));
        (string Name, Func<double[], double> Exact, double Tolerance)[] fields =
        [
            ("pressure", at => at[0] + 2 * at[1], 0.03),
            ("displacement x", at => at[2] / 10, 1e-3),
            // It has one value in a cell.
            ("change in permeability, κ/κ₀", at => 1 + at[2] / 2, 0.2),
        ];
        (string Name, int Axis, double Level)[] views =
        [
            ("outer surface", 1, 0),
            ("cut at x = 1.1", 0, 1.1),
            ("cut at y = 1.5", 1, 1.5),
            ("cut at z = 0.7", 2, 0.7),
        ];
        foreach ((string view, int axis, double level) in views)
        {
            browser.Choose("#view", view);
            foreach ((string field, Func<double[], double> exact, double tolerance) in fields)
            {
                browser.Choose("#field", field);
                browser.Click("#canvas");
                Reading reading = Read(browser);
                Assert.That(reading.Place[axis], Is.EqualTo(level).Within(0.01), view);
                Assert.That(reading.Value, Is.EqualTo(exact(reading.Place)).Within(tolerance), $"{field}, {view}");
            }
        }
        browser.Choose("#view", "outer surface");
        browser.Drag(600, browser.Evaluate<double>("canvas.getBoundingClientRect().y") + 100, 0, 150);
        browser.Click("#canvas");
        Assert.That(Read(browser).Place[2], Is.EqualTo(2), "the body has been turned to show its top");
        Assert.That(browser.Complaints, Is.Empty);
    }

    [Test]
    public void NamesStayTextAndAPictureNeedsNeitherScriptsNorAWideScreen()
    {
        const string Name = "=1,\"</script></svg><img src=x onerror=alert(1)><!--";
        Outcome run = Execute(
            Executable,
            "run",
            Example("terzaghi"),
            "--set",
            "time.steps=5",
            "--set",
            $"output.probes.0.name={Name}",
            "--output",
            "out"
        );
        using Browser browser = Open(run);
        Assert.That(File.ReadLines(At("out/history.csv")).First(), Does.Contain(",\"'=1,\"\"</script>"));
        foreach (bool hasScripts in (bool[])[true, false])
        {
            browser.Open(At("out/report.html"), width: 360, hasScripts);
            string shown = hasScripts ? "#overlay" : "#stills svg";
            Assert.That(browser.Evaluate<string>($"document.querySelector('{shown}').textContent"), Does.Contain(Name));
            Assert.That(browser.Evaluate<bool>("stills.checkVisibility()"), Is.EqualTo(!hasScripts));
            Assert.That(browser.Evaluate<bool>("viewer.checkVisibility()"), Is.EqualTo(hasScripts));
            Assert.That(browser.Evaluate<int>("document.images.length"), Is.Zero);
            Assert.That(browser.Evaluate<int>("document.documentElement.scrollWidth"), Is.LessThanOrEqualTo(360));
        }

        // After five steps the pressure falls from the base to the drained top, and so does the scale's green.
        browser.Open(At("out/report.html"));
        int[] greens = browser.Evaluate<int[]>(
            """
            (async () => {
              const image = new Image();
              image.src = document.querySelector('#stills image').getAttribute('href');
              await image.decode();
              const pen = new OffscreenCanvas(image.width, image.height).getContext('2d', { willReadFrequently: true });
              pen.drawImage(image, 0, 0);
              return [0.02, 0.2, 0.9].map(share => pen.getImageData(image.width / 2, share * image.height, 1, 1).data[1]);
            })()
            """
        );
        Assert.That(greens, Is.Unique.And.Ordered);
        Assert.That(browser.Complaints, Is.Empty);
    }

    private static double PixelsPerLength(Browser browser) => PixelOf(browser, 1, 0).X - PixelOf(browser, 0, 0).X;

    private static (double X, double Y) PixelOf(Browser browser, double across, double up)
    {
        double Along(string labels, string middle, double value)
        {
            double[][] ticks = browser.Evaluate<double[][]>(
                $"[...document.querySelectorAll('{labels}')].map(e => (box => [+e.textContent, {middle}])(e.getBoundingClientRect()))"
            );
            return double.Lerp(ticks[0][1], ticks[^1][1], (value - ticks[0][0]) / (ticks[^1][0] - ticks[0][0]));
        }
        return (Along(".across", "box.x + box.width / 2", across), Along(".upward", "box.y + box.height / 2", up));
    }

    private static int GreenAt(Browser browser, double across, double up)
    {
        (double x, double y) = PixelOf(browser, across, up);
        return browser.Evaluate<int>(
            $$"""
            (box => {
              const pen = new OffscreenCanvas(1, 1).getContext('2d');
              pen.drawImage(canvas, Math.round(box.x - {{x}}), Math.round(box.y - {{y}}));
              return pen.getImageData(0, 0, 1, 1).data[1];
            })(canvas.getBoundingClientRect())
            """
        );
    }

    private static Reading Read(Browser browser, double across, double up)
    {
        (double x, double y) = PixelOf(browser, across, up);
        browser.MoveTo(x, y);
        return Read(browser);
    }

    private static Reading Read(Browser browser)
    {
        string text = browser.Text("#readout");
        double[] numbers = [.. Number().Matches(text).Select(match => double.Parse(match.Value))];
        Assert.That(numbers, Has.Length.AtLeast(3), text);
        return new Reading(numbers[0], numbers[1..]);
    }

    [GeneratedRegex("(?<== )[^ ,]+")]
    private static partial Regex Number();

    private Browser Open(Outcome run)
    {
        string report = Path.Combine(run.Succeeded().Folder, "report.html");
        var browser = new Browser(Folder);
        browser.Open(report);
        return browser;
    }

    private sealed record Reading(double Value, double[] Place);
}
