using static PoroHpc.Tests.Accuracy.NetworkSolverTests;

namespace PoroHpc.Tests.Accuracy;

/// <summary>Transfers so strong that they are cut, lest their round-off swallow the other terms.</summary>
internal sealed class MergingTransferTests : Sandbox
{
    // Two tight networks, and a permeable one that drains at x = 0.
    public const string Chain = """
        { 'mesh': { 'box': { 'size': [100, 10], 'cells': [20, 2] } }, 'networks': ['a', 'b', 'c'],
          'materials': [{ 'youngsModulus': 1e10, 'poissonRatio': 0.25, 'viscosity': 1e-3,
            'networks': { 'a': { 'biotCoefficient': 0.2, 'storage': 1e-11, 'permeability': 1e-20 },
              'b': { 'biotCoefficient': 0.2, 'storage': 1e-11, 'permeability': 1e-20 },
              'c': { 'biotCoefficient': 0.2, 'storage': 1e-11, 'permeability': 1e-12 } },
            'transfer': [{ 'between': ['a', 'b'], 'coefficient': 1e30 }, { 'between': ['b', 'c'], 'coefficient': 1e30 }] }],
          'boundaries': [{ 'on': 'ymin', 'displacement': [0, 0] }, { 'on': 'xmin', 'pressure': { 'c': 0 } }],
          'source': { 'a': 1e-8 }, 'time': { 'steady': true },
          'output': { 'probes': [{ 'name': 'far', 'at': [100, 5] }] } }
        """;

    // A transfer of 1e-7 merges these networks too, and is far below what round-off could swallow.
    [TestCase(1, "if(t > 9.9e6, 1, 1e8)")]
    [TestCase(2, "if(t > 9.9e6, 1e-4, 1)")]
    [TestCase(1, "10^(3*t/1e7)")]
    public void TheCutOfAMergingTransferFollowsThePermeability(int ranks, string factor)
    {
        string[] changing =
        [
            "mesh.box.cells=[20,20]",
            "output.fields=all",
            $"materials.0.permeabilityLaw={{'type':'formula','factor':'{factor}'}}",
        ];
        Outcome huge = Run(Case(Reservoir), ranks, [.. changing, "materials.0.transfer.0.coefficient=1e30"]);
        Outcome large = Run(Case(Reservoir), [.. changing, "materials.0.transfer.0.coefficient=1e-7"]);
        Assert.That(Trajectory.Of(huge).DistanceFrom(Trajectory.Of(large)), Is.LessThan(0.01));
    }

    // Where nothing flows, all that enters b passes to a and leaks away: p = g/c + g/w.
    [TestCase(1, "1e-8")]
    [TestCase(2, "0")]
    public void ATransferThatCarriesAllTheFluidIsNotCut(int ranks, string factor)
    {
        Outcome run = Run(
            Case(Reservoir),
            ranks,
            "mesh.box.cells=[10,2]",
            $"materials.0.permeabilityLaw={{'type':'formula','factor':'if(x > 5000, {factor}, 1)'}}",
            "materials.0.networks.a.leak={'conductance':1e-10,'pressure':0}",
            "materials.0.transfer.0.coefficient=1e-9",
            "boundaries=[{'on':'ymin','displacement':[0,0]}]",
            "source={'b':1e-6}",
            "wells=null",
            "time={'steady':true}",
            "output.probes=[{'name':'far','at':[9000,10]}]"
        );
        Assert.That(run.Column("far.pressure.b")[^1], Is.EqualTo(11_000).Within(1e-3).Percent);
    }

    // In these units the viscosity is tiny, and so a moderate transfer is huge beside the permeability.
    [TestCase(1, "materials.0.viscosity=1e-14*exp(20 - temperature)")]
    [TestCase(2, "materials.0.viscosity=1", "materials.0.permeabilityLaw={'type':'formula','factor':1e14}")]
    [TestCase(3, "materials.0.viscosity=1", "materials.0.permeabilityLaw={'type':'formula','factor':'1 + 1e14*(t > 0)'}")]
    public void OnlyAMergingTransferIsCut(int ranks, params string[] settings)
    {
        string model = Case(
            """
            { 'mesh': { 'box': { 'size': [100, 10], 'cells': [20, 2] } }, 'networks': ['a', 'b'],
              'materials': [{ 'youngsModulus': 1e4, 'poissonRatio': 0.25, 'viscosity': 1e-14, 'porosity': 0.2,
                'thermal': { 'conductivity': 1, 'heatCapacity': 1, 'expansion': 0, 'fluidExpansion': 0 },
                'networks': { 'a': { 'biotCoefficient': 0.5, 'storage': 1e-4, 'permeability': 1e-14 },
                  'b': { 'biotCoefficient': 0.3, 'storage': 1e-4, 'permeability': 1e-14 } },
                'transfer': [{ 'between': ['a', 'b'], 'coefficient': 0.01 }] }],
              'boundaries': [{ 'on': 'xmin', 'displacement': [0, 0], 'pressure': { 'a': 1 }, 'temperature': 20 },
                { 'on': 'xmax', 'pressure': { 'b': 0 } }],
              'initial': { 'temperature': 20 }, 'time': { 'steady': true, 'end': 1 },
              'output': { 'probes': [{ 'name': 'near', 'at': [10, 5] }] } }
            """
        );
        Assert.That(
            Run(model, ranks, settings).Column("near.pressure.b"),
            Is.EqualTo(Run(model).Column("near.pressure.b")).Within(1e-6)
        );
    }

    // The fluid passes from a through b to c, and flows along that: p = g L²/(2 κ/η) + 2 g/w.
    [TestCase(1, 1e30, "{'steady':true}")]
    [TestCase(2, 1e-12, "{'steady':true}")]
    [TestCase(3, 1e-9, "{'steady':true}")]
    [TestCase(2, 1e30, "{'end':1e13,'steps':5}")]
    public void FluidPassesThroughATightPair(int ranks, double transfer, string time)
    {
        Outcome run = Run(
            Case(Chain),
            ranks,
            $"materials.0.transfer.0.coefficient={transfer}",
            $"materials.0.transfer.1.coefficient={transfer}",
            $"time={time}"
        );
        Assert.That(run.Column("far.pressure.a")[^1], Is.EqualTo(50_000 + 2e-8 / transfer).Within(0.01).Percent);
    }

    // Nothing flows along the networks far from the drain, so their pressures differ by g/w there.
    [TestCase(1, "{'steady':true}")]
    [TestCase(1, "{'end':1e10,'steps':5}")]
    [TestCase(3, "{'end':1e10,'steps':5}")]
    public void ATightPairPassesASourceToASink(int ranks, string time)
    {
        Outcome run = Run(
            Case(Chain),
            ranks,
            "materials.0.transfer=[{'between':['a','b'],'coefficient':1e-9}]",
            "boundaries.1.pressure={'b':0,'c':0}",
            "source={'a':1e-8,'b':-1e-8}",
            $"time={time}"
        );
        double difference = run.Column("far.pressure.a")[^1] - run.Column("far.pressure.b")[^1];
        Assert.That(difference, Is.EqualTo(10).Within(0.01).Percent);
    }

    // The sources sum to zero, so the round-off of adding them up would outweigh what the networks store and conduct.
    [TestCase(1, "auto")]
    [TestCase(2, "implicit")]
    [TestCase(3, "fixed-stress")]
    public void ATightChainPassesTwoSourcesToASink(int ranks, string scheme)
    {
        Outcome run = Run(
            Case(Chain),
            ranks,
            "materials.0.networks.c.permeability=1e-20",
            "materials.0.transfer.0.coefficient=1e-8",
            "materials.0.transfer.1.coefficient=1e-8",
            "source={'a':1e-8,'b':2e-8,'c':-3e-8}",
            $"time={{'end':1e10,'steps':5,'scheme':'{scheme}'}}"
        );
        double Last(string network) => run.Column("far.pressure." + network)[^1];
        Assert.That(Last("a") - Last("b"), Is.EqualTo(1).Within(0.01).Percent);
        Assert.That(Last("b") - Last("c"), Is.EqualTo(3).Within(0.01).Percent);
    }

    // What a short run can store is far more than tight rock conducts, but the steady start has no storage.
    [TestCase(1, 1e30, 1000, 0)]
    [TestCase(2, 1e-3, 86400, 0)]
    [TestCase(3, 1e30, 1000, 3)]
    public void AShortRunStartsSteadyInTightRock(int ranks, double transfer, double end, int refine)
    {
        Outcome run = Run(
            Case(Chain),
            ranks,
            $"mesh.refine={refine}",
            $"materials.0.transfer=[{{'between':['a','b'],'coefficient':{transfer}}}]",
            "boundaries.1.pressure={'a':5e6,'c':0}",
            "source=null",
            "initial.pressure=steady",
            $"time={{'end':{end},'steps':2}}"
        );
        Assert.That(run.Column("far.pressure.b"), Is.All.EqualTo(5e6).Within(1e-3).Percent);
    }

    // A small system is factorised, which its round-off must not stop.
    [TestCase(1, "if(x < 20, 1e-20, 1e-12)", "{'steady':true}")]
    [TestCase(2, "if(x < 20, 1e-20, 1e-12)", "{'end':1e12,'steps':4}")]
    [TestCase(3, "[1e-20,1e-12]", "{'steady':true}")]
    public void MergedNetworksBehindACapAreOne(int ranks, string permeability, string time)
    {
        string[] common = ["boundaries.1.pressure={'a':0}", "source={'a':1e-14}", $"time={time}"];
        Outcome merged = Run(
            Case(Chain),
            ranks,
            [.. common, .. "abc".Select(name => $"materials.0.networks.{name}.permeability={permeability}")]
        );
        Outcome one = Run(
            Case(Chain),
            [
                .. common,
                "networks=['a']",
                "materials.0.transfer=null",
                "materials.0.networks={'a':{'biotCoefficient':0.6,'storage':3e-11,'viscosity':'1e-3/3'}}",
                $"materials.0.networks.a.permeability={permeability}",
            ]
        );
        Assert.That(merged.Column("far.pressure"), Is.EqualTo(one.Column("far.pressure")).Within(0.5).Percent);
    }

    [Test]
    public void ABackgroundPressureHidesNoCut()
    {
        Outcome run = Run(
            Case(Chain),
            2,
            "initial.pressure={'a':3e7,'b':3e7,'c':3e7}",
            "boundaries.1.pressure.c=3e7",
            "source.a=1e-11"
        );
        Assert.That(run.Column("far.pressure.a")[^1] - 3e7, Is.EqualTo(50).Within(0.05).Percent);
    }

    [TestCase("-pressure_ksp_type preonly -pressure_pc_type cholesky")]
    [TestCase("-pressure_ksp_type preonly")]
    public void ADirectSolveFollowsARaisedLimit(string options)
    {
        Outcome run = Run(
            Case(Chain),
            "materials.0.transfer.0.coefficient=1e-9",
            "materials.0.transfer.1.coefficient=1e-9",
            "time={'end':1e13,'steps':5}",
            options
        );
        Assert.That(run.Column("far.pressure.a")[^1], Is.EqualTo(50_020).Within(0.01).Percent);
    }
}
