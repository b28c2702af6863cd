namespace PoroHpc.Tests.Behaviour;

/// <summary>Tables, meshes and values as engineers keep them.</summary>
internal sealed class UsersFileTests : Sandbox
{
    // A unit column of height 2 on a fixed base.
    private const string Block = """
        {
          'materials': [{ 'lambda': 0, 'shearModulus': 1, 'biotCoefficient': 1, 'storage': 1, 'viscosity': 1, 'permeability': 1 }],
          'boundaries': [{ 'on': 'base', 'displacement': [0, 0, 0] }, { 'on': 'top', 'normalLoad': 1e-3, 'pressure': 0 }],
          'initial': { 'loads': 'settled' }, 'time': { 'end': 1, 'steps': 1 }
        }
        """;

    private const string Geometry = """
        SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 1, 1, 2}; MeshSize{:} = 0.7;
        Physical Volume("body") = {1}; Physical Surface("base") = {5}; Physical Surface("top") = {6};
        """;

    [TestCase("time-second-with-suffix", "")]
    [TestCase("time-second-with-units", "")]
    [TestCase("three-columns", ",'column':'load'")]
    [TestCase("three-columns-with-gaps", ",'column':2")]
    [TestCase("fortran-exponents", "")]
    [TestCase("trailing-comments", "")]
    public void ATableGivesItsLoad(string table, string keys) =>
        AssertLoads($"{{'file':'tables/{table}.csv'{keys}}}", 3000, [0, 100, 300, 500]);

    [TestCase("{'file':'tables/dates.csv'}", 60 * 86400)]
    [TestCase("{'file':'tables/dates.csv','timeScale':'1/86400'}", 60)]
    [TestCase("{'table':[['2024-01-01',0],['2024-02-01',100],['2024-03-01','5*100']],'timeScale':0.5}", 30 * 86400)]
    [TestCase("{'table':[[0,0,1],[31,100,2],[40,null,3],[60,500,4]],'column':2}", 60)]
    public void DatesAndScalesGiveTheTimes(string definition, int end) =>
        AssertLoads(definition, end, [0, 100 * 20 / 31.0, 100 + 400 * 9 / 29.0, 500]);

    [Test]
    public void ATableOutsideTheRunGetsAWarningAndCheckShowsItsExtent()
    {
        string[] settings = ["definitions.q={'file':'tables/dates-as-numbers.csv'}", "boundaries.2.normalLoad=q"];
        Assert.That(
            Run(Fault("column"), settings).Warnings,
            Does.Contain("definitions.q has times from 20240101").And.Contain("outside the run")
        );
        Assert.That(
            Execute([Executable, "check", Fault("column"), .. Set(settings)]).Succeeded().Output,
            Does.Match(@"\nq +3 +20240101 +20240301 +10 +500\n")
        );
    }

    [TestCase("definitions.q={'file':'tables/three-columns.csv'}", "definitions.q.column is missing")]
    [TestCase("definitions.q={'file':'tables/three-columns-with-gaps.csv'}", "definitions.q.column is missing")]
    [TestCase("definitions.q={'file':'tables/three-columns.csv','colum':2}", "did you mean column")]
    [TestCase("definitions.q={'table':[[0,1]],'start':'2024-01-01'}", "definitions.q.start")]
    [TestCase("definitions.q={'table':[[0,1],[1,true]]}", "definitions.q.table[1]")]
    [TestCase("definitions.q={'table':[[0,1],5]}", "definitions.q.table[1]")]
    [TestCase("definitions.q={'file':'data\\table.csv'}", "backslash")]
    [TestCase("materials.0.shearModulus=5 MPa", "numbers take no units")]
    [TestCase("time.end=2*days", "numbers take no units")]
    [TestCase("output.checkpointMinutes=0", "output.checkpointMinutes")]
    public void AMessageNamesTheCause(string setting, string cause) =>
        Try(Fault("column"), 1, setting).Failed(2, cause);

    [Test]
    public void AnEscapeThatJsonLacksIsBlamedOnTheBackslash(
        [Values("data\\load.msh", "C:\\users\\a.msh")] string path
    ) => Try(Case($"{{ 'mesh': {{ 'file': '{path}' }} }}"), 1).Failed(2, "line 1", "backslash");

    [Test]
    public void RareGmshFilesAreRead(
        [Values("incomplete-order-4", "parametric-nodes", "repeated-sections")] string name
    ) => AssertIsTheBlock(Path.Combine(Repository, "tests", "Faults", "gmsh", name + ".msh"));

    [TestCase("-format msh22 -bin -save_parametric")]
    [TestCase("-format msh41 -part 3 -part_ghosts")]
    [TestCase("-format msh22 -part 3 -part_ghosts")]
    [TestCase("-order 6 -setnumber Mesh.SecondOrderIncomplete 1")]
    public void SoAreGmshsOwn(string options) => AssertIsTheBlock(Gmsh(Geometry, "block", options.Split(' ')));

    [Test]
    public void OneFileOfASplitMeshIsRefused([Values("msh41", "msh22")] string format, [Values] bool ghosts)
    {
        Gmsh(
            Geometry,
            "block",
            ["-format", format, "-part", "2", "-part_split", .. ghosts ? ["-part_ghosts"] : (string[])[]]
        );
        Try(Case(Block), 1, "mesh.file=block_1.msh").Failed(2, "one file of a split mesh");
        Try(Case(Block), 1, "mesh.file=block_2.msh").Failed(2, "one file of a split mesh");
    }

    [Test]
    public void GroupsThatSaveAllHasLostAreNamedAsTheCause() =>
        Try(Case(Block), 2, $"mesh.file={Gmsh(Geometry, "block", "-format", "msh22", "-save_all")}")
            .Failed(2, "lost its groups", "SaveAll");

    private void AssertLoads(string definition, int end, double[] loads)
    {
        Outcome run = Run(
            Fault("column"),
            $"definitions.q={definition}",
            "boundaries.2.normalLoad=q",
            $"time={{'end':{end},'steps':3}}"
        );
        Assert.That(run.Column("ymax.forceY").Select(force => -force), Is.EqualTo(loads).Within(1e-9));
        Assert.That(run.Warnings, Does.Not.Contain("outside the run"));
    }

    // With λ = 0 the strain is uniform, and the top sinks by the load times the height over 2μ.
    private void AssertIsTheBlock(string mesh)
    {
        Outcome run = Run(Case(Block), $"mesh.file={mesh}", "output.probes=[{'name':'top','at':[0.5,0.5,2]}]");
        Assert.That(run["mesh.volume"], Is.EqualTo(2).Within(1e-9));
        Assert.That(run["probes.top.displacement.2"], Is.EqualTo(-1e-3).Within(1e-9));
    }
}
