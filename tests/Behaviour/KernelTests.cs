namespace PoroHpc.Tests.Behaviour;

/// <summary>Our own multigrid kernels, against PETSc's factorisations and smoothers.</summary>
internal sealed class KernelTests : Sandbox
{
    private const string Direct = "-elasticity_pc_type cholesky -pressure_pc_type cholesky";

    // Soft clay under a stiff crust, in SI units.
    private const string Ground = """
        {
          'materials': [
            { 'youngsModulus': 3e6, 'poissonRatio': 0.35, 'biotCoefficient': 1, 'biotModulus': 4e9, 'viscosity': 1e-3, 'permeability': 1e-15,
              'permeabilityLaw': { 'type': 'exponential', 'exponent': 25 } },
            { 'where': 'y > 0.8', 'youngsModulus': 3e9, 'poissonRatio': 0.2, 'biotCoefficient': 0.7, 'biotModulus': 6e9, 'viscosity': 1e-3, 'permeability': 1e-11 }
          ],
          'boundaries': [{ 'on': 'ymin', 'displacement': [0, 0, 0] }, { 'on': 'ymax', 'normalLoad': '1e4*x*t/1e4', 'pressure': 0 }],
          'time': { 'end': 1e4, 'steps': 2, 'scheme': 'fixed-stress' }
        }
        """;

    // Past four ranks, even a small plane model is not factorised.
    [TestCase(3, 19, "P1-P1", 1)]
    [TestCase(3, 19, "P1-P1", 3)]
    [TestCase(3, 8, "P2-P1", 5)]
    [TestCase(2, 50, "P1-P1", 5)]
    public void AggregatedLevelsGiveTheAnswerOfAFactorisation(int d, int cells, string element, int ranks)
    {
        string[] settings = Unstructured(d, cells, element);
        Outcome run = Run(Case(Ground), ranks, settings);
        Assert.That(
            run.Output,
            Does.Contain("single-precision").And.Not.Contain("resists")
        );
        run.Matches(Run(Case(Ground), [.. settings, Direct]), 1e-5);
    }

    // The pressure of a box is stored by diagonals if a rank's rows of nodes are at least 16 long. Ranks may differ in that.
    [TestCase("37,21,13", 1, "fixed-stress")]
    [TestCase("15,16,17", 1, "implicit")]
    [TestCase("31,17,12", 2, "fixed-stress")]
    [TestCase("47,18,9", 3, "implicit")]
    [TestCase("70,60,1", 2, "fixed-stress")]
    [TestCase("131,77", 1, "fixed-stress")]
    [TestCase("83,101", 5, "implicit")]
    [TestCase("65,63", 2, "fixed-stress", "crossed")]
    public void NestedLevelsGiveTheAnswerOfAFactorisation(
        string cells,
        int ranks,
        string scheme,
        string pattern = "diagonal"
    )
    {
        string ForAllAxes(int value) => $"[{string.Join(',', cells.Split(',').Select(_ => value))}]";
        string[] settings =
        [
            $"mesh.box={{'size':{ForAllAxes(1)},'cells':[{cells}],'pattern':'{pattern}'}}",
            $"boundaries.0.displacement={ForAllAxes(0)}",
            "materials.1.youngsModulus=9e6",
            "materials.1.permeability=1e-13",
            $"time.scheme={scheme}",
        ];
        Outcome run = Run(Case(Ground), ranks, settings);
        Assert.That(run.Output, Does.Contain("single-precision").And.Not.Contain("resists"));
        // A faulty smoother would only slow the solves.
        Assert.That(run["iterations.pressure"], Is.LessThanOrEqualTo(12 * run["iterations.pressureSolves"]));
        run.Matches(Run(Case(Ground), [.. settings, Direct]), 1e-5);
    }

    [Test]
    public void LooseSolvesKeepThePromiseAndSaveIterations([Values(1, 3)] int ranks)
    {
        string[] settings =
        [
            .. Unstructured(3, 15, "P1-P1"),
            "mesh.refine=0",
            "time={'end':1e4,'steps':4}",
            "output.fields=all",
            "-elasticity_pc_type gamg",
        ];
        Outcome loose = Run(Case(Ground), ranks, settings);
        Outcome tight = Run(Case(Ground), [.. settings, "solver.tolerance=1e-8", "time.couplingTolerance=1e-4"]);
        Assert.That(Trajectory.Of(loose).DistanceFrom(Trajectory.Of(tight)), Is.LessThan(0.01));
        Assert.That(loose["iterations.elasticity"], Is.LessThan(tight["iterations.elasticity"] / 2));
    }

    // The loads on the large cells fill the norm of a residual, and the small ones at the sealed strip hardly show in it.
    [Test]
    public void LooseSolvesKeepThePromiseOnAGradedMesh([Values(1, 2)] int ranks)
    {
        string mesh = Gmsh(
            """
            SetFactory("OpenCASCADE"); Box(1) = {0, 0, -100, 100, 100, 100};
            Field[1] = MathEval; Field[1].F = "0.01 + 0.125*sqrt(x^2 + y^2 + z^2)"; Background Field = 1;
            Mesh.MeshSizeExtendFromBoundary = 0;
            Physical Volume("soil") = {1}; Physical Surface("base") = {5}; Physical Surface("top") = {6};
            Physical Surface("xs") = {1, 2}; Physical Surface("ys") = {3, 4};
            """,
            "graded"
        );
        string model = Case(
            """
            { 'materials': [{ 'youngsModulus': 1e7, 'poissonRatio': 0.3, 'biotCoefficient': 1, 'biotModulus': 5e9, 'viscosity': 1e-3, 'permeability': 1e-15 }],
              'boundaries': [{ 'on': 'base', 'displacement': { 'z': 0 } }, { 'on': 'xs', 'displacement': { 'x': 0 } }, { 'on': 'ys', 'displacement': { 'y': 0 } },
                { 'on': 'top', 'normalLoad': 't' }, { 'on': 'top', 'where': 'x > 1', 'pressure': 0 }],
              'time': { 'end': 1e4, 'steps': 4 } }
            """
        );
        string[] settings = [$"mesh.file={mesh}", "output.fields=all"];
        Outcome auto = Run(model, ranks, settings);
        Outcome reference = Run(model, [.. settings, "time.scheme=implicit", "solver.tolerance=1e-10"]);
        Assert.That(auto["mesh.vertices"], Is.GreaterThan(3400), "the solves must be loose");
        Assert.That(Trajectory.Of(auto).DistanceFrom(Trajectory.Of(reference)), Is.LessThan(0.01));
    }

    // GAMG finds no aggregates if no link is strong enough, as it does if all nodes are fixed.
    [TestCase("-pressure_levels_pc_gamg_threshold 0.9", 40, 2)]
    [TestCase("-elasticity_levels_pc_gamg_threshold 0.9", 28, 5)]
    public void ALevelWithoutAggregatesIsSolvedAllTheSame(string setting, int cells, int ranks)
    {
        string[] settings =
        [
            .. Unstructured(2, cells, "P1-P1"),
            "time.steps=1",
            "time.scheme=stabilized",
            "time.maxIterations=1",
        ];
        Run(Case(Ground), ranks, [.. settings, setting]).Matches(Run(Case(Ground), [.. settings, Direct]), 1e-5);
    }

    // The permeability's update leaves a residual that a tighter solve could not remove.
    [TestCase("implicit", "coupled")]
    [TestCase("fixed-stress", "elasticity")]
    public void ConvergedSchemesSolveTheirEarlyIterationsRoughly(string scheme, string system)
    {
        string[] settings =
        [
            .. Unstructured(3, 19, "P1-P1"),
            $"time.scheme={scheme}",
            "output.fields=all",
            "materials.0.permeability=1e-13",
        ];
        Outcome loose = Run(Case(Ground), 2, settings);
        Outcome tight = Run(Case(Ground), 2, [.. settings, "solver.tolerance=1e-8"]);
        Assert.That(Trajectory.Of(loose).DistanceFrom(Trajectory.Of(tight)), Is.LessThan(1e-6));
        Assert.That(loose[$"iterations.{system}"], Is.LessThan(0.7 * tight[$"iterations.{system}"]));
    }

    [TestCase("", true)]
    [TestCase("-elasticity_pc_mg_log", true)]
    [TestCase("-elasticity_ksp_type fgmres", true)]
    [TestCase("-elasticity_mg_levels_ksp_max_it 3", true)]
    [TestCase("-elasticity_mg_levels_pc_type sor", false)]
    [TestCase("-elasticity_pc_type mg", false)]
    [TestCase("-elasticity_mat_type aij", false)]
    [TestCase("-elasticity_ksp_type bicg", false)]
    public void AUsersOptionsGetPlainPetsc(string option, bool usesKernels)
    {
        Outcome run = Run(
            Example("cube"),
            2,
            "mesh.box.cells=[9,9,9]",
            "time.steps=1",
            ("-elasticity_ksp_view " + option).Trim()
        );
        Assert.That(
            run.Output.Contains("forward Gauss-Seidel", StringComparison.Ordinal),
            Is.EqualTo(usesKernels)
        );
        Assert.That(run.Output, Does.Contain("type: mg"));
    }

    [TestCase("-elasticity_mg_levels_ksp_max_it 3", 1)]
    [TestCase("-elasticity_pc_mg_cycle_type w", 2)]
    [TestCase("-elasticity_pc_mg_multiplicative_cycles 2", 3)]
    public void MoreSmoothingOnOurKernelsSavesIterations(string option, int ranks)
    {
        string[] settings = ["mesh.box.cells=[24,24,24]", "time={'end':1,'steps':2,'scheme':'semi-explicit'}"];
        Outcome plain = Run(Example("cube"), ranks, settings);
        Outcome tuned = Run(Example("cube"), ranks, [.. settings, option]);
        Assert.That(tuned.Output, Does.Contain("single-precision"));
        Assert.That(tuned.Warnings, Does.Not.Contain("never used"));
        Assert.That(tuned["iterations.elasticity"], Is.LessThan(plain["iterations.elasticity"]));
        tuned.Matches(plain, 1e-6);
    }

    [Test]
    public void AUsersCoarseSolverLiesUnderOurKernels([Values(1, 2)] int ranks)
    {
        string[] settings = [.. Unstructured(3, 19, "P1-P1"), "time.steps=1"];
        Outcome run = Run(Case(Ground), ranks, [.. settings, "-pressure_mg_coarse_pc_type svd -pressure_ksp_view", "solver.tolerance=1e-8"]);
        Assert.That(run.Output, Does.Contain("forward Gauss-Seidel").And.Contain("type: svd"));
        run.Matches(Run(Case(Ground), settings), 1e-5);
    }

    [Test]
    public void SinglePrecisionCopesWithAnyUnits([Values(1e-60, 1e40)] double factor)
    {
        string[] small = ["mesh.box.cells=[9,9,9]", "time.steps=2", "materials.0.permeabilityLaw=null"];
        Outcome plain = Run(Example("cube"), [.. small, "source=x"]);
        Outcome scaled = Run(Example("cube"), 2, [.. small, $"source={factor}*x"]);
        Assert.That(scaled.Norms.Select(norm => norm / factor), Is.EqualTo(plain.Norms).Within(1e-4).Percent);
        Assert.That(scaled.Output, Does.Not.Contain("resists"));
    }

    // Past four ranks there is no factorisation to turn to, and single precision is given up only on a beam so slender
    // that round-off takes a percent from any solver in double precision too.
    [NonParallelizable]
    [TestCase(1, 1000, "cholesky", 0.1)]
    [TestCase(3, 1000, "cholesky", 0.1)]
    [TestCase(5, 10000, "gamg", 3)]
    public void ASolveThatStallsGoesOnInDoublePrecision(int ranks, int length, string next, double percent)
    {
        RequirePackages(
            next != "cholesky" ? ""
            : ranks == 1 ? "cholmod"
            : "mumps"
        );
        // A cantilever a thousand times as long as it is thick bends by amounts that floats cannot tell from a rigid motion.
        string[] beam =
        [
            $"mesh.box={{'size':[{length},1],'cells':[800,4]}}",
            "boundaries=[{'on':'xmin','displacement':[0,0],'pressure':0},{'on':'xmax','traction':[0,1e-9]}]",
            "time={'end':1,'steps':1,'scheme':'stabilized'}",
            "initial.loads=settled",
            "output.probes=[]",
        ];
        Outcome run = Run(Example("terzaghi"), ranks, beam);
        Assert.That(run.Output, Does.Contain("the elasticity system resists").And.Contain("switching to " + next));
        Assert.That(
            run["norms.displacementL2"],
            Is.EqualTo(Run(Example("terzaghi"), [.. beam, Direct])["norms.displacementL2"]).Within(percent).Percent
        );
    }

    // Rank 0 reads the mesh alone, and the ranks must still agree on the order of PETSc's events.
    [Test]
    public void TheLogShowsTheKernelsTimeOnSeveralRanks()
    {
        Outcome run = Run(Case(Ground), 2, [.. Unstructured(3, 19, "P1-P1"), "time.scheme=auto", "-log_view"]);
        string stage = run
            .Output.Split("--- Event Stage")
            .First(part => part.Split('\n')[0].EndsWith(": Elasticity", StringComparison.Ordinal));
        string[] Event(string name) =>
            stage
                .Split('\n')
                .Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries))
                .Single(words => words.FirstOrDefault() == name);
        Assert.That(
            double.Parse(Event("PCApply")[1]),
            Is.InRange(run["iterations.elasticity"], 2 * run["iterations.elasticity"])
        );
        Assert.That(Event("PCApply")[2], Is.EqualTo("1.0"), "the ratio of the ranks' counts");
        Assert.That(double.Parse(Event("PCApply")[3]), Is.Positive);
        // A sweep each way over rows of some 14 blocks of 9 entries, on half of the 8,000 nodes.
        Assert.That(double.Parse(Event("PCApply")[5]) / double.Parse(Event("PCApply")[1]), Is.InRange(1e6, 1e7), "flops");
    }

    private string[] Unstructured(int d, int cells, string element) =>
        [
            $"mesh={{'file':'{Write("ground.msh", new TestMesh(d, cells, 0.2, Untidy: true).ToString())}'}}",
            $"discretization.element={element}",
            $"boundaries.0.displacement=[0,0{(d == 3 ? ",0" : "")}]",
        ];
}
