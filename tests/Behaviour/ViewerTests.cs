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

        browser.LeaveAndGoBack();
        string field = browser.Evaluate<string>("field.selectedOptions[0].text");
        double time = times[browser.Evaluate<int>("time.valueAsNumber")];
        Reading after = Read(browser, 0.5, 7);
        double pressure = Series.TerzaghiPressure(time, after.Place[1]);
        Assert.That(browser.Text("#readout"), Does.StartWith(field + " = "));
        Assert.That(browser.Evaluate<string>("colourbar.querySelector('text').textContent"), Is.EqualTo(field));
        Assert.That(double.Parse(browser.Text("#clock")["t = ".Length..]), Is.EqualTo(time));
        Assert.That(after.Value, Is.EqualTo(field == "pressure" ? pressure : pressure - 1e4).Within(60));
        Assert.That(browser.Complaints, Is.Empty);
    }

    // The load is uniform and the sides are free, so after drainage the strains are uniform: 0.3125e-3 along x and
    // -0.9375e-3 along y, in plane strain. Before drainage the pressure is uniform.
    [Test]
    public void TheDeformedShapeTakesProbesBordersAndReadoutWithIt()
    {
        string file = Case(
            """
            { 'mesh': { 'box': { 'size': [4, 2], 'cells': [8, 4] } },
              'materials': [{ 'youngsModulus': 1e7, 'poissonRatio': 0.25, 'biotCoefficient': 1, 'storage': 0,
                              'viscosity': 1e-3, 'permeability': 1e-12 }],
              'boundaries': [{ 'on': 'xmin', 'displacement': { 'x': 0 } }, { 'on': 'ymin', 'displacement': { 'y': 0 } },
                             { 'on': 'ymax', 'normalLoad': 1e4, 'pressure': 0 }],
              'time': { 'steady': true }, 'output': { 'probes': [{ 'name': 'corner', 'at': [4, 2] }] } }
            """
        );
        using Browser browser = Open(Try(file, 2));
        browser.Choose("#field", "pressure");
        browser.Choose("#time", 0);
        foreach (string span in (string[])["this time", "what is in view"])
        {
            browser.Choose("#span", span);
            int[] greens = [.. Enumerable.Range(1, 12).Select(k => GreenAt(browser, 0.3 * k, 0.15 * k))];
            Assert.That(greens.Distinct().Count(), Is.EqualTo(1), "round-off has no pattern");
        }

        browser.Choose("#field", "displacement y");
        browser.Choose("#time", 1);
        foreach (int times in (int[])[0, 400])
        {
            if (times > 0)
            {
                browser.Click("#deformed");
                Assert.That(browser.Evaluate<string>("colourbar.textContent"), Does.Contain("displacements × 100"));
                browser.Type("#magnification", $"{times}");
                Assert.That(browser.Evaluate<string>("colourbar.textContent"), Does.Contain("displacements × 400"));
            }
            (double wider, double lower) = (1 + times * 0.3125e-3, 1 - times * 0.9375e-3);
            (double x, double y) = PixelOf(browser, 4 * wider, 2 * lower);
            Assert.That(browser.MiddleOf("#overlay circle"), Is.EqualTo((x, y)).Within(1.5));
            Assert.That(browser.MiddleOf(".outline"), Is.EqualTo(PixelOf(browser, 2 * wider, lower)).Within(1.5));
            // Just outside the body.
            browser.MoveTo(x + 2, y - 2);
            Assert.That(browser.Text("#readout"), Does.EndWith(" = -0.001875 at probe corner, x = 4, y = 2"));
            Reading inside = Read(browser, 3 * wider, 1.5 * lower);
            Assert.That(inside.Place, Is.EqualTo(new[] { 3, 1.5 }).Within(0.02));
            Assert.That(inside.Value, Is.EqualTo(-0.9375e-3 * 1.5).Within(1).Percent);
        }
        browser.Choose("#time", 0);
        Assert.That(
            browser.MiddleOf("#overlay circle"),
            Is.EqualTo(PixelOf(browser, 4 * 1.25, 2 * 0.75)).Within(1.5),
            "undrained, both strains are the load over 4G"
        );
        Assert.That(browser.Complaints, Is.Empty);
    }

    [Test]
    public void TheFootingsPeakPressureCanBeReadThoughNoPictureHasIt()
    {
        Outcome run = Try(Example("footing"), 1);
        using Browser browser = Open(run);
        string[] row = browser
            .Evaluate<string[][]>("[...document.querySelectorAll('tr')].map(r => [...r.cells].map(c => c.textContent))")
            .Single(cells => cells[0] == "clay: pressure");
        Assert.That(row[1..].Select(double.Parse), Is.EqualTo(new[] { 0, 0, 18_623, 2.72e6 }).Within(0.1).Percent);

        browser.TabTo(".chart svg");
        browser.Press("ArrowDown");
        browser.Press("ArrowRight", Array.IndexOf(run.Column("clay.pressure"), run.Column("clay.pressure").Max()));
        Assert.That(browser.Text(".reading"), Does.StartWith("time = 2.720"));
        Assert.That(double.Parse(browser.Text(".chosen")["clay: ".Length..]), Is.EqualTo(18_623).Within(0.1).Percent);

        // The probes are on an edge of the body.
        browser.Choose("#field", "displacement z");
        browser.Choose("#time", 4);
        browser.Click("#deformed");
        (double x, double y) = browser.MiddleOf("#overlay circle");
        browser.Tap(x + 8, y - 8);
        Assert.That(Read(browser).Value, Is.EqualTo(run["probes.footing.displacement.2"]).Within(0.01).Percent);
        Assert.That(browser.Complaints, Is.Empty);
    }

    [Test]
    public void AWellInAWideLayerIsMarkedAndKeptInViewAndItsNetworksCanBeCompared()
    {
        Outcome run = Try(Example("fractured"), 1, "output.lines=[{'name':'out','from':[0,10],'to':[100,10]}]");
        using Browser browser = Open(run);
        void AssertWellIsInView()
        {
            Assert.That(browser.MiddleOf("#overlay path.well").X, Is.EqualTo(PixelOf(browser, 0, 10).X).Within(1.5));
            Assert.That(browser.Evaluate<string>("overlay.textContent"), Does.Contain("well"));
        }
        Assert.That(PixelsPerLength(browser), Is.GreaterThan(5), "the page opens on the first hundred metres or so");
        AssertWellIsInView();
        browser.Click("#whole");
        for (int k = 0; k < 8; k++)
        {
            double before = PixelsPerLength(browser);
            browser.Click("#in");
            Assert.That(PixelsPerLength(browser), Is.EqualTo(2 * before).Within(2).Percent);
            AssertWellIsInView();
        }

        browser.Choose("#time", 4);
        foreach (string span in (string[])["all times", "this time"])
        {
            browser.Choose("#span", span);
            string TicksOf(string field)
            {
                browser.Choose("#field", field);
                return browser.Evaluate<string>("colourbar.textContent")[field.Length..];
            }
            Assert.That(TicksOf("pressure, pores"), Is.EqualTo(TicksOf("pressure, fractures")).And.Not.Empty);
        }
        Assert.That(browser.Text(".legend"), Does.Contain("observation, pores").And.Contain("observation, fractures"));
        string[] axesOfProfiles = browser.Evaluate<string[]>(
            """
            [...document.querySelectorAll('.chart')].filter(chart => /^pressure, /.test(chart.firstChild.textContent))
              .map(chart => [...chart.querySelectorAll('g text')].map(text => text.outerHTML).join())
            """
        );
        Assert.That(axesOfProfiles, Has.Length.EqualTo(2).And.All.EqualTo(axesOfProfiles[0]));

        foreach ((int width, bool hasScripts) in ((int, bool)[])[(320, true), (360, false), (600, true)])
        {
            browser.Open(Path.Combine(run.Folder, "report.html"), width, hasScripts);
            string[] whole = browser.Evaluate<string[]>(
                """
                [...document.querySelectorAll('.numbers td')].filter(cell => cell.checkVisibility()).map(cell =>
                  cell.getBoundingClientRect().right <= cell.closest('div').getBoundingClientRect().right + 0.5
                  && cell.scrollWidth <= cell.clientWidth ? cell.innerText : 'cut')
                """
            );
            Assert.That(whole, Does.Contain($"{run.Column("observation.displacementY")[^1]:0.0000e0}").And.Not.Contain("cut"));
            Assert.That(browser.Evaluate<int>("document.documentElement.scrollWidth"), Is.LessThanOrEqualTo(width));
            Assert.That(browser.Evaluate<string>("stills.textContent"), Does.Contain("close up").And.Contain("well"));
        }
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
        browser.Click("#whole");
        browser.Click("#canvas");
        Assert.That(Read(browser).Place[1], Is.Zero, "and back to its side");

        // The same by keyboard.
        browser.Choose("#field", "pressure");
        browser.TabTo("#stage");
        Reading middle = Read(browser);
        browser.Press("ArrowRight", 5);
        Reading beside = Read(browser);
        Assert.That(beside.Place[0], Is.GreaterThan(middle.Place[0] + 0.1));
        Assert.That(beside.Value, Is.EqualTo(beside.Place[0]).Within(0.03));
        browser.Press("ArrowDown", 5, withShift: true);
        Assert.That(Read(browser).Place[2], Is.EqualTo(2));
        browser.Press("Home");
        browser.Press("p");
        Assert.That(browser.Text("#readout"), Is.EqualTo("pressure = 4.1 at probe inside, x = 1.1, y = 1.5, z = 0.7"));

        browser.Choose("#view", "cut at y = 1.5");
        browser.TabTo("#stage");
        browser.Press("+", 2);
        (double x, double y) = PixelOf(browser, 2, 1);
        browser.Press("ArrowLeft", 2, withShift: true);
        Assert.That(PixelOf(browser, 2, 1), Is.EqualTo((x - 60, y)).Within(1));

        // The displacement is z/10 along x.
        browser.Press("Home");
        browser.Click("#deformed");
        browser.Type("#magnification", "5");
        Assert.That(browser.MiddleOf("#overlay circle"), Is.EqualTo(PixelOf(browser, 1.45, 0.7)).Within(1.5));
        Assert.That(Read(browser, 4.5, 1.6).Place, Is.EqualTo(new[] { 3.7, 1.5, 1.6 }).Within(0.02));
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
