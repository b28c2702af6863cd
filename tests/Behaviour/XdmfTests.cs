using System.Text;
using PoroHpc.Common;

namespace PoroHpc.Tests.Behaviour;

/// <summary>XDMF meshes, which ranks read in slices, and <c>convert</c>, which writes them.</summary>
internal sealed class XdmfTests : Sandbox
{
    private const string Soil = "'poissonRatio':0.3,'biotCoefficient':1,'storage':1e-9,'viscosity':1e-3,'permeability':1e-14";

    // The base is 3, and the top is 4.
    private const string Square = """
        <Xdmf><Domain><Grid><Topology TopologyType='Triangle'><DataItem Dimensions='2 3'>0 1 2 0 2 3</DataItem></Topology>
        <Geometry GeometryType='XY'><DataItem Dimensions='6 2'>0 0 1 0 1 1 0 1 1 1 0 0</DataItem></Geometry></Grid>
        <Grid><Topology TopologyType='Polyline'><DataItem Dimensions='2 2'>0 1 2 3</DataItem></Topology>
        <Attribute Name='sides' Center='Cell'><DataItem Dimensions='2'>3 4</DataItem></Attribute></Grid></Domain></Xdmf>
        """;

    [TestCase("two", "dolfinx-two")]
    [TestCase("two", "meshio-mixed")]
    [TestCase("two", "meshio-cells", "meshio-facets")]
    [TestCase("ring", "dolfinx-ring")]
    public void AFileGivesTheResultsOfItsGmshTwin(string twin, string file, string? facets = null)
    {
        string[] settings = ["mesh.refine=1", "mesh.curved=true", "materials.1={'region':1,'youngsModulus':3e7," + Soil + "}"];
        Outcome expected = Run(Loaded(), [.. settings, $"mesh.file={Stored(twin + ".msh")}"]);
        foreach (int ranks in (int[])[1, 3])
        {
            Outcome run = Run(Loaded(), ranks, [.. settings, $"mesh.file={Stored(file + ".xdmf")}", .. facets is null ? [] : (string[])[$"mesh.groups.sides={Stored(facets + ".xdmf")}"]]);
            run.Matches(expected, 1e-6);
            Assert.That(run["mesh.volume"], Is.EqualTo(expected["mesh.volume"]).Within(1e-10));
        }
    }

    // DOLFINx numbers the nodes anew, so its quadrilaterals are cut along other diagonals than their twins'.
    [Test]
    public void QuadrilateralsAreCutAlikeOnAnyRankCount()
    {
        string mesh = $"mesh.file={Stored("dolfinx-quad.xdmf")}";
        Run(Loaded(), 3, mesh).Matches(Run(Loaded(), mesh), 1e-6);
        Assert.That(new LoadedMesh(Stored("dolfinx-quad.xdmf")).Groups, Is.EqualTo(new LoadedMesh(Stored("quad.msh")).Groups));
    }

    [Test]
    public void ArraysAndTheNameOfAFileOfTagsCanBeUsed()
    {
        string[] mesh = [$"mesh.file={Stored("meshio-cells.xdmf")}", $"mesh.groups.ends={Stored("meshio-facets.xdmf")}", "boundaries.2={'on':'ends','pressure':0}"];
        Outcome expected = Run(Loaded(), [.. mesh, "materials.0.youngsModulus=1e7*(1+z)*if(z<1,1,2)"]);
        Run(Loaded(), 3, [.. mesh, "definitions={'height':{'field':'z'},'layer':{'field':'name_to_read'}}", "materials.0.youngsModulus=1e7*(1+height)*layer"]).Matches(expected, 1e-6);
    }

    [Test]
    public void AFileWithSeveralArraysNeedsItsEntryNamedAfterOne()
    {
        const string Sides = """
            <Xdmf><Domain><Grid><Topology TopologyType='Polyline'><DataItem Dimensions='2 2'>0 1 2 3</DataItem></Topology>
            <Attribute Name='curve' Center='Cell'><DataItem DataType='Int' Dimensions='2'>4 3</DataItem></Attribute>
            <Attribute Name='ends' Center='Cell'><DataItem DataType='Int' Dimensions='2'>3 4</DataItem></Attribute></Grid></Domain></Xdmf>
            """;
        (Outcome expected, string sides) = (Run(Loaded(), SquareWith("", "")), Write("sides.xdmf", Sides));
        string untagged = SquareWith("Center='Cell'", "Center='Other'");
        Try(Loaded(), 2, untagged, $"mesh.groups.facets={sides}").Failed(2, "curve, ends; name the entry after");
        Run(Loaded(), 2, untagged, $"mesh.groups.ends={sides}").Matches(expected, 1e-6);
    }

    [Test]
    public void TagsThatShareADimensionGoByTheirNamesUnlessChosen()
    {
        string mesh = SquareWith("</Attribute>", "</Attribute><Attribute Name='other' Center='Cell'><DataItem Dimensions='2'>4 3</DataItem></Attribute>");
        Try(Loaded(), 1, mesh).Failed(2, "sides_3");
        Outcome chosen = Run(Loaded(), 2, mesh, "mesh.regions=sides");
        chosen.Matches(Run(Loaded(), mesh, "boundaries.0.on=other_4", "boundaries.1.on=sides_4"), 1e-6);
    }

    [Test]
    public void RanksMayOutnumberTheCells() => Run(Loaded(), 3, SquareWith("", "")).Matches(Run(Loaded(), SquareWith("", "")), 1e-6);

    [TestCase("0 1 2 0 2 3<", "0 1 2 5 4 3<", "2 parts that touch")]
    [TestCase("0 1 2 3<", "0 1 1 3<", "not part of any cell")]
    public void ADoubtfulMeshGetsItsWarningFromAnyRank(string part, string by, string warning) =>
        Assert.That(Run(Loaded(), 3, SquareWith(part, by), "boundaries=[{'on':'all','displacement':[0,0],'pressure':1}]").Warnings, Does.Contain(warning));

    [TestCase("0 2 3<", "0 2 6<", "has the node 6, but the mesh has 6 points")]
    [TestCase("0 2 3<", "0 2 2.5<", "has the node 2.5")]
    [TestCase("0 2 3<", "0 2<", "declares 6 numbers, and has 5")]
    [TestCase("0 2 3<", "0 1 3<", "overlaps its neighbour")]
    [TestCase("1 1 0 1 1", "1 1 2 2 1", "element 1 at (0, 0) is degenerate")]
    [TestCase("1 1 0 1 1", "1 1 0 NaN 1", "has the coordinate NaN")]
    [TestCase(">3 4<", ">3 4.5<", "a tag must be a whole number")]
    [TestCase("'2'>3 4<", "'1'>3<", "has 1 rows, for 2 elements")]
    [TestCase("'Triangle'", "'Polygon'", "is of the type \"Polygon\"")]
    [TestCase("'Triangle'", "'Mixed'", "of the type 0")]
    [TestCase("'2 3'>0 1 2 0 2 3", "'100000000000000 3' Format='HDF'>none.h5:/a", "none.h5: no such file")]
    [TestCase("'XY'", "'X_Y_Z'", "must be of the type XY or XYZ")]
    [TestCase("</Domain>", "", "is damaged")]
    public void ADamagedFileIsRefusedOnAllRanks(string part, string by, string message) => Try(Loaded(), 3, SquareWith(part, by)).Failed(2, message);

    [Test]
    public void TagsOnOtherPointsAreRefused() =>
        Try(Loaded(), 2, $"mesh.file={Stored("dolfinx-two.xdmf")}", $"mesh.groups.sides={Stored("meshio-facets.xdmf")}").Failed(2, "mesh.groups.sides", "must have the points of");

    [Test]
    public void RandomDamageEndsInARefusalOrAMesh([Values("dolfinx-ring", "meshio-mixed")] string name)
    {
        var random = new Random(7);
        int refused = 0;
        for (int trial = 0; trial < 200; trial++)
        {
            (byte[] light, byte[] heavy) = (File.ReadAllBytes(Stored(name + ".xdmf")), File.ReadAllBytes(Stored(name + ".h5")));
            for (int k = 0; k < (trial % 2 == 0 ? 1 : 20); k++)
            {
                (trial % 2 == 0 ? light : heavy)[random.Next(trial % 2 == 0 ? light.Length : heavy.Length)] = (byte)(trial % 2 == 0 ? '0' + random.Next(10) : random.Next(256));
            }
            File.WriteAllBytes(At(name + ".h5"), trial % 10 == 1 ? heavy[..random.Next(heavy.Length)] : heavy);
            try
            {
                Assert.That(new LoadedMesh(At(name + ".xdmf"), light).Volume, Is.Positive);
            }
            catch (InputFailure)
            {
                refused++;
            }
        }
        Assert.That(refused, Is.InRange(100, 199));
    }

    // Groups that overlap, in all dimensions, with a name that XML must escape.
    [Test]
    public void AConvertedMeshIsTheSameMesh([Values("1", "2")] string order)
    {
        const string Geometry = """
            SetFactory("OpenCASCADE"); Cylinder(1) = {0, 0, 0, 0, 0, 1, 1}; Cylinder(2) = {0, 0, 1, 0, 0, 1, 1}; Coherence; MeshSize{:} = 0.7;
            Physical Volume("clay & <silt>", 1) = {1}; Physical Volume("both", 2) = {1, 2};
            Physical Surface("base", 3) = Surface In BoundingBox{-2, -2, -1, 2, 2, 0.1}; Physical Surface(4) = Surface In BoundingBox{-2, -2, 1.9, 2, 2, 3};
            Physical Surface("wall", 9) = {1}; Physical Curve("rim", 5) = {1}; Physical Point("tip", 6) = {1};
            """;
        string original = Gmsh(Geometry, "a", "-order", order);
        Execute(Executable, "convert", original, "a b.xdmf").Succeeded();
        Assert.That(new LoadedMesh(At("a b.xdmf")).Groups, Is.EqualTo(new LoadedMesh(original).Groups).And.Contain("clay & <silt>"));
        // A checkpoint knows its mesh by the numbers and places of its vertices, and by its groups.
        string[] settings = ["mesh.refine=1", "mesh.curved=true", "--output out"];
        Outcome expected = Run(Loaded(), [.. settings[..2], $"mesh.file={original}"]);
        Run(Loaded(), 3, [.. settings[..2], "mesh.file=a b.xdmf"]).Matches(expected, 1e-5);
        if (order == "1")
        {
            Assert.That(Try(Loaded(), 2, [.. settings, $"mesh.file={original}", "--wall-limit 0s"]).Code, Is.EqualTo(75));
            Run(Loaded(), 3, [.. settings, "mesh.file=a b.xdmf", "--resume"]).Matches(expected, 1e-5);
        }
    }

    [Test]
    public void ConvertKeepsArraysAndCellsThatNeedCentres([Values("warped_ok.exo", "pinched.exo", "lzma.vtu")] string name)
    {
        var original = new LoadedMesh(LoadedMesh.FaultyFile(name));
        Execute(Executable, "convert", LoadedMesh.FaultyFile(name), "a.xdmf").Succeeded();
        var converted = new LoadedMesh(At("a.xdmf"));
        Assert.That(converted.Groups, Is.EqualTo(original.Groups));
        Assert.That(converted.Mesh.Cells, Is.EqualTo(original.Mesh.Cells));
        Assert.That(converted.Built.Content.Arrays.Select(array => array.Name), Is.EqualTo(original.Built.Content.Arrays.Select(array => array.Name)));
    }

    [Test]
    public void ConvertTakesACasesGroupsAndReplacesNothing()
    {
        Case($"{{'mesh':{{'file':'{Stored("meshio-cells.xdmf")}','groups':{{'ends':'{Stored("meshio-facets.xdmf")}'}}}},'time':{{'end':1,'steps':1}}}}");
        Execute(Executable, "convert", "case.json", "a.xdmf").Succeeded();
        var converted = new LoadedMesh(At("a.xdmf"));
        Assert.That(converted.Groups, Is.EqualTo("1 4, 2 8, 3 4, 4 4, ends 8"));
        Assert.That(converted.Field("z").OnVertices, Is.EqualTo(converted.Mesh.Vertices.Coordinates.Chunk(3).Select(point => point[2])));
        File.Delete(At("a.xdmf"));
        Execute(Executable, "convert", "case.json", "a.xdmf").Failed(2, "a.h5 exists already");
        Execute(Executable, "convert", "case.json", "a.vtu").Failed(2, "ends in .xdmf");
    }

    // One side of the hexahedron is pinched down to an edge. The file is in UTF-16.
    [Test]
    public void PinchedCellsAreReadWhole()
    {
        const string Wedge = """
            <Xdmf><Domain><Grid><Topology TopologyType='Hexahedron'><DataItem Dimensions='1 8'>0 1 2 3 4 5 6 7</DataItem></Topology>
            <Geometry><DataItem Dimensions='8 3'>0 0 0 1 0 0 1 1 0 0 1 0 0 0 1 1 0 0 1 1 0 0 1 1</DataItem></Geometry></Grid></Domain></Xdmf>
            """;
        File.WriteAllBytes(At("a.xdmf"), [.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(Wedge)]);
        Outcome run = Run(Loaded(), 2, "mesh.file=a.xdmf", "boundaries=[{'on':'all','where':'z < 0.1','displacement':[0,0,0],'pressure':1}]");
        Assert.That((run["mesh.vertices"], run["mesh.volume"]), Is.EqualTo((6, 0.5)).Within(1e-12));
    }

    private static string Stored(string name) => Path.Combine(Repository, "tests", "Formats", "xdmf", name);

    private string Loaded() =>
        Case(
            "{'mesh':{'file':'none'},'materials':[{'youngsModulus':1e7," + Soil + "}],'time':{'end':1e3,'steps':3},"
                + "'boundaries':[{'on':3,'displacement':{'x':0,'y':0},'normalDisplacement':0},{'on':4,'pressure':0,'normalLoad':1e4}]}"
        );

    private string SquareWith(string part, string by) => "mesh.file=" + Write("square.xdmf", part.Length > 0 ? Square.Replace(part, by) : Square);
}
