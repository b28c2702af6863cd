namespace PoroHpc.Tests.Accuracy;

internal sealed class LoadTests : Sandbox
{
    private const string Sealed = """
        {
          'mesh': { 'box': { 'size': [1, 1, 1], 'cells': [4, 4, 4] } },
          'materials': [{ 'lambda': 1, 'shearModulus': 1, 'biotCoefficient': 0, 'biotModulus': 2, 'viscosity': 1, 'permeability': 1e5 }],
          'boundaries': [{ 'on': 'all', 'displacement': [0, 0, 0] }],
          'time': { 'end': 3, 'steps': 3 }, 'solver': { 'tolerance': 1e-10 }
        }
        """;

    [TestCase("'at':[0.31,0.62,0.47]")]
    [TestCase("'at':[0.5,0.5,0.5]")]
    [TestCase("'at':[1,0,1]")]
    [TestCase("'from':[0.1,0.2,0.3],'to':[0.9,0.85,0.6]")]
    [TestCase("'from':[0.5,0.5,0],'to':[0.5,0.5,1]")]
    [TestCase("'from':[0,0,0],'to':[1,1,1]")]
    public void AWellDeliversItsRateWhereverItLies(string place)
    {
        // So permeable that the pressure is uniform: M times the volume injected.
        Assert.That(
            Run(Case(Sealed), 3, $"wells=[{{{place},'rate':'t/100'}}]")["norms.pressureL2"],
            Is.EqualTo(2 * 0.06).Within(1e-2).Percent
        );
        string[] tight = [$"wells=[{{{place},'rate':0.01}}]", "materials.0.permeability=0.01"];
        Run(Case(Sealed), 4, tight).Matches(Run(Case(Sealed), tight), 1e-6);
    }

    [Test]
    public void ALineWellThroughASlabIsAPointWellInThePlane()
    {
        string[] Steady(string sides, string rest) =>
            [
                $"boundaries=[{{'on':'all','displacement':[0,0{rest}]}},{{'on':{sides},'pressure':0}}]",
                "initial.pressure=steady",
                "materials.0.permeability=1",
            ];
        const string Sides = "['xmin','xmax','ymin','ymax']";
        Outcome plane = Run(
            Case(Sealed),
            [.. Steady(Sides, ""), "mesh.box={'size':[1,1],'cells':[16,16]}", "wells=[{'at':[0.25,0.5],'rate':1}]"]
        );
        Outcome slab = Run(
            Case(Sealed),
            2,
            [
                .. Steady(Sides, ",0"),
                "mesh.box={'size':[1,1,4],'cells':[16,16,3]}",
                "wells=[{'from':[0.25,0.5,0],'to':[0.25,0.5,4],'rate':4}]",
            ]
        );
        Assert.That(slab["norms.pressureL2"] / 2, Is.EqualTo(plane["norms.pressureL2"]).Within(0.5).Percent);
        Assert.That(
            ((string[])["xmin", "xmax", "ymin", "ymax"]).Sum(side => slab.Column(side + ".inflow")[^1]),
            Is.EqualTo(-4).Within(1e-6)
        );
    }

    [Test]
    public void ForcesBalanceAndFluidIsConserved(
        [Values("P1-P1", "P2-P1")] string element,
        [Values(
            "'scheme':'semi-explicit'",
            "'scheme':'auto','order':2,'couplingTolerance':1e-7",
            "'scheme':'fixed-stress'",
            "'scheme':'implicit'"
        )]
            string scheme
    )
    {
        Outcome run = Run(
            Case(
                $$"""
                {
                  'mesh': { 'file': '{{Write("block.msh", new TestMesh(3, 4, 0.2).ToString())}}', 'refine': 1 },
                  'materials': [{ 'lambda': '100 + 50*x', 'shearModulus': 80, 'biotCoefficient': 0.7, 'biotModulus': 100, 'viscosity': 1, 'permeability': 0.01,
                    'permeabilityLaw': { 'type': 'exponential', 'exponent': 5 } }],
                  'bodyForce': [0, '2*t', 0], 'source': 0.01,
                  'boundaries': [
                    { 'on': 'zmin', 'displacement': [0, 0, 0], 'pressure': 't' },
                    { 'on': 'xmax', 'traction': [0.5, 'y*t', 0], 'inflow': '0.02*z' }, { 'on': 'xmax', 'normalLoad': 2 },
                    { 'on': 'zmax', 'plate': { 'axis': 'z', 'force': '-3*t' } }
                  ],
                  'time': { 'end': 1, 'steps': 5, {{scheme}} }
                }
                """
            ),
            2,
            $"discretization.element={element}"
        );
        double[] Force(string name) => [.. "XYZ".Select(axis => run.Column($"{name}.force{axis}")[^1])];
        Assert.That(Force("xmax"), Is.EqualTo(new[] { -1.5, 0.5, 0 }).Within(1e-12));
        Assert.That(Force("zmax"), Is.EqualTo(new[] { 0, 0, -3 }).Within(1e-6));
        Assert.That(Force("zmin"), Is.EqualTo(new[] { 1.5, -2.5, 3 }).Within(1e-6));
        Assert.That(run.Column("xmax.inflow")[^1], Is.EqualTo(0.01).Within(1e-12));
        Assert.That(run.Column("massBalance"), Is.All.LessThan(1e-7));
    }

    [Test]
    public void TheFlowsInTheHistoryAddUpToTheSettlement()
    {
        // With storage 0, what has left the column is what its volume has lost.
        Outcome run = Run(
            Example("terzaghi"),
            "time.scheme=implicit",
            "boundaries.2={'on':'ymax','plate':{'axis':'y','force':-1e4},'pressure':0}"
        );
        Assert.That(
            run.Column("ymax.inflow").Zip(run.Column("stepSize"), (flow, step) => flow * step).Sum(),
            Is.EqualTo(run["probes.top.displacement.1"]).Within(1e-4).Percent
        );
    }

    [Test]
    public void TheMassBalanceShowsASloppySolve() =>
        Assert.That(
            Run(Example("sharpness"), "solver.tolerance=1e-2", "-pressure_pc_type jacobi")["massBalance"],
            Is.GreaterThan(1e-5)
        );

    [Test]
    public void TheLaterEntryWinsAndMaterialsMayBeNarrowed()
    {
        Outcome run = Run(
            Case(Sealed),
            "initial.pressure=steady",
            "materials.0.permeability=1",
            "boundaries.1={'on':['xmin','xmax'],'pressure':9}",
            "boundaries.2={'on':'xmax','pressure':1}",
            "materials.1={'where':'x > 0.5','bulkModulus':1,'shearModulus':1,'biotCoefficient':0,'storage':1,'viscosity':1,'permeability':[3,7,7]}"
        );
        // Two layers in series.
        Assert.That(run.Column("xmin.inflow"), Is.All.EqualTo(8 / (0.5 / 1 + 0.5 / 3)).Within(1e-4).Percent);
    }

    [Test]
    public void AFormulaLawMayUseThePressure()
    {
        // With k = 1 + p, the steady flow is the integral of k over the pressure drop.
        Outcome run = Run(
            Case(Sealed),
            2,
            "initial.pressure=steady",
            "materials.0.permeability=1",
            "materials.0.permeabilityLaw={'type':'formula','factor':'1 + p'}",
            "mesh.box.cells=[32,2,2]",
            "boundaries.1={'on':'xmin','pressure':2}",
            "boundaries.2={'on':'xmax','pressure':0}"
        );
        Assert.That(run.Column("xmin.inflow"), Is.All.EqualTo(4).Within(0.1).Percent);
    }
}
