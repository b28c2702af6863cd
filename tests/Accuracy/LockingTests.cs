namespace PoroHpc.Tests.Accuracy;

internal sealed class LockingTests : Sandbox
{
    private const string Warning = "P1-P1 locks";

    // A half-space under the load q cos(kx) settles by (1 − ν) q / (μk).
    private const double Settlement = -(1 - 0.499) * 10 / (1000 * Math.PI);

    private static readonly string s_case = Fault("locking");

    [Test]
    public void LinearElementsLockAndSaySo()
    {
        Outcome run = Run(s_case, 2);
        Assert.That(run.Column("a.displacementY")[^1] / Settlement, Is.LessThan(0.5));
        Assert.That(
            run.Warnings,
            Does.Contain("materials[0] has a Poisson ratio of 0.499").And.Contain(Warning).And.Contain("P2-P1")
        );
    }

    [TestCase("discretization.element=P2-P1")]
    [TestCase("mesh.box.pattern=crossed")]
    public void WhatDoesNotLockIsRightAndSilent(string setting)
    {
        Outcome run = Run(s_case, setting);
        Assert.That(run.Column("a.displacementY")[^1], Is.EqualTo(Settlement).Within(1).Percent);
        Assert.That(run.Warnings, Does.Not.Contain(Warning));
    }

    [TestCase(0.45, false)]
    [TestCase(0.46, true)]
    public void OrdinaryRatiosDoNotWarn(double ratio, bool warns) =>
        Assert.That(
            Check(s_case, 1, $"materials.0.lambda={2000 * ratio / (1 - 2 * ratio)}").Contains(Warning),
            Is.EqualTo(warns)
        );

    [Test]
    public void OnlyTheMaterialThatLocksIsNamedWhicheverRankHoldsIt() =>
        Assert.That(
            Check(s_case, 3, "materials.0.lambda=1000", "materials.1=" + Material("y > 0.75", "0.49 + 0*x")),
            Does.Contain("materials[1] has a Poisson ratio of up to 0.49").And.Not.Contain("materials[0]")
        );

    [TestCase(2, 1)]
    [TestCase(3, 3)]
    public void ALayeredColumnOnRollersIsRightAndSilent(int dimension, int ranks)
    {
        char axis = "xyz"[dimension - 1];
        string sides = dimension == 2 ? "" : "{ 'on': ['ymin', 'ymax'], 'displacement': { 'y': 0 } },";
        string file = Case(
            $$"""
            {
              'mesh': { 'file': '{{Write("column.msh", new TestMesh(dimension, 4, 0.2).ToString())}}' },
              'materials': [{{Material(axis + " < 0.5", "0.499")}}, {{Material(axis + " > 0.5", "0.49")}}],
              'boundaries': [
                { 'on': ['xmin', 'xmax'], 'displacement': { 'x': 0 } }, {{sides}}
                { 'on': '{{axis}}min', 'displacement': { '{{axis}}': 0 } },
                { 'on': '{{axis}}max', 'normalLoad': 1, 'pressure': 0 }
              ],
              'time': { 'end': 1e6, 'steps': 4, 'scheme': 'implicit' },
              'output': { 'probes': [{ 'name': 'top', 'at': {{(dimension == 2 ? "[0.3, 1]" : "[0.3, 0.4, 1]")}} }] }
            }
            """
        );
        static double Modulus(double nu) => 1000 * (1 - nu) / ((1 + nu) * (1 - 2 * nu));
        Outcome run = Run(file, ranks);
        Assert.That(
            run.Column($"top.displacement{char.ToUpperInvariant(axis)}")[^1],
            Is.EqualTo(-0.5 / Modulus(0.499) - 0.5 / Modulus(0.49)).Within(0.01).Percent
        );
        Assert.That(run.Warnings, Does.Not.Contain(Warning));
    }

    [TestCase("boundaries.2.normalLoad=1e4*(1 + y)", false)]
    [TestCase("boundaries.2.where=x < 0.5", true)]
    [TestCase("boundaries.0.on=xmin", true)]
    [TestCase("boundaries.0.displacement=[0,0]", true)]
    [TestCase("boundaries.0.pressure=0", true)]
    [TestCase("bodyForce=[1,0]", true)]
    [TestCase("materials.0.youngsModulus=1e7*(1 + (x > 0.5))", true)]
    [TestCase("wells=[{'at':[0.5,5],'rate':1e-9}]", true)]
    public void AColumnIsSparedOnlyIfNothingVariesAcrossIt(string setting, bool warns) =>
        Assert.That(
            Check(Example("terzaghi"), 1, "materials.0.poissonRatio=0.499", setting).Contains(Warning),
            Is.EqualTo(warns)
        );

    [Test]
    public void MaterialsSideBySideAreNoColumn() =>
        Assert.That(
            Check(Example("terzaghi"), 2, "materials.1=" + Material("x > 0.5", "0.499")),
            Does.Contain(Warning)
        );

    private static string Material(string where, string ratio) =>
        $"{{'where':'{where}','youngsModulus':1000,'poissonRatio':'{ratio}','biotCoefficient':1,'storage':0,"
        + "'viscosity':1,'permeability':1}";

    private string Check(string file, int ranks, params string[] settings)
    {
        Outcome check = Execute([.. Launch(ranks), "check", file, .. Set(settings)]).Succeeded();
        return check.Output + check.Error;
    }
}
