using PoroHpc.Studies;

namespace PoroHpc.Tests.Accuracy;

/// <summary>A convergence study without the exact solution must report what one with it does.</summary>
internal sealed class ExtrapolationTests : Sandbox
{
    private const string Quadratic = " --set discretization.element=P2-P1";
    private const string SecondOrder = " --set time.order=2";
    private const string InBoth = "--in both --levels 2 --set mesh.box.cells=[4,4] --set time.steps=8";
    private const string InSpace = "--in space --set mesh.box.cells=[3,3] --set time.steps=64" + SecondOrder;

    private static readonly string[] s_norms = ["pressureL2", "pressureH1", "displacementL2", "displacementEnergy"];

    [Test]
    public void TheSquareConvergesAtFirstOrder()
    {
        Outcome study = Study(
            Example("square"),
            1,
            "--in both --reference --set mesh.box.cells=[8,8] --set time.steps=4"
        );
        Assert.That(study.Column("pressureL2", "convergence.csv")[^1], Is.EqualTo(0.0113).Within(0.00005));
        Assert.That(study.Column("pressureL2Order", "convergence.csv")[^1], Is.EqualTo(1.01).Within(0.015));
    }

    [TestCase(InSpace, 2)]
    [TestCase(InSpace + Quadratic, 1)]
    [TestCase(InBoth + SecondOrder, 1)]
    [TestCase(InBoth + SecondOrder + Quadratic, 1)]
    public void ErrorsInSpaceAreTheTrueOnes(string options, int ranks) =>
        AssertTrueErrors(Example("square"), ranks, options);

    [TestCase("--in time")]
    [TestCase("--in time" + SecondOrder + Quadratic)]
    public void ErrorsInTimeAreTheTrueOnes(string options)
    {
        // The solution is linear in space, so all its error comes from the steps.
        string file = Case(
            """
            {
              'definitions': { 'ux': 'x*sin(2*t)', 'uy': 'y*sin(t)', 'pore': '(x + y)*sin(3*t)' },
              'mesh': { 'box': { 'size': [1, 1], 'cells': [3, 3] } },
              'materials': [{ 'lambda': 1, 'shearModulus': 1, 'biotCoefficient': 1, 'biotModulus': 1, 'viscosity': 1, 'permeability': 0.1 }],
              'boundaries': [{ 'on': 'all', 'displacement': ['ux', 'uy'], 'pressure': 'pore' }],
              'initial': { 'loads': 'settled' },
              'exact': { 'displacement': ['ux', 'uy'], 'pressure': 'pore', 'derive': true },
              'time': { 'end': 1, 'steps': 8, 'scheme': 'implicit' }
            }
            """
        );
        AssertTrueErrors(file, 1, options);
    }

    [Test]
    public void RunsThatDoNotDrawTogetherAreNotExtrapolated()
    {
        // Three runs on a line, at 0, 1 and 2.
        var first = new Richardson.Distances(ToFinest: 2, ToSecondFinest: 1);
        Assert.That(new Richardson(change: 1, first).DistanceToLimit(first), Is.EqualTo(2));
    }

    [Test]
    public void AStudyWithoutALimitSaysSo()
    {
        // The pressure under a point well is infinite in the norm of its gradient.
        Outcome study = Study(
            Example("terzaghi"),
            1,
            "--in space --set mesh.box.cells=[2,20] --set time.steps=4 --set wells=[{\"at\":[0.5,5],\"rate\":1e-7}]"
        );
        Assert.That(study.Output + study.Error, Does.Contain("hardly draw together in pressureH1"));
    }

    private void AssertTrueErrors(string file, int ranks, string options)
    {
        Outcome exact = Study(file, 1, options, "exact");
        Outcome estimate = Study(file, ranks, options + " --reference");
        foreach (string norm in s_norms)
        {
            Assert.That(
                estimate.Column(norm, "convergence.csv"),
                Is.EqualTo(exact.Column(norm, "convergence.csv")).Within(3).Percent,
                norm
            );
            Assert.That(
                estimate.Column(norm + "Order", "convergence.csv")[1..],
                Is.EqualTo(exact.Column(norm + "Order", "convergence.csv")[1..]).Within(0.05),
                norm
            );
        }
    }

    private Outcome Study(string file, int ranks, string options, string folder = "out") =>
        Execute([.. Launch(ranks), "study", "convergence", file, .. options.Split(' '), "--output", folder])
            .Succeeded();
}
