using PoroHpc.Cases;

namespace PoroHpc.Tests.Accuracy;

/// <summary>The state that a run, and cells that are placed in it, start from.</summary>
internal sealed class InitialStateTests : Sandbox
{
    private const string Release = "initial.release=true";

    [TestCase("k0-slope", 0)]
    [TestCase("k0-slope", 2)]
    [TestCase("settled-wrong-stress", 0)]
    [TestCase("settled-wrong-stress", 2)]
    public void AStressOutOfBalanceIsWarnedOfOnAnyMesh(string name, int refine)
    {
        Outcome run = Run(Fault(name), 1 + refine, $"mesh.refine={refine}");
        Assert.That(run.Warnings, Does.Contain("out of balance").And.Contain("initial.release"));
        // The wrong stress lacks 1e5 at the base, where it is largest, 1.2 × 1.98e5. The measure adds a fifth of that.
        Assert.That(
            run["initialImbalance"],
            name == "k0-slope" ? Is.GreaterThan(0.1) : Is.EqualTo(1e5 / (1.2 * 1.2 * 1.98e5)).Within(2).Percent
        );
    }

    [Test]
    public void DeepGroundBelowASlopeDoesNotHideIt()
    {
        const string Geometry = """
            Point(1) = {0, -60, 0, 10}; Point(2) = {60, -60, 0, 10}; Point(3) = {60, 0, 0, 2};
            Point(4) = {40, 0, 0, 1}; Point(5) = {20, 10, 0, 1}; Point(6) = {0, 10, 0, 2};
            For k In {1:6}
              Line(k) = {k, k % 6 + 1};
            EndFor
            Curve Loop(1) = {1:6}; Plane Surface(1) = {1}; Physical Surface("soil") = {1};
            Physical Curve("base") = {1}; Physical Curve("sides") = {2, 6}; Physical Curve("top") = {3, 4, 5};
            """;
        Outcome run = Run(Fault("k0-slope"), 2, $"mesh.file={Gmsh(Geometry, "deep")}", "output=null");
        Assert.That(run.Warnings, Does.Contain("out of balance"));
    }

    [Test]
    public void K0OnLevelGroundIsInBalanceOnACoarseMesh()
    {
        string mesh = Write("level.msh", new TestMesh(2, 4, Jitter: 0.3) { Size = [10, 10] }.ToString());
        Assert.That(Run(Fault("resting-column"), 2, $"mesh={{'file':'{mesh}'}}", "materials.0.k0=2").Warnings, Is.Empty);
    }

    [TestCase(1, "P1-P1")]
    [TestCase(3, "P2-P1")]
    public void AReleasedSlopeCarriesItsWeightAndNoSidewaysForce(int ranks, string element)
    {
        Outcome run = Run(Fault("k0-slope"), ranks, Release, $"discretization.element={element}");
        Assert.That(run.Warnings, Is.Empty);
        Assert.That(run.Column("base.forceX").Zip(run.Column("sides.forceX"), (a, b) => a + b), Is.All.Zero.Within(10));
        Assert.That(run.Column("base.forceY"), Is.All.EqualTo(1.25e7).Within(10));
    }

    // The effective stress is too large by the pore pressure, 1e4 × depth. Each layer swells by that over its constrained modulus.
    [TestCase("initial.loads=settled")]
    [TestCase("boundaries.3={'on':'ymax','spring':1,'during':[1,null]}")]
    [TestCase("boundaries.1.displacement=[0,-0.5]")]
    public void AReleasedStressHeavesAsTheClosedFormSays(string setting)
    {
        Outcome run = Run(Fault("settled-wrong-stress"), 2, Release, "time={'end':2,'steady':true}", setting);
        const double Heave = (8e4 / 1e7 + 42e4 / 1e8) * 1.3 * 0.4 / 0.7;
        Assert.That(run["probes.top.displacement.1"], Is.EqualTo(Heave).Within(0.1).Percent);
        Assert.That(run.Column("ymin.forceY"), Is.All.EqualTo(1.98e6).Within(1));
    }

    [Test]
    public void ASettledLoadIsNotReleasedWithK0()
    {
        string[] settings = ["materials.0.k0=1", "boundaries.2.normalLoad=5e4", "initial.loads=settled", Release];
        Outcome run = Run(Fault("resting-column"), [.. settings, "discretization.element=P2-P1"]);
        Assert.That(run.Column("top.displacementY"), Is.All.Zero.Within(1e-9));
        Assert.That(run.Column("ymin.forceY"), Is.All.EqualTo(2.5e5).Within(0.1));
    }

    [Test]
    public void K0NeedsADirection() =>
        Try(Fault("resting-column"), 2, "gravity=[0,0]", "materials.0.k0=0.5").Failed(2, "materials[0].k0", "gravity is 0");

    // Nothing is solved in these, since the body is at rest.
    [TestCase(1, "output.fields=none")]
    [TestCase(3, "output.probes=[]", "output.fields=all")]
    public void AResultThatOverflowsFailsTheRun(int ranks, params string[] output)
    {
        string[] start = ["gravity=null", "initial={'loads':'settled','effectiveStress':{'zz':1e200}}"];
        Outcome run = Try(Fault("resting-column"), ranks, [.. start, .. output]).Failed(3, "overflowed");
        Assert.That((string)run.Summary["status"]!, Is.EqualTo("diverged"));
    }

    [TestCase("materials.0.youngsModulus=2e7", 2e5, false)]
    [TestCase("materials.0.youngsModulus=2e7", 2e5, true)]
    [TestCase("materials.0.biotCoefficient=0.5", 2e5, true)]
    [TestCase("materials.0.density=2100", 2.1e5, true)]
    public void GroundThatResumesWithOtherConstantsStaysAtRest(string change, double weight, bool inLaterStage)
    {
        string[] model =
        [
            "boundaries.3={'on':'ymin','pressure':1e5,'during':[" + (inLaterStage ? 500 : 1500) + ",null]}",
            "--output out",
        ];
        Run(Fault("resting-column"), model);
        Outcome run = Run(Fault("resting-column"), 2, [.. model, change, "time={'end':1e6,'steps':3}", "--resume"]);
        Assert.That(run.Warnings, Does.Contain("settled state is found anew"));
        Assert.That(run.Column("ymin.forceY")[3..], Is.All.EqualTo(weight).Within(0.1));
        Assert.That(run.Column("top.displacementY"), Is.All.Zero.Within(1e-8));
    }

    // The fill's 2e3 compress 8 m of ground, and on average 1e3 its own 2 m.
    [Test]
    public void NodesThatComeBackStartFromZero() =>
        Assert.That(
            Run(Fault("refill-displacement"), 3, "discretization.element=P2-P1")["probes.top.displacement.1"],
            Is.EqualTo(-(2e3 * 8 + 1e3 * 2) / 1e7).Within(1e-3).Percent
        );

    [TestCase(1)]
    [TestCase(3)]
    public void ALatePlateIsFlatInEveryScheme(int ranks)
    {
        Outcome run = Run(Fault("late-plate"), ranks);
        Assert.That(run["probes.a.displacement.0"], Is.EqualTo(run["probes.b.displacement.0"]).Within(1e-7).Percent);
        run.Matches(Run(Fault("late-plate"), "time.scheme=fixed-stress"), 1e-5);
    }

    // A drained state does not remember whether its loads came suddenly, and with sudden ones the reference state is zero.
    [Test]
    public void SettledLoadsChangeNoDrainedStateOfAStagedModel()
    {
        for (int seed = 0; seed < (Setting("POROHPC_MODELS") ?? 20); seed++)
        {
            CaseFile model = Staged(seed).With("time.steps=null", "time.steady=true", "gravity=null", "bodyForce=[300,-1e3]");
            Trajectory settled = Trajectory.Finished(model);
            Trajectory sudden = Trajectory.Finished(model.With("initial.loads=sudden"));
            sudden.Displacements[0] = settled.Displacements[0];
            sudden.Pressures[0] = settled.Pressures[0];
            Assert.That(sudden.DistanceFrom(settled, new(1e-3, 1e3)), Is.LessThan(1e-6), $"seed {seed}");
        }
    }

    [Test]
    public void TheConvergedSchemesAgreeOnStagedModels()
    {
        for (int seed = 0; seed < (Setting("POROHPC_MODELS") ?? 20); seed++)
        {
            Trajectory coupled = Trajectory.Finished(Staged(seed).With("time.scheme=implicit"));
            Trajectory split = Trajectory.Finished(Staged(seed).With("time.scheme=fixed-stress"));
            Assert.That(coupled.DistanceFrom(split), Is.LessThan(1e-6), $"seed {seed}");
        }
    }

    // The same case with the hydrostatic pressure as a formula is the reference.
    [TestCase(1, "initial.loads=settled")]
    [TestCase(3, "materials.1.during=[0,null]", "discretization.element=P2-P1")]
    [TestCase(2, "materials.2=LOWER", "materials.1.during=[2e5,null]")]
    [TestCase(2, "materials.2=DUG")]
    public void FillUnderWaterStartsFromThePressureAroundIt(int ranks, params string[] settings)
    {
        const string Fill =
            "'youngsModulus':2e10,'poissonRatio':0.2,'biotCoefficient':1,'storage':1e-10,'viscosity':1e-3,'permeability':1e-19,'density':2000,'fluidDensity':1000";
        settings = Array.ConvertAll(settings, setting =>
            setting
                .Replace("LOWER", $"{{{Fill},'where':'(y > 0)*(y < 1)','during':[1e5,null]}}")
                .Replace("DUG", $"{{{Fill},'where':'y > 0','during':[null,5e4]}}")
        );
        string file = Fault("underwater-slab");
        Outcome run = Run(file, ranks, settings);
        Outcome reference = Run(file, [.. settings, "initial.pressure=1e4*(20 - y)"]);
        Assert.That(run.Column("fill.pressure"), Is.EqualTo(reference.Column("fill.pressure")).Within(0.01).Percent);
        Assert.That(run.Column("fill.pressure").Where(double.IsFinite), Is.All.InRange(1.85e5, 2.05e5));
    }

    [TestCase(true, "time.order=1")]
    [TestCase(true, "boundaries.2={'on':'ymax','pressure':1e7,'plate':{'axis':'y','force':-2.4e9}}")]
    [TestCase(false, "initial.loads=sudden")]
    [TestCase(false, "boundaries.2.pressure=0")]
    public void AnOverburdenThatArrivesAtTheStartIsWarnedOf(bool warns, string setting) =>
        Assert.That(
            Run(Fault("buried-block"), warns ? 2 : 1, setting).Warnings,
            warns ? Does.Contain("boundaries[2]").And.Contain("initial.loads") : Is.Empty
        );

    [Test]
    public void ASettledOverburdenLeavesTheBlockAtRest() =>
        Assert.That(
            Run(Fault("buried-block"), "initial.loads=settled").Column("m.pressure"),
            Is.All.EqualTo(1.05e7).Within(1)
        );

    private CaseFile Staged(int seed) =>
        CaseFile.Load(Write("model.json", new StagedModel(seed).Build().ToJsonString())).With("solver.tolerance=1e-11");
}
