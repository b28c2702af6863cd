using static PoroHpc.Tests.Accuracy.MergingTransferTests;

namespace PoroHpc.Tests.Accuracy;

/// <summary>The inflows of each network and of all together, where transfers join networks with a prescribed pressure.</summary>
internal sealed class NetworkInflowTests : Sandbox
{
    // Equal transfers put b halfway between a and c at x = 100, and the three carry that to the drain by Darcy's law.
    [TestCase(1, 1e3, "{'end':1e12,'steps':4}")]
    [TestCase(2, 1e20, "{'end':1e12,'steps':4,'order':2}")]
    [TestCase(3, 1e10, "{'end':1e12,'steps':4,'scheme':'implicit'}")]
    [TestCase(2, 1e20, "{'steady':true}")]
    [TestCase(2, 1e20, "{'end':1e6,'steps':2}", "initial.pressure=steady")]
    public void AFaceWithUnequalPressuresHasTheInflowOfTheMergedNetworks(
        int ranks,
        double transfer,
        string time,
        params string[] settings
    )
    {
        Outcome run = Run(
            Case(Chain),
            ranks,
            [
                .. "abc".Select(name => $"materials.0.networks.{name}.permeability=1e-15"),
                $"materials.0.transfer.0.coefficient={transfer}",
                $"materials.0.transfer.1.coefficient={transfer}",
                "boundaries=[{'on':'ymin','displacement':[0,0]},{'on':'xmin','pressure':{'c':0}},"
                    + "{'on':'xmax','pressure':{'a':1e5,'c':0}}]",
                "source=null",
                $"time={time}",
                .. settings,
            ]
        );
        double[] inflows = run.Column("xmax.inflow");
        double drained = -run.Column("xmin.inflow")[^1];
        Assert.That(inflows[^1], Is.EqualTo(drained).Within(0.01).Percent);
        // At x = 100 the mean is 5e4, so the three together conduct 3 κ/η · 5e4/100 over a height of 10.
        Assert.That(settings.Length > 0 ? inflows : [inflows[^1]], Is.All.EqualTo(1.5e-8).Within(0.01).Percent);
    }

    // Throughout the 1000 m² a pressure of 1e5 drives fluid through one transfer, or through two in a row.
    [TestCase(1, 1e-14, "{'a':1e5,'c':0}", 0.5, "{'steady':true}")]
    [TestCase(2, 1e-9, "{'a':1e5,'c':0}", 0.5, "{'end':1e6,'steps':4}")]
    [TestCase(3, 1e20, "{'a':1e5,'c':0}", 0.5, "{'end':1e6,'steps':4}")]
    [TestCase(2, 1e-3, "{'a':1e5,'b':0,'c':0}", 1, "{'steady':true}")]
    public void PressuresHeldOverAVolumeDriveTheWholeTransfer(
        int ranks,
        double transfer,
        string pressures,
        double share,
        string time
    )
    {
        Outcome run = Run(
            Case(Chain),
            ranks,
            $"materials.0.transfer.0.coefficient={transfer}",
            $"materials.0.transfer.1.coefficient={transfer}",
            $"boundaries.1={{'on':'everywhere','pressure':{pressures}}}",
            "source.a=1e-15",
            $"time={time}"
        );
        Assert.That(run.Column("everywhere.inflow.a")[^1], Is.EqualTo(share * transfer * 1e8).Within(0.01).Percent);
        Assert.That(run.Column("everywhere.inflow")[^1], Is.EqualTo(-1e-12).Within(1).Percent);
    }

    // All of b's source leaves through a and c, by the ratio of the two transfers.
    [TestCase(1, 1e-22, "{'steady':true}")]
    [TestCase(2, 1e-5, "{'end':1e8,'steps':4}")]
    [TestCase(3, 1e20, "{'end':1e8,'steps':4,'scheme':'implicit'}")]
    [TestCase(2, 1e3, "{'steady':true}")]
    [TestCase(3, 1e3, "{'end':1e8,'steps':2}", "initial.pressure=steady")]
    public void ASourceLeavesByTheRatioOfTheTransfers(int ranks, double transfer, string time, params string[] settings)
    {
        Outcome run = Run(
            Case(Chain),
            ranks,
            [
                "materials.0.networks.c.permeability=1e-20",
                $"materials.0.transfer.0.coefficient={transfer}",
                $"materials.0.transfer.1.coefficient={99 * transfer}",
                "boundaries.1={'on':'everywhere','pressure':{'a':1e5,'c':1e5}}",
                "source={'b':1e-12}",
                $"time={time}",
                .. settings,
            ]
        );
        Assert.That(run.Column("everywhere.inflow.a")[^1], Is.EqualTo(-1e-11).Within(0.01).Percent);
        Assert.That(run.Column("everywhere.inflow.c")[^1], Is.EqualTo(-99e-11).Within(0.01).Percent);
    }

    // In a row, w and 3 w conduct 3 w/4. The difference is too small to raise a limit.
    [TestCase(1, 1e-3, "{'end':1e8,'steps':4}")]
    [TestCase(3, 1e3, "{'steady':true}")]
    public void ASmallDifferenceDrivesTheWholeTransfer(int ranks, double transfer, string time)
    {
        Outcome run = Run(
            Case(Chain),
            ranks,
            "materials.0.networks.c.permeability=1e-20",
            $"materials.0.transfer.0.coefficient={transfer}",
            $"materials.0.transfer.1.coefficient={3 * transfer}",
            "boundaries.1={'on':'everywhere','pressure':{'a':30000100,'c':3e7}}",
            "source=null",
            $"time={time}"
        );
        Assert.That(run.Column("everywhere.inflow.a")[^1], Is.EqualTo(0.75 * transfer * 1e5).Within(0.01).Percent);
    }

    // The differences at x = 100 are odd in y or round-off, so each network conducts κ/η · 1e5/100 over a height of 10.
    [TestCase(1, 1e3, "{'a':'1e5 + 1e4*(y - 5)/3','b':1e5,'c':'1e5 - 1e4*(y - 5)/7'}")]
    [TestCase(3, 1e20, "{'a':'1e5 + 1e4*(y - 5)/3','b':1e5,'c':'1e5 - 1e4*(y - 5)/7'}")]
    [TestCase(2, 1e20, "{'a':100000.00000000002,'b':1e5,'c':1e5}")]
    public void PassingFlowsThatCancelLeaveDarcysInflow(int ranks, double transfer, string pressures)
    {
        Outcome run = Run(
            Case(Chain),
            ranks,
            [
                "mesh.box={'size':[100,10],'cells':[10,6],'pattern':'crossed'}",
                .. "abc".Select(name => $"materials.0.networks.{name}.permeability=1e-15"),
                $"materials.0.transfer.0.coefficient={transfer}",
                $"materials.0.transfer.1.coefficient={1.7 * transfer}",
                "boundaries=[{'on':'ymin','displacement':[0,0]},{'on':'xmin','pressure':{'a':0,'b':0,'c':0}},"
                    + $"{{'on':'xmax','pressure':{pressures}}}]",
                "source=null",
            ]
        );
        Assert.That(run.Column("xmax.inflow")[^1], Is.EqualTo(3e-8).Within(0.01).Percent);
        Assert.That(run.Column("xmax.inflow.a")[^1], Is.EqualTo(1e-8).Within(0.01).Percent);
    }

    // The first step is so long that it drains all that the 1000 m² have stored.
    [TestCase(1, "{'a':0,'b':0,'c':0}")]
    [TestCase(2, "{'a':0}")]
    public void ASingleSweepFromUnequalPressuresHasTheWholeOutflow(int ranks, string pressures)
    {
        Outcome run = Run(
            Case(Chain),
            ranks,
            [
                .. "abc".Select(name => $"materials.0.networks.{name}={{'biotCoefficient':0,'storage':1e-10,'permeability':1e-12}}"),
                $"boundaries.1.pressure={pressures}",
                "source=null",
                "initial.pressure={'a':1e5,'b':2e5,'c':3e5}",
                "time={'end':2e8,'steps':2,'scheme':'semi-explicit'}",
            ]
        );
        Assert.That(run.Column("xmin.inflow")[1], Is.EqualTo(-6e5 * 1e-10 * 1000 / 1e8).Within(0.1).Percent);
    }
}
