namespace PoroHpc.Tests.Accuracy;

internal sealed class ClassicalTests : Sandbox
{
    private const double TerzaghiEnd = 0.2 * 100 / 1.2e-5;

    [Test]
    public void TheSeriesGiveIndependentlyComputedValues() =>
        Assert.That(
            new[]
            {
                Series.Terzaghi(TerzaghiEnd).Pressure,
                Series.Terzaghi(TerzaghiEnd).Displacement,
                Series.Mandel(2000).Pressure,
                Series.Mandel(2000).Displacement,
                Series.Cryer(0.005),
            },
            Is.EqualTo(new[] { 7723.116, -4.200732e-3, 2566761, -7.549810e-3, 1.093378 }).Within(1e-4).Percent
        );

    [Test]
    public void TerzaghisColumnMeetsItsSeries([Values("P1-P1", "P2-P1")] string element)
    {
        (double pressure, double displacement) = Series.Terzaghi(TerzaghiEnd);
        AssertConverges(
            Example("terzaghi"),
            element,
            0.01,
            ("probes.base.pressure", pressure),
            ("probes.top.displacement.1", displacement)
        );
    }

    [Test]
    public void MandelsSlabMeetsItsSeriesAndItsPressureRises([Values("P1-P1", "P2-P1")] string element)
    {
        (double pressure, double displacement) = Series.Mandel(2000);
        Outcome run = AssertConverges(
            Example("mandel"),
            element,
            0.005,
            ("probes.centre.pressure", pressure),
            ("probes.corner.displacement.1", displacement)
        );
        Assert.That(run.Column("centre.pressure")[0], Is.EqualTo(2.4e6).Within(1e-4).Percent);
        Assert.That(run.Column("centre.pressure").Max(), Is.GreaterThan(1.05 * 2.4e6));
        Assert.That(run.Column("ymax.forceY"), Is.All.EqualTo(-6e8).Within(1e-4).Percent);
    }

    [Test]
    public void CryersSphereMeetsItsSeriesAndItsPressureRises([Values("P1-P1", "P2-P1")] string element)
    {
        double[] pressures = AssertConverges(
                Example("cryer"),
                element,
                0.03,
                ("probes.centre.pressure", Series.Cryer(0.005))
            )
            .Column("centre.pressure");
        Assert.That(pressures.Max(), Is.GreaterThan(1.05 * pressures[0]));
    }

    [Test]
    public void BarryAndMercersSourceMeetsItsSeries([Values("P1-P1", "P2-P1")] string element)
    {
        (double pressure, double displacement) = Series.BarryMercer();
        AssertConverges(
            Example("barry-mercer"),
            element,
            0.01,
            ("probes.centre.pressure", pressure),
            ("probes.centre.displacement.0", displacement)
        );
    }

    [Test]
    public void EveryStableSchemeSolvesMandelWithItsPlate(
        [Values("stabilized", "fixed-stress", "implicit")] string scheme
    )
    {
        Outcome run = Run(Example("mandel"), 3, $"time.scheme={scheme}");
        Assert.That(run["probes.centre.pressure"], Is.EqualTo(Series.Mandel(2000).Pressure).Within(0.5).Percent);
        // A single sweep leaves fluid that the body does not hold yet, and the balance shows it.
        Assert.That(
            run["massBalance"],
            scheme == "stabilized" ? Is.InRange(1e-5, run["splittingError"]) : Is.LessThan(1e-7)
        );
    }

    [Test]
    public void AdaptiveStepsFollowTerzaghisCurveOverSixDecades([Values(1, 2)] int order)
    {
        // From time factor 1e-6 to 1, as shares of the load and of the final settlement. The top cell must resolve the first.
        (double Error, double Steps) With(double tolerance)
        {
            Outcome run = Run(
                Example("terzaghi"),
                "mesh.box.cells=[1,1000]",
                "mesh.box.size=[0.01,10]",
                "output.probes=[{'name':'base','at':[0,0]},{'name':'top','at':[0,10]}]",
                $"time={{'end':{5 * TerzaghiEnd},'tolerance':{tolerance},'order':{order}}}",
                $"output.times=[{string.Join(',', Enumerable.Range(-6, 7).Select(k => 5 * TerzaghiEnd * Math.Pow(10, k)))}]"
            );
            return (
                run.Column("time")
                    .Zip(run.Column("base.pressure"), run.Column("top.displacementY"))
                    .Skip(1)
                    .Max(row =>
                        Math.Max(
                            Math.Abs(row.Second - Series.Terzaghi(row.First).Pressure) / 1e4,
                            Math.Abs(row.Third - Series.Terzaghi(row.First).Displacement) / (1e5 / 1.2e7)
                        )
                    ),
                run["steps"]
            );
        }
        ((double loose, double looseSteps), (double error, double steps)) = (With(1e-2), With(1e-3));
        Assert.That(error, Is.LessThan(0.01).And.LessThan(loose));
        // Backward Euler needs somewhat more steps than this for 1%; docs/schemes.md has the count.
        Assert.That(steps, order == 2 ? Is.LessThan(150) : Is.GreaterThan(looseSteps));
    }

    // Halving cells and steps must bring the largest relative error down.
    private Outcome AssertConverges(
        string file,
        string element,
        double tolerance,
        params (string Path, double Value)[] expected
    )
    {
        double Error(Outcome run) => expected.Max(entry => Math.Abs(run[entry.Path] / entry.Value - 1));
        Outcome coarse = Run(file, $"discretization.element={element}");
        Outcome fine = Run(
            file,
            2,
            $"discretization.element={element}",
            "mesh.refine=1",
            $"time.steps={2 * coarse["steps"]}"
        );
        Assert.That(Error(coarse), Is.LessThan(tolerance));
        Assert.That(Error(fine), Is.LessThan(0.75 * Error(coarse)));
        return coarse;
    }
}
