using static PoroHpc.Tests.Support.LoadedMesh;

namespace PoroHpc.Tests.Behaviour;

/// <summary>Takes each command that converts a mesh from the refusal that advises it, runs it, and reads the result.</summary>
internal sealed class ConversionTests : Sandbox
{
    private const string Geometry = """
        SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 1, 1, 1}; Box(2) = {1, 0, 0, 2, 1, 1}; Coherence; MeshSize{:} = 1;
        Physical Volume("clay", 1) = {1}; Physical Volume("sand", 2) = {2};
        Physical Surface("base", 3) = Surface In BoundingBox{-1, -1, -1, 4, 2, 0.1};
        """;

    // As Abaqus/CAE writes it: a hexahedron with pore pressure under a wedge.
    private const string Assembly = """
        *Heading
        ** A comment
        *Part, name=Ground
        *Include, input=nodes.inp
        *Element, type=C3D8P, elset=Clay
        10, 1, 2, 3, 4,
          5, 6, 7, 8
        *ELEMENT, TYPE=C3D6P
        20, 5, 6, 7, 9, 10, 11
        *Elset, elset="Dense sand"
        20,
        *Elset, elset=Ground
        clay, "Dense sand"
        *End Part
        *Assembly, name=Assembly
        *Instance, name=Ground-1, part=Ground
        *End Instance
        *Nset, nset=Base, instance=Ground-1, generate
        1, 4, 1
        *Nset, nset=Corner
        Ground-1.11
        *Elset, elset=_Top_S2, internal, instance=Ground-1
        20,
        *Surface, type=ELEMENT, name=Top
        _Top_S2, S2
        *Surface, type=ELEMENT, name=Wall
        10, S3
        20, S3
        *End Assembly
        *Node Output
        POR
        """;

    // Two triangles with a node set and a family each for them and an edge, in the layout of MED 3.
    private const string WriteMed = """
        import netCDF4, numpy
        with netCDF4.Dataset("a.med", "w") as file:
            def put(name, values):
                group = file.createGroup("/ENS_MAA/m/0/" + name.rpartition("/")[0])
                group.createDimension(name[-3:] + "s", len(values))
                group.createVariable(name[-3:], "f8" if "COO" in name else "i4", name[-3:] + "s")[:] = values
            put("NOE/COO", [0, 2, 2, 0, 0, 0, 1, 3]); put("NOE/FAM", [0, 4, 4, 0])
            put("MAI/TR3/NOD", [1, 1, 2, 3, 3, 4]); put("MAI/TR3/FAM", [-1, -2])
            put("MAI/SE2/NOD", [1, 2]); put("MAI/SE2/FAM", [-3])
            file["ENS_MAA/m"].ESP = 2
            for name, number in {"ELEME/clay": -1, "ELEME/sand": -2, "ELEME/base": -3, "NOEUD/right": 4}.items():
                file.createGroup("/FAS/m/" + name).NUM = number
        """;

    [TestCase("layers.inp", "clay 1, sand 1, top 1")]
    public void TheFaultyFilesKeepTheirGroups(string name, string groups) =>
        Assert.That(
            Converted(Write("-it's $x " + name, File.ReadAllText(FaultyFile(name)))).Groups,
            Is.EqualTo(groups)
        );

    [TestCase("Corner", "Base 2, Clay 2, Corner 1, Dense sand 3, Ground 5, Top 1, Wall 8")]
    [TestCase(
        "Corner\nGround-1.11\n*Elset, elset=Clay, instance=Ground-1\n20\n*Nset, nset=Corner",
        "Base 2, Clay 3, Corner 1, Dense sand 3, Ground 5, Ground-1.Clay 2, Top 1, Wall 8"
    )]
    public void AbaqusKeepsItsSetsAndSurfaces(string corner, string groups)
    {
        Write(
            "nodes.inp",
            "*Node\n1,0,0,0\n2,2,0,0\n3,2,1,0\n4,0,1,0\n5,0,0,1\n6,2,0,1\n7,2,1,1\n8,0,1,1\n9,0,0,4\n10,2,0,4\n11,2,1,4\n"
        );
        Assert.That(Converted(Write("a.txt", Assembly.Replace("Corner", corner))).Groups, Is.EqualTo(groups));
    }

    [TestCase("*Instance, name=a\n*End Instance\n*Instance, name=b", "several parts")]
    [TestCase("*Instance, name=a\n0, 0, 1\n*End Instance", "one that is moved")]
    [TestCase("*Element, type=COH2D4\n3, 1, 2, 3, 4", "the type COH2D4")]
    public void WhatAbaqusConversionWouldLoseIsRefused(string more, string cause) =>
        Follow(Write("a.inp", File.ReadAllText(FaultyFile("layers.inp")) + more)).Failed(1, cause);

    [TestCase("msh1", "1 1, 2 2, 3 3")]
    [TestCase("msh3", "base 3, clay 1, sand 2")]
    public void OldGmshFormatsKeepTheirGroups(string format, string groups) =>
        Assert.That(Converted(Gmsh(Geometry, "old", "-format", format)).Groups, Is.EqualTo(groups));

    [Test]
    public void AGeometryIsMeshed()
    {
        Require("gmsh");
        Assert.That(Converted(Write("a.geo", Geometry + "\n")).Groups, Is.EqualTo("base 3, clay 1, sand 2"));
    }

    [Test]
    public void LegacyVtkKeepsItsArrays()
    {
        Python($"import meshio; meshio.read('{Gmsh(Geometry, "a", "-format", "msh22")}').write('a.vtk')");
        Assert.That(Converted(At("a.vtk")).Groups, Is.EqualTo("1 1, 2 2, 3 3"));
    }

    [Test]
    public void GmshsLegacyVtkKeepsItsGroups()
    {
        Require("/usr/lib/python3/dist-packages/meshio");
        Assert.That(Converted(Gmsh(Geometry, "a", "-format", "vtk")).Groups, Is.EqualTo("1 1, 2 2, 3 3"));
    }

    [Test]
    public void ALegacyLatticeKeepsAllItsArrays()
    {
        Require("/usr/lib/python3/dist-packages/vtkmodules");
        string file = Write(
            "a.vtk",
            "# vtk DataFile Version 3.0\nlattice\nASCII\nDATASET STRUCTURED_POINTS\nDIMENSIONS 3 2 1\nSPACING 1 3 1\nORIGIN 0 0 0\n"
                + "CELL_DATA 2\nSCALARS k float\nLOOKUP_TABLE default\n1 2\nSCALARS region int\nLOOKUP_TABLE default\n5 6\n"
        );
        Assert.That(Converted(file).Groups, Is.EqualTo("5 3, 6 3"));
    }

    [TestCase("ImageData", "WholeExtent='0 2 0 1 0 0' Spacing='1 3 1'", "")]
    [TestCase(
        "PolyData",
        "",
        "<Points><DataArray type='Float64' NumberOfComponents='3' format='ascii'>0 0 0 2 0 0 2 3 0 0 3 0</DataArray></Points><Polys>"
            + "<DataArray type='Int32' Name='connectivity' format='ascii'>0 1 2 0 2 3</DataArray>"
            + "<DataArray type='Int32' Name='offsets' format='ascii'>3 6</DataArray></Polys>"
    )]
    public void OtherDataSetsOfVtkKeepTheirArrays(string type, string attributes, string cells)
    {
        Require("/usr/lib/python3/dist-packages/vtkmodules");
        string file = Write(
            "a.xml",
            $"<VTKFile type='{type}'><{type} {attributes}><Piece Extent='0 2 0 1 0 0' NumberOfPoints='4' NumberOfPolys='2'>{cells}"
                + $"<CellData><DataArray type='Int32' Name='region' format='ascii'>5 6</DataArray></CellData></Piece></{type}></VTKFile>"
        );
        Assert.That(Converted(file).Groups, Is.EqualTo("5 3, 6 3"));
    }

    // DOLFINx's layout: a grid for the mesh, and one for each set of tags.
    [Test]
    public void XdmfWithHdf5KeepsItsTags()
    {
        Python(
            """
            import netCDF4, numpy
            with netCDF4.Dataset("a.h5", "w") as file:
                for name, rows in dict(x=[[0., 0], [2, 0], [2, 1], [0, 3]], cells=[[0, 1, 2], [0, 2, 3]], tags=[[7], [0]], edges=[[0, 1], [3, 0]]).items():
                    rows = numpy.array(rows)
                    axes = [file.createDimension(f"{name}{k}", n) for k, n in enumerate(rows.shape)]
                    file.createVariable("/Mesh/" + name, rows.dtype, axes)[:] = rows
            """
        );
        static string Item(string name, int width, int rows = 2) =>
            $"<DataItem Dimensions='{rows} {width}' Format='HDF'>a.h5:/Mesh/{name}</DataItem>";
        string cells = $"<Topology TopologyType='Triangle'>{Item("cells", 3)}</Topology>";
        string tags = $"<Attribute Name='tags' Center='Cell'>{Item("tags", 1)}</Attribute>";
        string file = Write(
            "a.xdmf",
            $"<Xdmf><Domain><Grid>{cells}<Geometry GeometryType='XY'>{Item("x", 2, rows: 4)}</Geometry></Grid><Grid>{cells}{tags}</Grid>"
                + $"<Grid><Topology TopologyType='PolyLine' NodesPerElement='2'>{Item("edges", 2)}</Topology>{tags}</Grid></Domain></Xdmf>"
        );
        Assert.That(new[] { new LoadedMesh(file).Groups, XdmfByScript(file).Groups }, Is.All.EqualTo("0 3, 0 3, 7 1, 7 2"));
        Assert.That(RefusalOf(At("a.h5")), Does.Contain("If it belongs to an XDMF file, name that one"));
    }

    [Test]
    public void XdmfWithMixedCellsKeepsItsTagsAndArrays([Values] bool isConverted)
    {
        // meshio imports h5py even where it writes no HDF5.
        Python(
            "import meshio, sys; sys.modules['h5py'] = sys; "
                + $"m = meshio.read('{Gmsh(Geometry, "a", "-order", "2", "-format", "msh22")}'); "
                + "m.point_data['x'] = m.points[:, 0]; m.write('a.xdmf', data_format='XML')"
        );
        LoadedMesh mesh = isConverted ? XdmfByScript(At("a.xdmf")) : new LoadedMesh(At("a.xdmf"));
        Assert.That(mesh.Groups, Is.EqualTo("1 1, 2 2, 3 3"));
        Assert.That(
            mesh.Field("x").OnVertices,
            Is.EqualTo(mesh.Mesh.Vertices.Coordinates.Chunk(3).Select(point => point[0]))
        );
        Assert.That(mesh.Field("gmsh:physical").OnCells.Distinct().Order(), Is.EqualTo([1.0, 2]));
    }

    [Test]
    public void MedKeepsItsFamilies()
    {
        Python(WriteMed);
        Assert.That(Converted(At("a.med")).Groups, Is.EqualTo("base 2, clay 1, right 1, sand 3"));
    }

    [Test]
    public void ExodusInTheOtherByteOrderKeepsItsSetsAndVariables()
    {
        Require("/usr/lib/python3/dist-packages/netCDF4");
        string twins = Path.Combine(Repository, "tests", "Support", "twins.py");
        Execute("/usr/bin/python3", twins, Gmsh(Geometry, "a", "-format", "msh22"), Folder).Succeeded();
        LoadedMesh mesh = Converted(At("big-endian.refused"));
        Assert.That(mesh.Groups, Is.EqualTo("3 3, region1_0 1, region2_1 2"));
        Assert.That(mesh.Field("onPoints").OnVertices.Max(), Is.EqualTo(3 + 2 + 3));
    }

    [Test]
    public void TheProgramAdvisesItsOwnCopyOfTheScript()
    {
        string mesh = Write("layers.inp", File.ReadAllText(FaultyFile("layers.inp")));
        string file = Case(
            """
            {
              'mesh': { 'file': 'layers.converted.msh' },
              'materials': [{ 'region': ['clay', 'sand'], 'lambda': 1, 'shearModulus': 1, 'biotCoefficient': 1, 'storage': 1, 'viscosity': 1, 'permeability': 1 }],
              'boundaries': [{ 'on': 'top', 'displacement': [0, 0], 'pressure': 0 }], 'time': { 'end': 1, 'steps': 1 }
            }
            """
        );
        Shell(Try(file, 1, $"mesh.file={mesh}").Failed(2, "an Abaqus input file").Error).Succeeded();
        Execute(Executable, "check", file).Succeeded();
    }

    private void Python(string script)
    {
        Require("/usr/lib/python3/dist-packages/netCDF4");
        Execute("/usr/bin/python3", "-c", script).Succeeded();
    }

    // No refusal advises it, since XDMF is read as it is.
    private LoadedMesh XdmfByScript(string path)
    {
        Execute("/usr/bin/python3", Path.Combine(Path.GetDirectoryName(Executable)!, "convert_mesh.py"), "xdmf", path, "a.converted.msh").Succeeded();
        return new LoadedMesh(At("a.converted.msh"));
    }

    // Debian's Python has the libraries.
    private Outcome Shell(string message) =>
        Start(["sh", "-c", message.Split(" it with: ")[1].Split('\n')[0]], ("PATH", "/usr/bin:/bin")).Wait();

    private Outcome Follow(string path) => Shell(RefusalOf(path));

    private LoadedMesh Converted(string path)
    {
        Follow(path).Succeeded();
        var mesh = new LoadedMesh(Directory.GetFiles(Folder, "*.converted.*").Single());
        Assert.That(mesh.Warnings, Is.Empty);
        return mesh;
    }
}
