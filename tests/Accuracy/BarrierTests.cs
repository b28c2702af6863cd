namespace PoroHpc.Tests.Accuracy;

/// <summary>
/// Something strong acts on one side of an aquitard or a soft seam, and fills the norm of a residual. Something weak has as
/// much effect on the other side. Nested levels do not see the barrier, and the mesh is large enough for loose solves.
/// </summary>
internal sealed class BarrierTests : Sandbox
{
    private const string Model = """
        {
          'mesh': { 'box': { 'size': [10, 10], 'cells': [71, 71] } },
          'materials': [{ 'youngsModulus': 1e7, 'poissonRatio': 0.3, 'viscosity': 1e-3, 'biotCoefficient': 0, 'storage': 1e-10,
            'permeability': 'if(abs(y - 7.3) < 0.2, 1e-17, 1e-9)' }],
          'boundaries': [{ 'on': 'ymin', 'displacement': [0, 0] }, { 'on': 'ymax', 'normalLoad': 't', 'pressure': 0 }],
          'source': '1e-16*t',
          'wells': [{ 'at': [7, 9], 'rate': -2e-5 }],
          'time': { 'end': 1e4, 'steps': 4 }
        }
        """;

    [TestCase(1)]
    [TestCase(2, "wells=null", "boundaries.1.pressure=0.01*t")]
    [TestCase(
        3,
        "wells.0.rate=-2e-9*t",
        "materials.0.permeability=1e-9",
        "materials.0.permeabilityLaw={'type':'formula','factor':'if((abs(y - 7.3) < 0.2)*(t > 5000), 1e-8, 1)'}"
    )]
    [TestCase(
        2,
        "networks=['a','b']",
        "materials.0={'youngsModulus':1e7,'poissonRatio':0.3,'viscosity':1e-3}",
        "materials.0.networks.a={'biotCoefficient':0,'storage':1e-10,'permeability':'if(abs(y - 7.3) < 0.2, 1e-17, 1e-9)'}",
        "materials.0.networks.b={'biotCoefficient':0,'storage':1e-10,'permeability':1e-13}",
        "boundaries=[{'on':'ymin','displacement':[0,0]},{'on':'ymax','normalLoad':'t','pressure':{'a':0}},{'on':'everywhere','pressure':{'b':'1e-3*t'}}]",
        "source={'a':'1e-16*t'}",
        "wells.0.network=a"
    )]
    // A few more iterations find the pressure inside this ring, so the trial sees only a little of its lag.
    [TestCase(
        1,
        "mesh.box.cells=[74,77]",
        "materials.0={'youngsModulus':4.1e9,'poissonRatio':0.3,'viscosity':1e-3,'biotCoefficient':0.3,'storage':1.28e-10}",
        "materials.0.permeability=6.15e-10*if(abs(sqrt((x - 5)^2 + (y - 4)^2) - 1.6) < 0.18, 1.18e-5, 1)",
        "boundaries.1.normalLoad=4.5e-4*t*(x < 3)",
        "source=5.5e-16*t",
        "wells=[{'at':[7,9.5],'rate':-4.2e-6}]",
        "time.steps=2"
    )]
    public void ThePressureBehindAnAquitardKeepsThePromise(int ranks, params string[] settings)
    {
        settings = [.. settings, "output.fields=all"];
        Outcome auto = Run(Case(Model), ranks, settings);
        Outcome direct = Run(Case(Model), [.. settings, "solver.tolerance=1e-10", "-pressure_pc_type cholesky"]);
        Assert.That(Trajectory.Of(auto).DistanceFrom(Trajectory.Of(direct)), Is.LessThan(0.01));
        Assert.That(auto["timeError"], Is.EqualTo(direct["timeError"]).Within(30).Percent);
    }

    [TestCase(1e-6, 1)]
    [TestCase(1e-8, 2)]
    public void ABlockBehindASoftSeamKeepsThePromise(double softness, int ranks)
    {
        string[] settings =
        [
            $"materials.0.youngsModulus=if(abs(y - 7.3) < 0.2, {softness}, 1)*1e10",
            "boundaries=[{'on':'ymin','displacement':[0,0]},{'on':'xmin','where':'y < 5','normalLoad':'100*t'},"
                + $"{{'on':'ymax','traction':['{softness}*0.02*t^2',0]}}]",
            "source=0",
            "wells=null",
            "output.fields=all",
        ];
        Outcome direct = Run(Case(Model), [.. settings, "solver.tolerance=1e-10", "-elasticity_pc_type cholesky"]);
        Assert.That(
            Trajectory.Of(Run(Case(Model), ranks, settings)).DistanceFrom(Trajectory.Of(direct)),
            Is.LessThan(0.01)
        );
    }
}
