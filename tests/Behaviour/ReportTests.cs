using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace PoroHpc.Tests.Behaviour;

internal sealed class ReportTests : Sandbox
{
    private static readonly string[] s_excavation =
    [
        "mesh.box.cells=[30,20]",
        "discretization.element=P1-P1",
        "time={'end':'25*day','steps':5,'scheme':'implicit'}",
        "output.every=1",
    ];

    [Test]
    public void AResumedRunShowsWhatAnUnbrokenOneDoes()
    {
        JsonNode whole = Pictures(Try(Example("excavation"), 1, s_excavation));
        Try(Example("excavation"), 3, [.. s_excavation, "time.end=10*day", "time.steps=2", "--output out"]).Succeeded();
        JsonNode resumed = Pictures(Try(Example("excavation"), 2, [.. s_excavation, "--output out", "--resume"]));

        Assert.That(Times(resumed), Is.EqualTo(Enumerable.Range(0, 6).Select(k => k * 5 * 86400.0)).Within(1e-6));
        Assert.That(resumed["scenes"]!.AsArray(), Has.Count.GreaterThanOrEqualTo(3));
        Assert.That(JsonNode.DeepEquals(resumed["scenes"], whole["scenes"]));
        for (int k = 0; k < 6; k++)
        {
            double[] expected = Values(whole["moments"]![k]!, "effectiveStressXX");
            double range = expected.Max() - expected.Min();
            Assert.That(
                Values(resumed["moments"]![k]!, "effectiveStressXX"),
                Is.EqualTo(expected).Within(1e-4 * range)
            );
        }
    }

    [Test]
    public void ChartsResolveMapCoordinatesASmallChangeOfAHighPressureAndCloseTimes()
    {
        Try(
                Example("terzaghi"),
                1,
                "mesh.box={'origin':[500000,5400000],'size':[1,10],'cells':[1,10]}",
                "initial={'pressure':3e7}",
                "materials.0.youngsModulus=1e10",
                "boundaries.2.pressure=3e7",
                "time={'end':1000.1,'steps':2}",
                "output={'times':[1000,1000.1],'lines':[{'name':'v','from':[500000,5400000],'to':[500000,5400010]}]}",
                "--output out"
            )
            .Succeeded();
        string page = File.ReadAllText(At("out/report.html"));
        Assert.That(page, Does.Contain(">5400002<").And.Contain(", 5400010)"));
        Assert.That(page, Does.Match(@">3\.000\de7</text>"));
        Assert.That(page, Does.Contain("</i>t = 1000<").And.Contain("</i>t = 1000.1<"));
    }

    [TestCase("1e5", true)]
    [TestCase("t", false)]
    public void ASpikeInTheFirstStepIsLeftOutOfTheFlows(string load, bool hasSpike)
    {
        Try(
                Example("terzaghi"),
                1,
                "mesh.box.cells=[1,10]",
                "materials.0.permeability=1e-6",
                $"boundaries.2.normalLoad={load}",
                "time={'end':100,'steps':4}",
                "output={}",
                "--output out"
            )
            .Succeeded();
        Assert.That(
            File.ReadAllText(At("out/report.html")).Contains("boundaries, after the first step"),
            Is.EqualTo(hasSpike)
        );
    }

    [Test]
    public void CellsThatAreDugAwayDoNotPassForZero()
    {
        string[] settings =
        [
            .. s_excavation,
            "output={'times':['25*day'],'probes':[{'name':'dug','at':[3,-1]}],'lines':[{'name':'h','from':[1,-1],'to':[4,-1]}]}",
        ];
        Try(Example("excavation"), 1, [.. settings, "--output out"]).Succeeded();
        Assert.That(File.ReadAllText(At("out/report.html")), Does.Contain("along this line are absent"));

        string[] sweep = ["study", "sweep", Example("excavation"), "--key", "time.steps", "--values", "5"];
        Execute([Executable, .. sweep, .. Set(settings), "--output", "sweep"]).Succeeded();
        Assert.That(
            File.ReadAllText(At("sweep/report.html")),
            Does.Contain("absent at the end: dug.").And.Not.Contain("as zero")
        );
    }

    [Test]
    public void DamagedPicturesCostAResumedRunOnlyItsEarlierTimes()
    {
        Try(Example("terzaghi"), 1, "time={'end':2,'steps':2}", "--output out").Succeeded();
        File.AppendAllText(At("out/checkpoint/pictures.bin"), "}");
        Outcome run = Try(Example("terzaghi"), 1, "time={'end':4,'steps':4}", "--output out", "--resume");
        Assert.That(Times(Pictures(run)), Is.EqualTo(new[] { 3.0, 4 }));
        Assert.That(Report(run), Does.Contain("holds 2 of the 5 output times"));
    }

    [Test]
    public void TheStoredPicturesOfAnEarlierReleaseAreTakenUp()
    {
        Execute("cp", "-R", Path.Combine(Repository, "tests", "Formats", "version-2-pictures"), "out").Succeeded();
        JsonNode pictures = Pictures(Try(At("out/case.json"), 2, "--output out", "--resume"));
        Assert.That(Times(pictures), Is.EqualTo(new[] { 0.0, 100, 200, 300, 400 }));
        Assert.That(pictures["scenes"]!.AsArray(), Has.Count.EqualTo(1));
    }

    // The pressure at the drained top is the given one, whose peaks lie between the pictures' times.
    [Test]
    public void AProbesExtremesAreThoseOfEveryStep()
    {
        string report = Report(
            Try(
                Example("terzaghi"),
                1,
                "mesh.box.cells=[1,2]",
                "boundaries.2={'on':'ymax','pressure':'3e7 + t*(t - 600)*(t - 1500)/1e6','normalLoad':3e7}",
                "initial={'pressure':3e7,'loads':'settled'}",
                "time={'end':1500,'steps':500,'scheme':'implicit'}",
                "output.fields=final"
            )
        );
        // The cubic is stationary at 700 ± 100√19, and the nearest steps end at 1137 and 264.
        Assert.That(Row(report, "top: pressure"), Is.EqualTo(new[] { "29999778", "1137", "30000110", "264" }));
        Assert.That(Row(report, "base: displacement y"), Is.EqualTo(new[] { "0", "any", "0", "any" }));
    }

    // Sealed and incompressible, the column does not move, and its pressure is the load.
    [Test]
    public void FieldsThatAreOnlyRoundOffGetNoPicture()
    {
        string report = Report(
            Try(Example("terzaghi"), 1, "boundaries.2={'on':'ymax','normalLoad':1e4}", "time.steps=2")
        );
        Assert.That(report, Does.Not.Contain("<canvas"));
        Assert.That(report, Does.Match("Constant in all pictures: pressure = 10000;.*displacement y = 0;"));
        Assert.That(Row(report, "top: effective stress yy"), Is.EqualTo(new[] { "0", "any", "0", "any" }));
    }

    // Nothing but its base acts on the body, so the base's forces add up to zero.
    [Test]
    public void AForceThatIsOnlyRoundOffGetsNoChart()
    {
        Outcome run = Try(
            Example("terzaghi"),
            1,
            "boundaries=[{'on':'ymin','displacement':[0,0],'pressure':1e4}]",
            "time.steps=2"
        );
        Assert.That(Report(run), Does.Contain("flow in through").And.Not.Contain("force on the body"));
        Assert.That(run.Column("ymin.forceY"), Has.Some.Not.Zero);
    }

    [TestCase("boundaries.2.normalLoad --values 1e4,2e4", "<h2>Results at the end: t = 250000</h2>")]
    [TestCase("time.end --values 1e5,3e5", ">1e5</td><td[^>]*>t = 100000<.*\n.*>3e5</td><td[^>]*>t = 300000<")]
    public void ASweepSaysWhenItsRunsEnd(string keyAndValues, string expected)
    {
        string[] settings = Set("time={'end':2.5e5,'steps':2}", "--key " + keyAndValues, "--output out");
        Execute([Executable, "study", "sweep", Example("terzaghi"), .. settings]).Succeeded();
        Assert.That(File.ReadAllText(At("out/report.html")), Does.Match(expected));
    }

    [Test]
    public void ManyTimesOnAFinePatchworkOfMaterialsStayWithinAFewMegabytes()
    {
        Outcome run = Try(
            Example("terzaghi"),
            1,
            "mesh.box.cells=[30,300]",
            "materials.1={'where':'sin(9173*x + 7919*y^2) > 0','youngsModulus':2e7,'poissonRatio':0.25,"
                + "'biotCoefficient':1,'storage':0,'viscosity':1e-3,'permeability':1e-15}",
            "time={'end':4e5,'steps':30}"
        );
        double[] times = Times(Pictures(run));
        Assert.That(Report(run).Length, Is.LessThan(5e6));
        Assert.That(times, Has.Length.InRange(10, 30));
        Assert.That((times[0], times[^1]), Is.EqualTo((0, 4e5)));
        Assert.That(times.Zip(times[1..], (before, after) => after - before), Is.All.LessThan(1e6 / times.Length));
    }

    // Thinning must not move a point of one face to another, which would cut corners off the box.
    [Test]
    public void AThinnedSurfaceKeepsItsEdges()
    {
        string file = Case(
            """
            { 'mesh': { 'box': { 'size': [4, 3, 2], 'cells': [61, 47, 3] } },
              'materials': [{ 'lambda': 1, 'shearModulus': 1, 'biotCoefficient': 0, 'storage': 1, 'viscosity': 1, 'permeability': 1 }],
              'boundaries': [{ 'on': 'all', 'pressure': 'x', 'displacement': [0, 0, 0] }],
              'time': { 'steady': true }, 'output': { 'fields': 'final' } }
            """
        );
        JsonNode scene = Pictures(Try(file, 2))["scenes"]![0]!;
        JsonNode surface = scene["sheets"]![0]!;
        double[][] points = [.. Bytes(scene["points"], 8).Select(bytes => BitConverter.ToDouble(bytes)).Chunk(3)];
        double[][][] triangles =
        [
            .. Bytes(surface["triangles"], 4).Select(bytes => points[BitConverter.ToInt32(bytes)]).Chunk(3),
        ];
        bool IsOnAFace(double[][] corners) =>
            Enumerable
                .Range(0, 3)
                .Any(axis => corners.All(at => at[axis] == 0) || corners.All(at => at[axis] == 4 - axis));
        Assert.That((bool)surface["isThinned"]!);
        Assert.That(triangles, Has.Length.InRange(3000, 10_000));
        Assert.That(triangles.Count(IsOnAFace), Is.EqualTo(triangles.Length));
    }

    [Test]
    public void WarningsAndEstimatesComeFirstAndProfilesAreIsochrones()
    {
        string report = Report(
            Try(
                Example("terzaghi"),
                1,
                "time={'end':3e5,'steps':3}",
                "output.times=[1e5,3e5,9e5]",
                "output.lines=[{'name':'axis','from':[0.5,0],'to':[0.5,10]}]"
            )
        );
        string[] parts =
        [
            "past time.end",
            "timeError",
            "<h2>Fields",
            "Profile: axis",
            "</i>t = 100000",
            "</i>t = 300000",
        ];
        Assert.That(parts.Select(part => report.IndexOf(part, StringComparison.Ordinal)), Is.Ordered.And.All.Positive);
    }

    [Test]
    public void ARunWithoutFieldsKeepsNoPictures() =>
        Assert.That(
            Directory
                .GetFiles(Run(Example("terzaghi"), "time.steps=2").Folder, "*", SearchOption.AllDirectories)
                .Select(Path.GetFileName),
            Is.EquivalentTo(new[] { "summary.json", "history.csv", "latest.bin" })
        );

    private static string Report(Outcome run) => File.ReadAllText(Path.Combine(run.Succeeded().Folder, "report.html"));

    private static IEnumerable<string> Row(string report, string name) =>
        Regex.Match(report, $">{name}</td>(?:<td[^>]*>([^<]*)</td>)+").Groups[1].Captures.Select(cell => cell.Value);

    private static JsonNode Pictures(Outcome run) =>
        JsonNode.Parse(Regex.Match(Report(run), "<script id=\"data\"[^>]*>([^<]*)").Groups[1].Value)!["pictures"]!;

    private static IEnumerable<byte[]> Bytes(JsonNode? base64, int each) =>
        Convert.FromBase64String((string)base64!).Chunk(each);

    private static double[] Times(JsonNode pictures) =>
        [.. pictures["moments"]!.AsArray().Select(moment => (double)moment!["time"]!)];

    private static double[] Values(JsonNode moment, string name)
    {
        JsonNode field = moment["fields"]!.AsArray().Single(field => (string?)field!["name"] == name)!;
        return
        [
            .. Bytes(field["shares"], 2)
                .Select(bytes =>
                    double.Lerp((double)field["low"]!, (double)field["high"]!, BitConverter.ToUInt16(bytes) / 65534.0)
                ),
        ];
    }
}
