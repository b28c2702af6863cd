using PoroHpc.Formulas;
using PoroHpc.Measures;
using PoroHpc.Models;

namespace PoroHpc.Tests.Units;

/// <summary>A boundary term and a skeleton that the product does not know, put in through their interfaces alone.</summary>
internal sealed class SeamTests
{
    // Without coupling, a column under a dashpot is Kelvin's solid: c u' + (M/H) u = −load. Growing steps change A each time.
    [Test]
    public void ADashpotCreepsAsKelvinsSolid([Values("auto", "implicit", "stabilized")] string scheme, [Values] bool underAPlate) =>
        InProcess.On(world =>
        {
            const double Stiffness = 1.2e7 / 10;
            const double Viscosity = 2 * Stiffness;
            Case column = Case.Open(Example("terzaghi"), world)
                .With("mesh.box.cells=[2,4]", "materials.0.biotCoefficient=0", "materials.0.storage=1e-9", "time.scheme=" + scheme)
                .With("time.end=6", "time.steps=150", "time.growth=1.01")
                .With(underAPlate ? ["boundaries.2.normalLoad=null", """boundaries.2.plate={"axis":"y","force":-1e4}"""] : []);
            using Simulation run = column.Adjusted(setup => WithTerm(setup, 2, new Dashpot([new Formula(Viscosity, "dashpot")]))).Start();
            for (; !run.IsFinished; run.Step())
            {
                double creep = 1 - Math.Exp(-run.Time / 2);
                Assert.That(run["top.displacementY"], Is.EqualTo(-1e4 / Stiffness * creep).Within(0.005 * 1e4 / Stiffness));
                Assert.That(run["ymax.forceY"], Is.EqualTo(-run["ymin.forceY"]).Within(1e-5 * 1e4));
            }
        });

    [Test]
    public void ACubicSkeletonHasItsOwnModulusInShear([Values("P1-P1", "P2-P1")] string element, [Values(0.2, 7)] double shear) =>
        InProcess.On(world =>
        {
            // A uniform stress: xx = 2μ ε + λ ε with ε = 0.01, yy = λ ε, and xy = shear × 0.02.
            Case block = Case.Parse(
                $$"""
                { "mesh": { "box": { "size": [1, 1], "cells": [3, 3] } },
                  "materials": [{ "lambda": 2, "shearModulus": 1, "biotCoefficient": 1, "storage": 1, "viscosity": 1, "permeability": 1 }],
                  "boundaries": [{ "on": "ymin", "displacement": ["0.01*x", 0], "pressure": 0 }, { "on": "ymax", "traction": [{{0.02 * shear}}, 0.02] },
                    { "on": "xmax", "traction": [0.04, {{0.02 * shear}}] }, { "on": "xmin", "traction": [-0.04, {{-0.02 * shear}}] }],
                  "discretization": { "element": "{{element}}" }, "time": { "steady": true },
                  "output": { "probes": [{ "name": "corner", "at": [1, 1] }] } }
                """,
                world
            );
            using Simulation run = block.Adjusted(setup => WithShear(setup, shear)).Start();
            run.Finish();
            Assert.That(run["corner.displacementX"], Is.EqualTo(0.03).Within(1e-9));
            Assert.That(run["corner.displacementY"], Is.Zero.Within(1e-9));
            Assert.That(run["corner.effectiveStressXY"], Is.EqualTo(0.02 * shear).Within(1e-9));
            Norms norms = Norms.Of(world, run.FirstStage, run.Present.Displacement, MeasuredScalar.MeanPressure(run.FirstStage, run.Present.Pressure));
            Assert.That(norms.DisplacementEnergy, Is.EqualTo(Math.Sqrt(0.04 * 0.01 + 0.02 * shear * 0.02)).Within(1e-9));
        });

    private static Setup WithTerm(Setup setup, int entry, IBoundaryTerm term)
    {
        Boundary[] boundaries = [.. setup.Model.Boundaries];
        boundaries[entry] = boundaries[entry] with { Terms = [.. boundaries[entry].Terms, term] };
        return setup with { Model = setup.Model with { Boundaries = boundaries } };
    }

    private static Setup WithShear(Setup setup, double shear)
    {
        Material material = setup.Model.Materials[0];
        return setup with { Model = setup.Model with { Materials = [material with { Skeleton = new CubicSkeleton(material.Skeleton.LowerBound, shear) }] } };
    }
}
