using System.Text.RegularExpressions;
using PoroHpc.Cases;

namespace PoroHpc.Tests.Behaviour;

/// <summary>The work of the default scheme, in counts that no machine changes, and what so little work must not lose.</summary>
internal sealed class CycleTests : Sandbox
{
    private const string Aquifer = """
        { 'materials': [{ 'youngsModulus': 2e8, 'poissonRatio': 0.25, 'biotCoefficient': 1, 'storage': 1.5e-10, 'viscosity': 1e-3, 'permeability': 1e-11 },
            { 'where': '(abs(z + 15) < 6) + (abs(z + 39) < 6)', 'youngsModulus': 5e6, 'poissonRatio': 0.35, 'biotCoefficient': 1, 'storage': 2e-10,
              'viscosity': 1e-3, 'permeability': 1e-17 }],
          'wells': [{ 'from': [0, 0, -22], 'to': [0, 0, -32], 'rate': -0.005 }],
          'boundaries': [{ 'on': 'xsides', 'displacement': { 'x': 0 } }, { 'on': 'ysides', 'displacement': { 'y': 0 } },
            { 'on': 'base', 'displacement': [0, 0, 0] }, { 'on': 'top', 'pressure': 0 }],
          'time': { 'end': 4e6, 'steps': 8 } }
        """;

    private const string Block = """
        { 'mesh': { 'box': { 'size': [1, 1], 'cells': [96, 96] } },
          'materials': [{ 'lambda': 1, 'shearModulus': 1, 'biotCoefficient': 1, 'storage': 2, 'viscosity': 1, 'permeability': 0.1 }],
          'boundaries': [{ 'on': 'ymin', 'displacement': [0, 0] }, { 'on': 'ymax', 'pressure': 0, 'normalLoad': '0.01*t*exp(-9*(x - t)^2)' }],
          'time': { 'end': 1, 'steps': 8 } }
        """;

    private static readonly string[] s_nearlyIncompressible = ["discretization.element=P2-P1", "materials.0.lambda=4999"];

    [Test]
    public void LayeredGroundTakesAFewCyclesAStep([Values(1, 3)] int ranks) =>
        AssertPromiseWithin(100, Bench("ground"), ranks, Meshed("ground", "-clscale", "2.5"));

    [Test]
    public void FlatCellsUnderAnAquitardTakeFewMore([Values(1, 2)] int ranks) =>
        AssertPromiseWithin(200, Bench("basin"), ranks, Meshed("basin", "-setnumber", "h", "3"));

    // Rollers hold the sides, and stiff layers slide on soft ones.
    [Test]
    public void ManyFlatLayersBetweenRollersKeepTheFirstMultigrid([Values(1, 2)] int ranks)
    {
        Outcome run = RunWithin(100, Case(Aquifer), ranks, ThinLayers());
        Assert.That(run["iterations.elasticityForEstimates"], Is.LessThan(50));
    }

    // The leak through the clay is under a thousandth of what the well takes.
    [Test]
    public void AWeakLeakIsNotNoise([Values(1, 3)] int ranks)
    {
        string mesh = ThinLayers();
        double[] expected = Reference(Case(Aquifer), mesh, "time.scheme=implicit").Column("top.inflow");
        Assert.That(
            Run(Case(Aquifer), ranks, mesh).Column("top.inflow"),
            Is.EqualTo(expected).Within(0.1 * expected.Max(Math.Abs))
        );
    }

    // A load moves to and fro on soil over tight rock, which would keep whatever each step left over.
    [Test]
    public void ErrorsDoNotAddUpWhereNothingDrains()
    {
        CaseFile model = CaseFile.Load(
            Case(
                """
                { 'mesh': { 'box': { 'size': [100, 50], 'cells': [50, 25] } },
                  'materials': [{ 'youngsModulus': 3e10, 'poissonRatio': 0.25, 'biotCoefficient': 0.6, 'storage': 1e-11, 'viscosity': 1e-3, 'permeability': 1e-21 },
                    { 'where': 'y > 40', 'youngsModulus': 2e6, 'poissonRatio': 0.3, 'biotCoefficient': 1, 'storage': 2e-10, 'viscosity': 1e-3, 'permeability': 1e-12 }],
                  'boundaries': [{ 'on': ['xmin', 'xmax'], 'displacement': { 'x': 0 } }, { 'on': 'ymin', 'displacement': [0, 0] },
                    { 'on': 'ymax', 'pressure': 0, 'normalLoad': '5e4*exp(-((x - 50 + 60*cos(t/2e7))/5)^2)' }],
                  'time': { 'end': 3e8, 'steps': 3000 } }
                """
            )
        );
        Trajectory converged = Trajectory.Finished(model.With("time.scheme=fixed-stress"));
        Assert.That(Trajectory.Finished(model).DistanceFrom(converged), Is.LessThan(0.005));
    }

    [Test]
    public void MostStepsOfALongRunTakeOneCycle() =>
        RunWithin(
            350,
            Bench("ground"),
            1,
            Meshed("ground", "-clscale", "2.5"),
            "time.steps=240",
            "boundaries.4.normalLoad=1e5*sin(pi*t/2.5e6)^2"
        );

    // In 3D no multigrid passes its trial on this. It is slow and steady, so an addition needs a part of a solve, not a whole one.
    [Test]
    public void ASlowMultigridCostsNoMoreThanASolveForEachStep()
    {
        string[] settings = [.. s_nearlyIncompressible, "mesh.box={'size':[1,1,1],'cells':[10,10,10]}", "boundaries.0.displacement=[0,0,0]"];
        Outcome run = RunNearADirectSolve(1, settings);
        Outcome swept = Run(Case(Block), [.. settings, "time.scheme=semi-explicit"]);
        Assert.That(run.Output, Does.Not.Contain("resists"));
        Assert.That(run["iterations.elasticity"], Is.GreaterThan(2 * run["iterations.nonlinear"]), "the trial must fail");
        Assert.That(Cycles(run, "elasticity"), Is.LessThan(swept["iterations.elasticity"]));
        Assert.That(swept["iterations.elasticityForEstimates"], Is.LessThan(swept["iterations.elasticity"]));
    }

    // In 2D a factorisation is cheap, so multigrid gets one solve of 60 iterations to prove itself.
    [Test]
    public void ASlowMultigridSoonGivesWayToAFactorisation([Values("auto", "semi-explicit")] string scheme)
    {
        Outcome run = RunNearADirectSolve(1, [.. s_nearlyIncompressible, "mesh.box.cells=[40,40]", "time.scheme=" + scheme]);
        Assert.That(run.Output, Does.Contain("switching to cholesky"));
        Assert.That(Cycles(run, "elasticity"), Is.LessThan(2 * 60));
    }

    [Test]
    public void StiffLayersThatNoLevelFollowsTakeAFewCyclesAStep()
    {
        const string Stiffness = "if(sin(23*y) > 0, 1e4, 1)";
        Outcome run = RunNearADirectSolve(2, "materials.0.lambda=" + Stiffness, "materials.0.shearModulus=" + Stiffness);
        Assert.That(Cycles(run, "elasticity"), Is.LessThan(200));
    }

    [Test]
    public void NetworksOnAGradedMeshNeedNoMoreCyclesThanWithHypre()
    {
        RequirePackages("hypre");
        Outcome ours = Run(Example("fractured"), "mesh.refine=1");
        Outcome hypre = Run(Example("fractured"), "mesh.refine=1", "-pressure_pc_type hypre");
        Assert.That(Cycles(ours, "pressure"), Is.LessThanOrEqualTo(Cycles(hypre, "pressure")));
    }

    // The difference of two runs leaves out the set-up.
    [Test]
    public void AStepMakesFewGlobalSums()
    {
        string mesh = Meshed("ground", "-clscale", "2.5");
        double Sums(int steps) =>
            double.Parse(
                Regex
                    .Match(
                        Run(Bench("ground"), 3, mesh, $"time.steps={steps}", $"time.end={steps * 2.5e6 / 3}", "-log_view").Output,
                        @"MPI Reductions: +(\S+)"
                    )
                    .Groups[1]
                    .Value
            );
        Assert.That((Sums(12) - Sums(4)) / 8, Is.InRange(1, 60));
    }

    private static string Bench(string name) => Path.Combine(Repository, "bench", name + ".json");

    private static double Cycles(Outcome run, string system) => run[$"iterations.{system}"] + run[$"iterations.{system}ForEstimates"];

    private string Meshed(string name, params string[] options) =>
        "mesh.file=" + CommonMesh(File.ReadAllText(Path.Combine(Repository, "bench", name + ".geo")), options);

    private string ThinLayers() =>
        "mesh.file="
        + CommonMesh(
            """
            Point(1) = {0, 0, 0, 60}; Point(2) = {4000, 0, 0, 500}; Point(3) = {4000, 4000, 0, 500}; Point(4) = {0, 4000, 0, 500};
            Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1}; Curve Loop(1) = {1:4}; Plane Surface(1) = {1};
            made[] = Extrude {0, 0, -60} { Surface{1}; Layers{30}; };
            Physical Volume("soil") = {made[1]}; Physical Surface("top") = {1}; Physical Surface("base") = {made[0]};
            Physical Surface("xsides") = {made[3], made[5]}; Physical Surface("ysides") = {made[2], made[4]};
            """
        );

    private Outcome RunNearADirectSolve(int ranks, params string[] settings)
    {
        Outcome run = Run(Case(Block), ranks, [.. settings, "output.fields=all"]);
        Outcome direct = Run(Case(Block), [.. settings, "output.fields=all", "solver.tolerance=1e-10", "-elasticity_pc_type cholesky"]);
        Assert.That(Trajectory.Of(run).DistanceFrom(Trajectory.Of(direct)), Is.LessThan(0.01));
        return run;
    }

    private Outcome RunWithin(int cycles, string file, int ranks, params string[] settings)
    {
        Outcome run = Run(file, ranks, settings);
        Assert.That(run["unknowns"], Is.GreaterThan(14_000), "a small model would be solved to the end");
        Assert.That(run.Output, Does.Not.Contain("resists"));
        Assert.That(Math.Max(Cycles(run, "elasticity"), Cycles(run, "pressure")), Is.LessThanOrEqualTo(cycles));
        return run;
    }

    private void AssertPromiseWithin(int cycles, string file, int ranks, params string[] settings)
    {
        Outcome run = RunWithin(cycles, file, ranks, settings);
        Outcome coupled = Reference(file, [.. settings, "time.scheme=implicit"]);
        foreach (string column in (string[])["surface.displacementZ", (file == Bench("basin") ? "aquitard" : "clay") + ".pressure"])
        {
            double[] expected = coupled.Column(column);
            Assert.That(run.Column(column), Is.EqualTo(expected).Within(0.01 * expected.Max(Math.Abs)), column);
        }
    }
}
