using PoroHpc.Cases;
using PoroHpc.Common;
using PoroHpc.Models;

namespace PoroHpc.Tests.Behaviour;

/// <summary>The several ways to state one material.</summary>
internal sealed class MaterialKeyTests
{
    private const string Fluid = "'viscosity':1,'permeability':1";

    // One solid, with λ = 3 and μ = 2.
    private static readonly string[] s_constants =
    [
        "'lambda':3",
        "'shearModulus':2",
        "'youngsModulus':5.2",
        "'poissonRatio':0.3",
        "'bulkModulus':'13/3'",
    ];

    [Test]
    public void AnyTwoElasticConstantsGiveTheSameSolid()
    {
        Material[] read =
        [
            .. from first in Enumerable.Range(0, 5)
            from second in Enumerable.Range(0, first)
            select Read($"{s_constants[first]},{s_constants[second]},'biotCoefficient':1,'storage':0"),
        ];
        Assert.That(read.Select(material => material.Skeleton.LowerBound.Lambda.Number), Is.All.EqualTo(3).Within(1e-13));
        Assert.That(read.Select(material => material.Skeleton.LowerBound.Shear.Number), Is.All.EqualTo(2).Within(1e-13));
    }

    [TestCase("'biotCoefficient':0.8,'porosity':0.2,'fluidBulkModulus':2", 0.8, 0.1)]
    [TestCase("'biotCoefficient':0.8,'porosity':0.2,'fluidBulkModulus':2,'grainBulkModulus':30", 0.8, 0.12)]
    [TestCase("'porosity':0.2,'fluidBulkModulus':2,'grainBulkModulus':10", 0.6, 0.14)]
    [TestCase("'biotCoefficient':1,'porosity':0.2,'storage':0.3", 1, 0.3)]
    public void StorageFollowsFromTheConstituents(string keys, double alpha, double storage)
    {
        Material material = Read($"'bulkModulus':4,'shearModulus':3,{keys}");
        Assert.That(
            new[] { material.Fluids[0].BiotCoefficient.Number, material.Fluids[0].Storage.Number },
            Is.EqualTo(new[] { alpha, storage }).Within(1e-14)
        );
    }

    [Test]
    public void ThePorosityServesTheLaw()
    {
        Material material = Read(
            "'lambda':1,'shearModulus':1,'biotCoefficient':1,'storage':0,'porosity':0.2,'permeabilityLaw':{'type':'quadratic'}"
        );
        Assert.That(
            material.Fluids[0].Law.Factor.Value.Replace((Formulas.Expr.Strain, 0.25)).Number,
            Is.EqualTo(4).Within(1e-14)
        );
    }

    [TestCase("'lambda':0,'poissonRatio':0,'storage':0", "shear modulus from lambda and poissonRatio")]
    [TestCase("'youngsModulus':10,'shearModulus':1,'storage':0", "bulk modulus from youngsModulus and shearModulus")]
    [TestCase("'lambda':1,'shearModulus':1,'fluidBulkModulus':1", "porosity is missing")]
    [TestCase("'lambda':1,'shearModulus':1,'porosity':0.3", "needs biotModulus or storage")]
    [TestCase("'lambda':1,'shearModulus':1,'storage':0,'grainBulkModulus':9", "fluidBulkModulus is missing")]
    [TestCase("'lambda':1,'shearModulus':1,'storage':0,'porosity':0.3,'fluidBulkModulus':1", "has both")]
    [TestCase("'lambda':1,'shearModulus':1,'storage':0,'porosity':30", "porosity is 30")]
    public void ContradictionsAreRefused(string keys, string message) =>
        Assert.That(
            () => Read($"'biotCoefficient':1,{keys}"),
            Throws.TypeOf<InputFailure>().With.Message.Contains(message)
        );

    [Test]
    public void DefinitionsMayShareTheNamesOfSomeFunctions()
    {
        CaseFile file = CaseFile
            .Load(Fault("column"))
            .With("definitions={\"mod\":7,\"floor\":2.5}", "materials.0.lambda=mod(mod, floor(floor))");
        Assert.That(new CaseReader(file).Read(2).Setup.Model.Materials[0].Skeleton.LowerBound.Lambda.Number, Is.EqualTo(1));
    }

    private static Material Read(string keys) =>
        new CaseReader(CaseFile.Load(Fault("column")).With($"materials=[{{{keys},{Fluid}}}]".Replace('\'', '"')))
            .Read(2)
            .Setup.Model.Materials[0];
}
