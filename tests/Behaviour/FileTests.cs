using System.Text;

namespace PoroHpc.Tests.Behaviour;

internal sealed class FileTests : Sandbox
{
    private const string Readers = """
        import sys, meshio, vtk
        reader = vtk.vtkXMLUnstructuredGridReader()
        reader.SetFileName(sys.argv[1])
        sizes = vtk.vtkIntegrateAttributes()
        sizes.SetInputConnection(reader.GetOutputPort())
        sizes.Update()
        grid, totals, mesh = reader.GetOutput(), sizes.GetOutput().GetCellData(), meshio.read(sys.argv[1])
        size = (totals.GetArray("Volume") or totals.GetArray("Area")).GetValue(0)
        print(grid.GetNumberOfCells(), len(mesh.cells[0].data), size, grid.GetPointData().GetArray("pressure").GetRange()[1], mesh.point_data["pressure"].max())
        print(*mesh.point_data, *mesh.cell_data, *sorted(set(mesh.cell_data["region"][0])))
        """;

    [TestCase("footing", "P1-P1", "1 2")]
    [TestCase("cartilage", "P2-P1", "1")]
    [TestCase("terzaghi", "P2-P1", "0")]
    public void VtkAndMeshioReadWhatThreeRanksWrote(string example, string element, string regions)
    {
        Require("/usr/lib/python3/dist-packages/meshio");
        Outcome run = Run(
            Example(example),
            3,
            "mesh.refine=0",
            "time={'end':50,'steps':1}",
            "output.fields=final",
            $"discretization.element={element}"
        );
        string[] lines = Execute("/usr/bin/python3", "-c", Readers, run.Series[0].File).Succeeded().Output.Split('\n');
        // VTK sums signed volumes, so a cell with the wrong orientation or node order would show.
        Assert.That(
            lines[0].Split(' ').Select(double.Parse),
            Is.EqualTo(
                    new[]
                    {
                        run["mesh.cells"],
                        run["mesh.cells"],
                        run["mesh.volume"],
                        run["pressureRange.1"],
                        run["pressureRange.1"],
                    }
                )
                .Within(1e-6)
                .Percent
        );
        Assert.That(
            lines[1],
            Is.EqualTo(
                "displacement pressure nodalEffectiveStress nodalTotalStress "
                    + "dilatation permeability darcyFlux effectiveStress totalStress region "
                    + regions
            )
        );
    }

    // With these sizes, an offset that meshio has rewritten would equal that of a later array.
    [Test]
    public void MeshioDoesNotMixUpArrays()
    {
        Require("/usr/lib/python3/dist-packages/meshio");
        Outcome run = Run(
            Example("terzaghi"),
            "mesh.box.cells=[16,26]",
            "materials.0.permeability=[1e-13,2e-13]",
            "time.steps=1",
            "output.fields=final"
        );
        string[] names = ["dilatation", "permeability", "darcyFlux", "effectiveStress", "totalStress"];
        const string Sums =
            "import sys, meshio; data = meshio.read(sys.argv[1]).cell_data; print(*(abs(data[name][0]).sum() for name in sys.argv[2:]))";
        Assert.That(
            Execute(["/usr/bin/python3", "-c", Sums, run.Series[0].File, .. names])
                .Succeeded()
                .Output.Split(' ')
                .Select(double.Parse),
            Is.EqualTo(names.Select(name => run.Field(name).Sum(cell => cell.Sum(Math.Abs)))).Within(1e-8).Percent
        );
    }

    [TestCase("output.every=4", new[] { 0, 4, 8, 10.0 })]
    [TestCase("output.times=[2.5,10]", new[] { 2.5, 10 })]
    [TestCase("output.fields=final", new[] { 10.0 })]
    public void FieldsAreWrittenWhenAskedFor(string setting, double[] times) =>
        Assert.That(
            Try(Example("terzaghi"), 1, "time={'end':10,'steps':10}", setting)
                .Succeeded()
                .Series.Select(frame => frame.Time),
            Is.EqualTo(times)
        );

    [Test]
    public void ANewRunSetsEarlierResultsAsideAndLeavesOtherFilesAlone()
    {
        Try(Example("terzaghi"), 1, "time.steps=3", "--output out").Succeeded();
        string[] foreign =
        [
            Write("out/notes.txt", "mine"),
            Write("out/fields/step-one.vtu", "mine"),
            Write("out/checkpoint/mine.bin", "mine"),
        ];
        Try(Example("terzaghi"), 1, "materials.0.viscosity=-1", "--output out").Failed(2);
        Outcome second = Try(Example("terzaghi"), 2, "time.steps=2", "--output out").Succeeded();
        Outcome first = second with { Folder = At("out/earlier-1") };
        Assert.That(second.Output, Does.Contain("moved to out/earlier-1"));
        Assert.That(foreign.Select(File.ReadAllText), Is.All.EqualTo("mine"));
        Assert.That(
            (first.Series.Count(frame => File.Exists(frame.File)), first.Column("step").Length, second.Series.Length),
            Is.EqualTo((4, 4, 3))
        );
    }

    [Test]
    public void TwoRunsCannotShareAFolder()
    {
        Running first = Start([
                Executable,
                "run",
                Example("terzaghi"),
                .. Set("time.steps=10000000", "output.fields=none", "--output out"),
            ])
            .Reach(2);
        Outcome second = Try(Example("terzaghi"), 2, "--output out");
        first.Process.Kill();
        first.Wait();
        second.Failed(2, "in use by another run");
    }

    [Test]
    public void AFolderThatCannotBeMadeIsAMachineFailure() =>
        Try(Example("terzaghi"), 3, $"--output {Write("a-file", "")}/out").Failed(1, "cannot write results");

    [Test]
    public void RunningOutOfSpaceLeavesEarlierFilesReadable()
    {
        // A limit on file size stands in for a full disk: the history passes it after some hundred steps. .NET's and MPI's
        // shared memory would pass it too, so they are turned off or made small.
        Outcome run = Start(
                [
                    Mpiexec,
                    "-n",
                    "2",
                    "sh",
                    "-c",
                    "ulimit -f 128; exec \"$@\"",
                    "sh",
                    Executable,
                    "run",
                    Example("terzaghi"),
                    .. Set(
                        "mesh.box.cells=[1,4]",
                        "time.steps=2000",
                        "output.every=50",
                        "output.checkpointEvery=50",
                        "--output out"
                    ),
                ],
                ("DOTNET_EnableWriteXorExecute", "0"),
                ("MPIR_CVAR_CH4_SHM_POSIX_IQUEUE_NUM_CELLS", "4"),
                ("MPIR_CVAR_CH4_SHM_POSIX_IQUEUE_CELL_SIZE", "2048"),
                ("UCX_TLS", "self,tcp"),
                ("UCX_NET_DEVICES", "lo"),
                ("OMPI_MCA_btl", "self,tcp"),
                ("OMPI_MCA_btl_tcp_if_include", "lo")
            )
            .Wait()
            .Failed(1, "cannot write results");
        Assert.That(run.Column("massBalance"), Has.Length.GreaterThan(100).And.None.NaN);
        Assert.That(run.Field("pressure"), Has.Length.EqualTo(10));
        Assert.That((string)run.Summary["status"]!, Is.EqualTo("failed"));
    }

    [TestCase(65001, true, "\r\n")]
    [TestCase(1200, true, "\r\n")]
    [TestCase(1201, true, "\n")]
    [TestCase(1200, false, "\n")]
    [TestCase(1252, false, "\r\n")]
    [TestCase(65001, false, "\r")]
    public void FilesMeanTheSameInAnyEncodingAndLocale(int codePage, bool mark, string lineEnd)
    {
        Outcome With(string folder, Func<string, byte[]> save, string table, params (string, string?)[] environment)
        {
            void Save(string name, string text) => File.WriteAllBytes(Write($"{folder}/{name}", ""), save(text));
            Save("sous sol/maillé.msh", new TestMesh(2, 4, 0.1).ToString().Replace("ymax", "crête à sec"));
            Save("charge été.csv", table);
            Save(
                "cas d'essai.json",
                """
                // Un cas écrit à la main.
                { "definitions": { "é": { "file": "charge été.csv" } }, "mesh": { "file": "sous sol\\maillé.msh" },
                  "materials": [{ "lambda": 100.5, "shearModulus": 100, "biotCoefficient": 1, "storage": 0, "viscosity": 1, "permeability": 1e-2 }],
                  "boundaries": [{ "on": "ymin", "displacement": [0, 0] }, { "on": "crête à sec", "normalLoad": "é*1.5", "pressure": 0 }],
                  "time": { "end": 1, "steps": 4 }, }
                """
            );
            return Start(
                    [Executable, "run", $"{folder}/cas d'essai.json", "--output", $"{folder}/résultats 1"],
                    environment
                )
                .Wait()
                .Succeeded();
        }
        Encoding encoding = CodePagesEncodingProvider.Instance.GetEncoding(codePage) ?? Encoding.GetEncoding(codePage);
        Outcome saved = With(
            "mes données",
            text => [.. mark ? encoding.GetPreamble() : [], .. encoding.GetBytes(text.ReplaceLineEndings(lineEnd))],
            "Essai d'été\n\ntemps;charge\n0;0\n0,5;2,5\n;\n1;1\n",
            ("LC_ALL", "de_DE.UTF-8")
        );
        Outcome clean = With("clean", Encoding.UTF8.GetBytes, "0,0\n0.5,2.5\n1,1\n");
        Assert.That(
            File.ReadAllText(Path.Combine(saved.Folder, "history.csv")),
            Is.EqualTo(File.ReadAllText(Path.Combine(clean.Folder, "history.csv"))).And.Contain("crête à sec.inflow")
        );
        Assert.That(clean.Column("crête à sec.forceY")[2], Is.EqualTo(-3.75).Within(1e-12));
    }

    [Test]
    public void ALogIsPlainText() =>
        Assert.That(
            Start([.. Launch(2), "run", Example("terzaghi")], ("TERM", "xterm")).Wait().Succeeded().Output,
            Does.Contain("100%").And.Contain("elasticity").And.Not.Match("[\u001b\r]")
        );
}
