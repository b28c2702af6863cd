using System.Text;
using PoroHpc.Cases;
using PoroHpc.Common;
using PoroHpc.Meshes;
using PoroHpc.MeshFiles;

namespace PoroHpc.Tests.Behaviour;

/// <summary>VTU and Exodus files, as other programs write them, against the Gmsh files that they were made from.</summary>
internal sealed class MeshFormatTests : Sandbox
{
    // Most have the regions 1 and 2, and the boundaries 11 at x = 0 and 12 at x = 3.
    private static readonly Dictionary<string, string> s_geometries = new()
    {
        ["plane"] = """
            Point(1) = {0, 0, 0, 0.4}; Point(2) = {0, 1, 0, 0.4}; Line(1) = {1, 2};
            a() = Extrude{1, 0, 0}{ Line{1}; Layers{2}; Recombine; }; b() = Extrude{2, 0, 0}{ Line{a(0)}; };
            Physical Surface(1) = {a(1)}; Physical Surface(2) = {b(1)}; Physical Curve(11) = {1}; Physical Curve(12) = {b(0)};
            """,
        ["tetrahedra"] = """
            SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 1, 1, 1}; Box(2) = {1, 0, 0, 2, 1, 1}; Coherence; MeshSize{:} = 1;
            Physical Volume(1) = {1}; Physical Volume(2) = {2};
            Physical Surface(11) = Surface In BoundingBox{-1, -1, -1, 0.1, 2, 2};
            Physical Surface(12) = Surface In BoundingBox{2.9, -1, -1, 4, 2, 2};
            """,
        // Boundary 13 is the four long walls of a bar, and the two of a strip that is one cell wide.
        ["walls"] = """
            SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 3, 1, 1}; Transfinite Curve{:} = 4; Transfinite Surface{:};
            Physical Volume(1) = {1}; Physical Surface(11) = {1}; Physical Surface(13) = {3:6};
            """,
        ["strip"] = """
            SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 3, 1};
            Transfinite Curve{1, 3} = 4; Transfinite Curve{2, 4} = 2; Transfinite Surface{1}; Recombine Surface{1};
            Physical Surface(1) = {1}; Physical Curve(11) = {4}; Physical Curve(12) = {2}; Physical Curve(13) = {1, 3};
            """,
        // Prisms, hexahedra, pyramids and tetrahedra.
        ["mixed"] = """
            Point(1) = {1, 0, 0, 0.5}; Extrude{0, 1, 0}{ Point{1}; Layers{2}; }
            a() = Extrude{0, 0, 1}{ Line{1}; Layers{2}; Recombine; };
            b() = Extrude{1, 0, 0}{ Surface{a(1)}; Layers{2}; Recombine; };
            c() = Extrude{1, 0, 0}{ Surface{b(0)}; };
            d() = Extrude{-1, 0, 0}{ Line{1}; Layers{2}; };
            e() = Extrude{0, 0, 1}{ Surface{d(1)}; Layers{2}; Recombine; };
            Physical Volume(1) = {e(1)}; Physical Volume(2) = {b(1), c(1)};
            Physical Surface(11) = Surface In BoundingBox{-1, -1, -1, 0.1, 2, 2}; Physical Surface(12) = {c(0)};
            """,
    };

    // A bar of two materials that is fixed at one end, and loaded and drained at the other.
    private const string Bar = """
        {
          'definitions': { 'onCells': { 'field': 'onCells' }, 'onPoints': { 'field': 'onPoints' } },
          'materials': [{ 'lambda': 1, 'shearModulus': 'if(x < 1, 1, 3)', 'biotCoefficient': 1, 'storage': 0.1, 'viscosity': 1, 'permeability': '1 + onCells' }],
          'boundaries': [{ 'on': 11, 'displacement': [0, 0, 0] }, { 'on': 12, 'normalLoad': 1e-3, 'pressure': 0 }],
          'initial': { 'pressure': '1e-4 * onPoints' }, 'time': { 'end': 1, 'steps': 2, 'scheme': 'implicit' }, 'solver': { 'tolerance': 1e-12 }
        }
        """;

    [TestCase("plane", "1", 83)]
    [TestCase("mixed", "1", 83)]
    [TestCase("plane", "2", 73)]
    [TestCase("tetrahedra", "2", 73)]
    public void EveryEncodingGivesTheMeshOfItsGmshTwin(string geometry, string order, int count)
    {
        Mesh original = Load(WriteTwins(geometry, order)).Mesh;
        double[] onCells = FieldOf(Load(At("meshio-True.msh")), "onCells").OnCells;
        string[] twins =
        [
            .. Directory.GetFiles(Folder, "vtk-*"),
            .. Directory.GetFiles(Folder, "meshio-*"),
            .. Directory.GetFiles(Folder, "*.exo"),
        ];
        Assert.That(twins, Has.Length.EqualTo(count));
        foreach (string path in twins)
        {
            BuiltMesh twin = Load(path);
            Assert.That(twin.Mesh.Cells, Is.EqualTo(original.Cells), path);
            Assert.That(twin.Mesh.Vertices.Coordinates, Is.EqualTo(original.Vertices.Coordinates).Within(1e-10), path);
            Assert.That(Groups(twin.Mesh), Is.EqualTo(Groups(original)), path);
            Assert.That(FieldOf(twin, "onCells").OnCells, Is.EqualTo(onCells).Within(1e-10), path);
            Assert.That(FieldOf(twin, "onPoints").OnVertices, Is.EqualTo(AtVertices(original)).Within(1e-10), path);
        }
    }

    [TestCase("walls", 0)]
    [TestCase("strip", 1)]
    public void ANodeSetLeavesOutFacesThatItOnlySurrounds(string geometry, int warnings)
    {
        Mesh original = Load(WriteTwins(geometry)).Mesh;
        BuiltMesh twin = Load(At("NETCDF4-False.exo"));
        Assert.That(Groups(twin.Mesh), Is.EqualTo(Groups(original)));
        Assert.That(twin.Content.Ambiguities, Has.Count.EqualTo(warnings));
    }

    [Test]
    public void PiecesAreJoined([Values("pieces.vtu", "pieces.pvtu")] string name)
    {
        Mesh original = Load(WriteTwins("tetrahedra")).Mesh;
        BuiltMesh twin = Load(At(name));
        Assert.That(twin.Content.NodeCount, Is.GreaterThan(original.OwnedVertices), "the pieces must repeat points");
        Assert.That(twin.Mesh.Cells, Is.EqualTo(original.Cells));
        Assert.That(Groups(twin.Mesh), Is.EqualTo(Groups(original)));
        double[] atVertices = AtVertices(original);
        Assert.That(
            FieldOf(twin, "onCells").OnCells,
            Is.EqualTo(original.Cells.Chunk(4).Select(corners => corners.Average(vertex => atVertices[vertex])))
                .Within(1e-12)
        );
    }

    [Test]
    public void TwinsGiveTheSameResultOnAnyRankCount()
    {
        WriteTwins("mixed");
        string bar = Case(Bar);
        Outcome original = Run(bar, "mesh.file=meshio-False.msh");
        Run(bar, 3, "mesh.file=vtk-AppendedRaw-UInt64-Big-LZ4.vtu").Matches(original, 1e-8);
        Run(bar, 2, "mesh.file=NETCDF4-False.exo").Matches(original, 1e-8);
        Run(
                bar,
                3,
                "mesh={'file':'meshio-text.vtu','groups':{'Fixed end':'numbered-11.group','top:load':'placed-12.group'}}",
                "boundaries.0.on=Fixed end",
                "boundaries.1.on=top:load"
            )
            .Matches(original, 1e-8);
    }

    [Test]
    public void OurOwnOutputIsAMesh([Values("P1-P1", "P2-P1")] string element)
    {
        WriteTwins("tetrahedra");
        string bar = Case(Bar);
        string[] sides =
        [
            $"discretization.element={element}",
            "boundaries.0={'on':'all','where':'x < 1e-9','displacement':[0,0,0]}",
            "boundaries.1={'on':'all','where':'x > 2.999','normalLoad':1e-3,'pressure':0}",
            "materials.0.region=[1,2]",
        ];
        Outcome first = Run(bar, 3, [.. sides, "mesh.file=meshio-True.msh", "output.fields=all"]);
        Run(
                bar,
                2,
                [
                    .. sides,
                    $"mesh.file={first.Series[^1].File}",
                    "definitions={'k':{'field':'permeability'},'onCells':'k - 1','onPoints':'x + 2*y + 3*z'}",
                ]
            )
            .Matches(first, 1e-8);
    }

    [TestCase("meshio-text.vtu")]
    [TestCase("meshio-True.msh")]
    [TestCase("vtk-Binary-UInt32-Little-None.vtu")]
    [TestCase("vtk-AppendedRaw-UInt64-Big-None.vtu")]
    [TestCase("vtk-AppendedRaw-UInt32-Little-ZLib.vtu")]
    [TestCase("vtk-Appended-UInt64-Little-LZ4.vtu")]
    [TestCase("vtk-AppendedRaw-UInt32-Little-LZMA.vtu")]
    [TestCase("pieces.vtu")]
    [TestCase("NETCDF3_CLASSIC-True.exo")]
    [TestCase("NETCDF3_64BIT_DATA-False.exo")]
    [TestCase("NETCDF4-True.exo")]
    [TestCase("NETCDF4_CLASSIC-False.exo")]
    public void MutatedFilesGiveAMeshOrARefusal(string name)
    {
        WriteTwins("plane");
        byte[] sample = File.ReadAllBytes(At(name));
        var random = new Random(14);
        int trials = Setting("POROHPC_MUTATIONS") ?? 400;
        void ReadAll(byte[] bytes)
        {
            BuiltMesh built = Load(name, bytes);
            built.Content.Arrays.FindAll(array => array.Components > 0).ForEach(array => built.FieldOf(new(array, 0)));
        }
        bool IsRefused(int trial)
        {
            byte[] mutant = Mutation.Of(sample, random);
            void MeasureUse() =>
                Assert.That(
                    PeakBytes(mutant) - PeakBytes(sample),
                    Is.LessThan(Mutation.MostBytes),
                    $"mutation {trial}"
                );
            return Mutation.IsRefused(
                () => ReadAll(mutant),
                $"mutation {trial}",
                name.StartsWith("NETCDF4", StringComparison.Ordinal) ? MeasureUse : null
            );
        }
        int refused = Enumerable.Range(0, trials).Count(IsRefused);
        Assert.That(refused, Is.InRange(trials / 10, trials - 5), "the mutations must reach both outcomes");
    }

    [Test]
    public void WhatCannotBeReadRightIsRefused()
    {
        WriteTwins("plane");
        AssertRefused(At("placed-11.group"), "name it in mesh.groups");
    }

    [TestCase("a.vtk", "# vtk DataFile Version 4.2\n", "a legacy VTK file")]
    [TestCase("a.txt", "*HEADING\n*NODE\n1, 0, 0\n", "an Abaqus input file")]
    [TestCase("a.xml", "<Xdmf Version=\"3.0\"/>", "has no Grid")]
    [TestCase("a.feb", "<?xml version=\"1.0\"?><febio_spec/>", "an FEBio model")]
    [TestCase("a.med", "", "a MED file")]
    public void AnotherFormatIsNamed(string name, string text, string kind) => AssertRefused(Write(name, text), kind);

    [TestCase(24, 1 << 20, "does not unpack to the 24 bytes")]
    [TestCase(3 << 27, 24, "the file ends before its data do")]
    [TestCase(3 << 29, 24, "past the limit")]
    public void ABlockMayNotUnpackToMoreThanIsDeclaredOrAllowed(int declared, int actual, string part)
    {
        using var packed = new MemoryStream();
        using (
            var zlib = new System.IO.Compression.ZLibStream(
                packed,
                System.IO.Compression.CompressionLevel.Optimal,
                leaveOpen: true
            )
        )
        {
            zlib.Write(new byte[actual]);
        }
        int[] header = [1, declared, 0, (int)packed.Length];
        string data = Convert.ToBase64String([.. header.SelectMany(BitConverter.GetBytes), .. packed.ToArray()]);
        byte[] file = Encoding.UTF8.GetBytes(
            $"<VTKFile type='UnstructuredGrid' compressor='vtkZLibDataCompressor'><UnstructuredGrid><Piece NumberOfPoints='{declared / 12}' "
                + $"NumberOfCells='0'><Points><DataArray type='Float32' NumberOfComponents='3' format='binary'>{data}</DataArray></Points>"
                + "</Piece></UnstructuredGrid></VTKFile>"
        );
        Assert.That(Mutation.IsRefused(() => Load("bomb.vtu", file), part));
        Assert.That(() => Load("bomb.vtu", file), Throws.Exception.With.Message.Contains(part));
    }

    private static void AssertRefused(string path, string part) =>
        Assert.That(() => Load(path), Throws.TypeOf<InputFailure>().With.Message.Contains(part));

    private static BuiltMesh Load(string path, byte[]? bytes = null) =>
        MeshBuilder.Build(
            new MeshFile("mesh", path, Regions: null, Groups: []).Read(bytes ?? File.ReadAllBytes(path), _ => { }),
            1,
            _ => { }
        );

    private static MeshField FieldOf(BuiltMesh mesh, string name) =>
        mesh.FieldOf(new ArraySource(name, name, name, null, null).Choose(mesh.Content));

    private static double[] AtVertices(Mesh mesh) =>
        [.. Enumerable.Range(0, mesh.OwnedVertices).Select(vertex => new Vector3(1, 2, 3) * mesh.Point(vertex))];

    // Each cell's region and each facet's boundaries. The Exodus twins have a region's number in the names of its blocks.
    private static string[] Groups(Mesh mesh) =>
        [
            .. mesh.CellLabels.Select(label =>
                mesh.Groups[mesh.Labels[label].Groups.Single()].Title.Replace("region", "").Split('_')[0]
            ),
            .. mesh
                .Patches.Select(patch =>
                    $"{mesh.Groups[patch.Group].Title}: {string.Join(' ', mesh.VerticesOf(patch))}"
                )
                .Order(),
        ];

    // The resident memory of the program, as it reads a mesh and its arrays.
    private long PeakBytes(byte[] mesh)
    {
        const string Measure =
            "import resource, subprocess, sys; subprocess.run(sys.argv[1:], capture_output=True); print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)";
        File.WriteAllBytes(At("measured"), mesh);
        return 1024
            * long.Parse(
                Execute(
                        "/usr/bin/python3",
                        "-c",
                        Measure,
                        Executable,
                        "check",
                        Case(Bar),
                        "--set",
                        "mesh.file=measured"
                    )
                    .Succeeded()
                    .Output
            );
    }

    private string WriteTwins(string geometry, string order = "1")
    {
        Require("/usr/lib/python3/dist-packages/netCDF4");
        string mesh = Gmsh(s_geometries[geometry], "original", "-format", "msh22", "-order", order);
        Execute("/usr/bin/python3", Path.Combine(Repository, "tests", "Support", "twins.py"), mesh, Folder).Succeeded();
        return mesh;
    }
}
