using System.Text;
using static PoroHpc.Tests.Support.LoadedMesh;

namespace PoroHpc.Tests.Behaviour;

/// <summary>Mesh files that are unusual but sound are read. For the others, the message names the cause.</summary>
internal sealed class MeshCauseTests : Sandbox
{
    // Copies an Exodus file as edited.exo, in a format, after statements that change its dimensions d and variables v.
    private const string EditExodus = """
        import sys, netCDF4, numpy
        old = netCDF4.Dataset(sys.argv[1])
        d = {name: len(dimension) for name, dimension in old.dimensions.items()}
        v = {name: (variable[:], variable.__dict__) for name, variable in old.variables.items() if variable.size}
        exec(sys.argv[3])
        with netCDF4.Dataset("edited.exo", "w", format=sys.argv[2]) as new:
            for name, length in d.items():
                new.createDimension(name, length)
            for name, (values, attributes) in v.items():
                values = numpy.array(values, "f8" if "coord" in name else "i4")
                axes = [new.createDimension(f"{name}_{k}", n).name for k, n in enumerate(values.shape)]
                new.createVariable(name, values.dtype, axes)[:] = values
                new[name].setncatts(attributes)
        """;

    [TestCase("nfaced.exo", "block 1 has polyhedra, of the type \"NFACED\"")]
    [TestCase("half.e.2.0", "is one of 2 pieces of a decomposed mesh (num_processors), with 1 of its 2 elements")]
    public void APartOfAMeshNeverPassesForTheWhole(string name, string cause)
    {
        Assert.That(RefusalOf(FaultyFile(name)), Does.Contain(cause));
        Assert.That(RefusalOf(Edited(name, "", "NETCDF4")), Does.Contain(cause));
    }

    [TestCase("nfaced.exo", "del v['facconn1']", "num_elem is 3, but its blocks list the nodes of only 2")]
    [TestCase("nfaced.exo", "v['connect1'] = [1, 2, 3, 4, 5], {'elem_type': 'nsided'}", "block 1 has polygons")]
    [TestCase("half.e.2.0", "del d['num_elems_global']", "is one of 2 pieces")]
    public void OtherExodusFilesAreRefusedForTheirCause(string name, string edit, string cause) =>
        Assert.That(RefusalOf(Edited(name, edit)), Does.Contain(cause));

    [TestCase("d['num_procs_file'] = 2")]
    [TestCase("d['num_elems_global'] = 1")]
    public void AWholeMeshMayKnowOfItsPieces(string edit) =>
        Assert.That(new LoadedMesh(Edited("half.e.2.0", edit)).Volume, Is.EqualTo(1).Within(1e-14));

    // The sloping top has the area √3 / 2, whichever of its two numbers the pinched corner goes by.
    [Test]
    public void SetsFollowAPinchedCorner()
    {
        const string Sets =
            "v.update(ns_prop1=([4, 5], {}), node_ns1=([4, 5, 6], {}), node_ns2=([1, 5, 6], {}), "
            + "ss_prop1=([6], {}), elem_ss1=([1], {}), side_ss1=([1], {}))";
        Assert.That(
            new LoadedMesh(Edited("pinched.exo", Sets)).Groups,
            Is.EqualTo("1 0.333333, 4 0.866025, 5 0.866025, 6 0.5")
        );
    }

    [Test]
    public void LzmaIsRead() => Assert.That(new LoadedMesh(FaultyFile("lzma.vtu")).Volume, Is.EqualTo(0.5));

    [Test]
    public void Gmsh20NamesItsGroupsWithoutADimension() =>
        Assert.That(new LoadedMesh(FaultyFile("names20.msh")).Groups, Is.EqualTo("soil 0.5"));

    [TestCase(7, "cell 0 is a polygon with 5 points")]
    [TestCase(42, "cell 0 is a polyhedron with 5 points")]
    public void PolygonsAndPolyhedraInVtuAreNamed(int type, string cause) =>
        Assert.That(RefusalOf("a.vtu", Vtu(Piece("0 1 2 3 4", "5", $"{type}", ""))), Does.Contain(cause));

    [TestCase("CellData", "vtkGhostType", "0 1", "1 0")]
    [TestCase("CellData", "vtkGhostLevels", "0 2", "2 0")]
    [TestCase("PointData", "vtkGhostType", "0 0 1 1 0", "1 1 0 0 1")]
    public void AVtuPieceIsKnownByItsGhosts(string section, string name, string first, string second)
    {
        string With(string flags) =>
            Piece("0 1 2 0 2 3", "3 6", "5 5", $"<{section}>{Array(name, flags)}</{section}>");
        Assert.That(RefusalOf("a.vtu", Vtu(With(first))), Does.Contain($"a piece of a decomposed mesh: {name}"));

        File.WriteAllBytes(At("0.vtu"), Vtu(With(first)));
        File.WriteAllBytes(At("1.vtu"), Vtu(With(second)));
        string list = Write(
            "all.pvtu",
            "<VTKFile type='PUnstructuredGrid'><PUnstructuredGrid><Piece Source='0.vtu'/><Piece Source='1.vtu'/></PUnstructuredGrid></VTKFile>"
        );
        Assert.That(new LoadedMesh(list).Volume, Is.EqualTo(1));
    }

    [TestCase("3 1 1 2 3 4,3 1 2 5 8 7,3 1 7 8 6 3", TestName = "Nodes hang between two parts")]
    [TestCase("2 1 1 2 3,2 1 1 3 4,2 1 2 5 7,2 1 7 5 6,2 1 7 6 3,2 1 3 6 9,2 1 4 3 9", TestName = "Nodes hang in one part")]
    public void HangingNodesAreNamed(string cells) =>
        Assert.That(
            OfGmsh("0 0 0,1 0 0,1 1 0,0 1 0,2 0 0,2 1 0,1 0.5 0,2 0.5 0,1 2 0".Split(','), cells.Split(',')).Warnings,
            Has.One.Items.And.All.Contain("has hanging nodes, as at (1, 0.5)").And.None.Contain("merge")
        );

    [Test]
    public void HangingNodesAreNamedIn3D() =>
        Assert.That(
            OfGmsh(
                "0 0 0,1 0 0,0 1 0,0 0 1,0.3333333 0.6666667 0,0 0 -1".Split(','),
                ["4 1 1 2 3 4", "4 1 1 2 5 6", "4 1 1 5 3 6"]
            ).Warnings.Single(),
            Does.Contain("has hanging nodes")
        );

    [Test]
    public void ASliverHasNoHangingNode() =>
        Assert.That(OfGmsh(["0 0 0", "1 0 0", "0.5 1e-6 0"], ["2 1 1 2 3"]).Warnings, Is.Empty);

    private static string Array(string name, string values) =>
        $"<DataArray type='Int32' Name='{name}'>{values}</DataArray>";

    // On the corners of a unit square, and a point beside it.
    private static string Piece(string connectivity, string offsets, string types, string data) =>
        $"<Piece NumberOfPoints='5' NumberOfCells='{types.Split(' ').Length}'>{data}<Points>"
        + "<DataArray type='Float64' NumberOfComponents='3'>0 0 0 1 0 0 1 1 0 0 1 0 -1 0.5 0</DataArray></Points><Cells>"
        + $"{Array("connectivity", connectivity)}{Array("offsets", offsets)}{Array("types", types)}</Cells></Piece>";

    private static byte[] Vtu(string piece) =>
        Encoding.UTF8.GetBytes($"<VTKFile type='UnstructuredGrid'><UnstructuredGrid>{piece}</UnstructuredGrid></VTKFile>");

    private string Edited(string name, string edit, string format = "NETCDF3_CLASSIC")
    {
        Require("/usr/lib/python3/dist-packages/netCDF4");
        Execute("/usr/bin/python3", "-c", EditExodus, FaultyFile(name), format, edit).Succeeded();
        return At("edited.exo");
    }
}
