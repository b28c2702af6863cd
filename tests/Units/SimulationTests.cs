using System.Globalization;
using PoroHpc.Interop;

namespace PoroHpc.Tests.Units;

/// <summary>The public API, in the test process.</summary>
internal sealed class SimulationTests : Sandbox
{
    private static Case Column(Communicator world) => PoroHpc.Case.Open(Example("terzaghi"), world).With("mesh.box.cells=[1,20]", "time.steps=10");

    [Test]
    public void EachRowIsThatOfTheCommandLine([Values("excavation", "heater")] string example)
    {
        string[] settings = ["time.tolerance=null", "time.growth=null", "time.steps=3", "output.times=null"];
        Outcome expected = Run(Example(example), settings);
        InProcess.On(world =>
        {
            using Simulation run = PoroHpc.Case.Open(Example(example), world).With(settings).Start();
            Dictionary<string, double[]> history = run.Columns.ToDictionary(name => name, name => expected.Column(name));
            for (int step = 0; step < history["time"].Length; step++)
            {
                if (step > 0)
                {
                    run.Step();
                }
                Assert.That(run.Columns.Select(name => run[name]), Is.EqualTo(history.Values.Select(column => column[step])));
            }
            Assert.That(run.IsFinished);
            Assert.That(run.EstimateErrors(), Is.EqualTo((expected["timeError"], expected["splittingError"])));
            Assert.That(run.Warnings, Is.EqualTo(expected.Summary["warnings"]!.AsArray().Select(warning => (string)warning!)));
        });
    }

    [Test]
    public void ASecondRunReadsNoMeshUnlessItsKeysChange() =>
        InProcess.On(world =>
        {
            string mesh = Write("column.msh", new TestMesh(2, 4, 0.2) { Size = [1, 10] }.ToString());
            Case model = Column(world).With("mesh.box=null", "mesh.file=" + mesh, "time.end=1e12");
            Assert.That(Settlement(model), Is.EqualTo(-1e5 / 1.2e7).Within(1e-9));
            File.Delete(mesh);
            Assert.That(Settlement(model.With("materials.0.youngsModulus", 2e7).With("discretization.element=P2-P1")), Is.EqualTo(-1e5 / 2.4e7).Within(1e-9));
            Assert.That(() => Settlement(model.With("mesh.scale=2")), Throws.InstanceOf<PoroHpcException>().With.Message.Contains("no such file"));
        });

    [Test]
    public void ARewrittenFileOfDataIsReadAgain([Values] bool isLinked) =>
        InProcess.On(world =>
        {
            string table = At("moduli.csv");
            string named = isLinked ? File.CreateSymbolicLink(At("link.csv"), table).FullName : table;
            Case model = Column(world).With("definitions.E.points=" + named, "materials.0.youngsModulus=E", "time.end=1e12");
            foreach (double modulus in (double[])[1e7, 4e7])
            {
                File.WriteAllText(table, $"x,y,E\n0,0,{modulus}\n1,0,{modulus}\n0,10,{modulus}\n1,10,{modulus}\n");
                Assert.That(Settlement(model), Is.EqualTo(-1e5 / (1.2 * modulus)).Within(1e-9));
            }
        });

    [Test]
    public void ASecondThreadIsRefusedWhileOneIsInside() =>
        InProcess.On(world =>
        {
            Case model = Column(world);
            Task<Simulation>? intruder = null;
            Settlement(
                model.WithPermeabilityLaw(0, _ =>
                {
                    intruder ??= Task.Run(model.Start);
                    Task.WaitAny(intruder);
                    return 1;
                })
            );
            Assert.That(intruder!.Exception!.InnerException, Is.TypeOf<InvalidOperationException>().With.Message.Contains("one thread"));
        });

    [Test]
    public void AMeshFollowsTheDefinitionsThatShapeIt() =>
        InProcess.On(world =>
        {
            Case model = Column(world).With("definitions.H=10", "mesh.box.size.1=H", "output.probes.1.at.1=H", "time.end=1e12");
            Assert.That(Settlement(model), Is.EqualTo(-1e5 / 1.2e7).Within(1e-9));
            Assert.That(Settlement(model.With("definitions.H", 5)), Is.EqualTo(-5e4 / 1.2e7).Within(1e-9));
        });

    [Test]
    public void AProgramsLawGivesWhatTheSameFormulaDoes([Values("auto", "implicit")] string scheme) =>
        InProcess.On(world =>
        {
            Case model = Column(world).With("time.scheme=" + scheme);
            double expected = Settlement(model.With("materials.0.permeabilityLaw={\"type\":\"formula\",\"factor\":\"exp(900*strain + p/2e4)\"}"));
            Assert.That(Settlement(model.WithPermeabilityLaw(0, at => Math.Exp(900 * at.Dilatation + at.Pressure / 2e4))), Is.EqualTo(expected).Within(1e-5).Percent);
            Assert.That(Settlement(model), Is.Not.EqualTo(expected).Within(3).Percent);
        });

    [Test]
    public void ALawThatCannotBeUsedIsRefused() =>
        InProcess.On(world =>
        {
            void Refuses(Case model, string part) =>
                Assert.That(() => Settlement(model), Throws.InstanceOf<PoroHpcException>().With.Message.Contains(part).And.Property("ExitCode").EqualTo(2));
            Refuses(Column(world).WithPermeabilityLaw(1, _ => 1), "no such material");
            Refuses(Column(world).WithPermeabilityLaw(0, _ => -1), "finite and not negative");
            Refuses(Column(world).WithPermeabilityLaw(0, _ => throw new TimeoutException("late")), "TimeoutException: late");
            Refuses(Column(world).With("""exact={"displacement":[0,0],"pressure":0,"derive":true}""").WithPermeabilityLaw(0, _ => 1), "exact.derive");
        });

    [Test]
    public void AFailedStepLeavesNoResult() =>
        InProcess.On(world =>
        {
            using Simulation run = Column(world).With("boundaries.2.pressure=sqrt(5e5 - t)").Start();
            Assert.That(run.Finish, Throws.InstanceOf<PoroHpcException>());
            Assert.That(() => run["base.pressure"], Throws.InvalidOperationException);
            Assert.That(() => run.Field("pressure"), Throws.InvalidOperationException);
            Assert.That(run.Step, Throws.InvalidOperationException);
        });

    [Test]
    public void MisuseIsNamed() =>
        InProcess.On(world =>
        {
            Assert.That(() => Column(world).With("time.stpes=1").Start(), Throws.InstanceOf<PoroHpcException>().With.Message.Contains("did you mean steps"));
            Simulation run = Column(world).Start();
            Assert.That(() => run["base.presure"], Throws.TypeOf<KeyNotFoundException>().With.Message.Contains("did you mean base.pressure"));
            Assert.That(() => run.Field("temperature"), Throws.TypeOf<KeyNotFoundException>());
            run.Finish();
            Assert.That(run.Step, Throws.InvalidOperationException);
            run.Dispose();
            Assert.That(() => run.Field("pressure"), Throws.TypeOf<ObjectDisposedException>());
        });

    [Test]
    public void SimulationsThatTakeTurnsKeepTheirOwnOptions() =>
        InProcess.On(world =>
        {
            Case model = Column(world).With("time.growth=2");
            Case[] cases = [model.With("solver.petsc=-pressure_pc_type jacobi"), model];
            double[] Cycles(Simulation run) => [run["pressureIterations"], run["base.pressure"]];
            double[][] alone = Array.ConvertAll(cases, each =>
            {
                using Simulation run = each.Start();
                run.Finish();
                return Cycles(run);
            });
            using Simulation first = cases[0].Start();
            using Simulation second = cases[1].Start();
            while (!first.IsFinished)
            {
                first.Step();
                second.Step();
            }
            Assert.That(new[] { Cycles(first), Cycles(second) }, Is.EqualTo(alone));
            Assert.That(alone[0][0], Is.GreaterThan(alone[1][0]));
            Assert.That(first.Warnings, Is.Empty);
        });

    [Test]
    public void ACallersDecimalCommaChangesNothing() =>
        InProcess.On(world =>
        {
            double Solve() => Settlement(Column(world).With("materials.0.poissonRatio", 0.3).With("boundaries.2.normalLoad=1.5*1e4"));
            double expected = Solve();
            var german = (CultureInfo)CultureInfo.InvariantCulture.Clone();
            (german.NumberFormat.NumberDecimalSeparator, german.NumberFormat.NumberGroupSeparator) = (",", ".");
            CultureInfo.CurrentCulture = german;
            Assert.That(Solve(), Is.EqualTo(expected));
            Assert.That(CultureInfo.CurrentCulture, Is.SameAs(german));
        });

    [Test]
    public void AVertexWithoutACellHasNoValue() =>
        InProcess.On(world =>
        {
            using Simulation run = Column(world)
                .With("materials.1=" + """{"where":"y > 8","during":[null,1e5],"youngsModulus":1e7,"poissonRatio":0.25,"biotCoefficient":1,"storage":0,"viscosity":1e-3,"permeability":1e-15}""")
                .With("discretization.element=P2-P1")
                .Start();
            run.Finish();
            IEnumerable<bool> isGone = run.Field("position").Chunk(2).Select(at => at[1] > 8.1);
            Assert.That(run.Field("pressure").Select(double.IsNaN), Is.EqualTo(isGone));
            Assert.That(run.Field("displacement").Chunk(2).Select(u => double.IsNaN(u[1])), Is.EqualTo(isGone));
        });

    private static double Settlement(Case model)
    {
        using Simulation run = model.Start();
        run.Finish();
        return run["top.displacementY"];
    }
}
