namespace PoroHpc.Tests.Behaviour;

internal sealed class ProfileTests : Sandbox
{
    private const string Axis = "output.lines=[{'name':'axis','from':[0.5,0],'to':[0.5,10],'points':21}]";
    private const string AxisFile = "lines/axis.csv";

    [TestCase(1, "P1-P1", "geometry=plane-strain")]
    [TestCase(2, "P2-P1", "geometry=axisymmetric")]
    public void IsochronesFollowTerzaghi(int ranks, string element, string geometry)
    {
        Outcome run = Run(
            Example("terzaghi"),
            ranks,
            Axis,
            geometry,
            "mesh.box.cells=[8,80]",
            $"discretization.element={element}",
            "time={'end':1.6e6,'steps':40,'order':2}",
            "output.times=[8e5,1.6e6]"
        );
        double[] times = run.Column("time", AxisFile);
        double[] heights = run.Column("distance", AxisFile);
        Assert.That(times, Is.EqualTo(Enumerable.Range(0, 42).Select(row => row < 21 ? 8e5 : 1.6e6)));
        Assert.That(heights, Is.EqualTo(Enumerable.Range(0, 42).Select(row => row % 21 * 0.5)));
        Assert.That(run.Column("y", AxisFile), Is.EqualTo(heights));
        double[] exact = [.. times.Zip(heights, Series.TerzaghiPressure)];
        Assert.That(run.Column("pressure", AxisFile), Is.EqualTo(exact).Within(30));
        Assert.That(run.Column("effectiveStressYY", AxisFile), Is.EqualTo(exact.Select(p => p - 1e4)).Within(60));
        Assert.That(run.Column("totalStressYY", AxisFile), Is.All.EqualTo(-1e4).Within(60));
        Assert.That(
            run.Column("displacementY", AxisFile)[^1],
            Is.EqualTo(Series.Terzaghi(1.6e6).Displacement).Within(0.5).Percent
        );
    }

    // The mesh has four vertices, so some of the five ranks own none.
    [Test]
    public void PointsOutsideTheMeshAreEmptyAlsoWithIdleRanks()
    {
        Outcome run = Run(
            Example("terzaghi"),
            5,
            "mesh.box.cells=[1,1]",
            "time={'steady':true}",
            "output.lines=[{'name':'axis','from':[0.5,-5],'to':[0.5,15],'points':21}]"
        );
        IEnumerable<double> exact = Enumerable.Range(-5, 21).Select(y => y is < 0 or > 10 ? double.NaN : -y / 1200.0);
        Assert.That(run.Column("displacementY", AxisFile)[21..], Is.EqualTo(exact).Within(1e-8));
    }

    [Test]
    public void AResumedProfileHasEachTimeOnceAndNoValuesInDugCells()
    {
        string[] settings =
        [
            "mesh.box.cells=[30,20]",
            "discretization.element=P1-P1",
            "output.every=1",
            "output.lines=[{'name':'axis','from':[0,0],'to':[0,-10],'points':11}]",
            "--output out",
        ];
        Run(Example("excavation"), 3, [.. settings, "time={'end':'10*day','steps':2}"]);
        // A job that is killed leaves rows past its checkpoint, the last of them torn.
        string lastRow = File.ReadLines(At("out/" + AxisFile)).Last();
        File.AppendAllText(At("out/" + AxisFile), $"1296000{lastRow[lastRow.IndexOf(',')..]}\n12");
        Outcome run = Run(Example("excavation"), 2, [.. settings, "time={'end':'25*day','steps':5}", "--resume"]);

        Assert.That(
            run.Column("time", AxisFile),
            Is.EqualTo(run.Column("time").SelectMany(t => Enumerable.Repeat(t, 11)))
        );
        Assert.That(
            run.Column("totalStressXX", AxisFile).Chunk(11).Select(profile => profile.Count(double.IsNaN)),
            Is.EqualTo(new[] { 0, 0, 3, 3, 3, 6 })
        );
        Assert.That(
            run.Column("effectiveStressYY", AxisFile).Chunk(11).Select(profile => profile[6]),
            Is.EqualTo(run.Column("floor.effectiveStressYY")).Within(1e-6)
        );
        Assert.That(run.Warnings, Does.Not.Contain("lost"));
    }

    [Test]
    public void LostRowsAreReportedAndANewRunSetsOnlyProfilesAside()
    {
        Run(Example("terzaghi"), Axis, "time={'end':2,'steps':2}", "--output out");
        File.WriteAllLines(At("out/" + AxisFile), File.ReadAllLines(At("out/" + AxisFile))[..^5]);
        Outcome resumed = Run(Example("terzaghi"), Axis, "time={'end':3,'steps':3}", "--output out", "--resume");
        Assert.That(resumed.Warnings, Does.Contain("lines/axis.csv has lost 5 of its rows"));

        Write("out/lines/measured.csv", "depth,pressure in the field\n");
        Run(Example("terzaghi"), "time.steps=1", "--output out");
        Assert.That(Directory.GetFiles(At("out/lines")), Is.EqualTo(new[] { At("out/lines/measured.csv") }));
        Assert.That(File.ReadAllLines(At("out/earlier-1/" + AxisFile)), Has.Length.EqualTo(1 + 4 * 21 - 5));
    }

    [TestCase("output.lines.0.name=../up", "lines[0].name is \"../up\"; it must serve as a file name")]
    [TestCase("output.lines.0.points=1", "lines[0].points is 1; it must be a whole number from 2 to 10000")]
    [TestCase("output.lines.0.to=[0.5,0]", "lines[0] runs from (0.5, 0) to (0.5, 0); its length")]
    [TestCase("output.lines.1={'name':'Axis','from':[0,0],'to':[1,1]}", "lines[1].name is \"Axis\"; it must differ")]
    [TestCase("output.lines.1={'name':'far','from':[2,0],'to':[2,9]}", "none of its 101 points is in the mesh")]
    public void CheckRefusesABadLine(string setting, string message) =>
        Execute([Executable, "check", Example("terzaghi"), .. Set(Axis, setting)]).Failed(2, "terzaghi.json", message);
}
