using PoroHpc.Common;
using PoroHpc.Physics;
using PoroHpc.Stepping;

namespace PoroHpc.Tests.Units;

/// <summary>The small dense problems of the kept bases, on seeded random matrices.</summary>
internal sealed class BasesTests
{
    private const int Capacity = 12;

    [Test]
    public void ARepeatedAttemptMakesUpTheSameLeftover() =>
        InProcess.On(world =>
        {
            using Simulation run = Case.Open(Example("mandel"), world).With("time.steps=10", "time.growth=null", "time.tolerance=null").Start();
            run.Step();
            BiotSystem system = run.Stages.System;
            var history = new StepHistory(system, false) { Progress = run.Stages.State.Progress };
            var step = new TimeStep(2 * run.Time, run.Time, Ratio: 0, SmoothStates: 1);
            var loads = new LoadVectors(run.Job, system.Problem);
            system.EvaluateLoads(step.End, loads);
            double[] Added()
            {
                var equations = new StepEquations(loads, system.NewPressure(), step.Weight);
                run.Stages.Integrator.Solver.Scheme.Solve(step, equations, history, new StepSolution(system));
                return [.. equations.KnownContent.Owned];
            }
            double[] first = Added();
            Assert.That(first, Has.Some.Not.Zero);
            Assert.That(Added(), Is.EqualTo(first));
        });

    [Test]
    public void TheReducedStepSolvesBothEquations([Range(0, 9)] int seed)
    {
        var random = new Random(seed);
        (int n, int m) = (random.Next(1, Capacity + 1), random.Next(1, Capacity + 1));
        double ratio = 0.3 + 3 * random.NextDouble();
        var step = new ReducedStep(Capacity);
        var conduction = new SmallMatrix(Capacity);
        var fixedStress = new SmallMatrix(Capacity);
        Array.ForEach([step.Stiffness, step.Storage, conduction, fixedStress], matrix => MakeDefinite(matrix, random));
        ForEachEntry((i, j) =>
        {
            step.Divergence[i, j] = random.NextDouble() - 0.5;
            step.Mass[i, j] = step.Storage[i, j] + fixedStress[i, j];
            step.Flow[i, j] = step.Mass[i, j] + conduction[i, j];
        });
        (double[] force, double[] content) = (Vector(n, random), Vector(m, random));
        (double[] a, double[] b) = ([.. force], [.. content]);

        step.Solve(ratio, a, b);

        Assert.That(
            force.Select((_, i) => Sum(n, j => step.Stiffness[i, j] * a[j]) - Sum(m, j => step.Divergence[j, i] * b[j])),
            Is.EqualTo(force).Within(1e-10)
        );
        Assert.That(
            content.Select((_, i) =>
                Sum(n, j => step.Divergence[i, j] * a[j]) + Sum(m, j => (step.Storage[i, j] + ratio * conduction[i, j]) * b[j])
            ),
            Is.EqualTo(content).Within(1e-10)
        );
    }

    [Test]
    public void AVectorThatRepeatsAnotherIsLeftOutOfTheSolve()
    {
        var matrix = new SmallMatrix(Capacity);
        matrix.SetRowAndColumn(0, [4]);
        matrix.SetRowAndColumn(1, [8, 16]);
        matrix.SetRowAndColumn(2, [0, 0, 5]);
        var factor = new SmallMatrix(Capacity);
        factor.Factor(matrix, 3);
        double[] x = [12, 24, 10];
        factor.SolveLower(x);
        factor.SolveUpper(x);
        Assert.That(x, Is.EqualTo((double[])[3, 0, 2]).Within(1e-14));
    }

    [Test]
    public void ACompressedBasisIsOrthonormalAndHoldsTheLastSteps([Range(0, 9)] int seed)
    {
        const int Kept = 6;
        var random = new Random(seed);
        var energy = new SmallMatrix(Capacity);
        MakeDefinite(energy, random);
        var compression = new BasisCompression(Capacity);
        double[] required = Vector(Capacity, random);
        double[][] steps = [.. Enumerable.Range(0, random.Next(1, Kept)).Select(_ => Vector(Capacity, random))];
        foreach (double[] step in steps)
        {
            compression.BeginStep();
            compression.Add(step);
        }

        List<double[]> basis = compression.Compress(energy, Capacity, Kept, [required]);

        double Product(double[] x, double[] y) => Sum(Capacity, i => Sum(Capacity, j => x[i] * energy[i, j] * y[j]));
        Assert.That(
            basis.SelectMany(x => basis.Select(y => Product(x, y))),
            Is.EqualTo(Enumerable.Range(0, Kept * Kept).Select(k => k % (Kept + 1) == 0 ? 1.0 : 0)).Within(1e-10)
        );
        foreach (double[] vector in steps.Append(required))
        {
            Assert.That(basis.Sum(x => Math.Pow(Product(x, vector), 2)), Is.EqualTo(Product(vector, vector)).Within(1e-8).Percent);
        }
    }

    [TestCase(1, new[] { 1, 0.5, 0.25, 0.1 })]
    [TestCase(3, new[] { 1, 0.9, 0.81, 0.729, 0.6561 })]
    [TestCase(5, new[] { 2, 1, 1, 1.1, 1, 0.9, 0.01 })]
    public void AStallLastsUntilTheErrorHasFallenByAFifth(int iterations, double[] errors) =>
        Assert.That(PoroHpc.Linear.Trial.LongestStall([.. errors]), Is.EqualTo(iterations));

    private static double Sum(int count, Func<int, double> term) => Enumerable.Range(0, count).Sum(term);

    private static double[] Vector(int length, Random random) => [.. Enumerable.Range(0, length).Select(_ => random.NextDouble() - 0.5)];

    private static void ForEachEntry(Action<int, int> action)
    {
        for (int k = 0; k < Capacity * Capacity; k++)
        {
            action(k / Capacity, k % Capacity);
        }
    }

    private static void MakeDefinite(SmallMatrix matrix, Random random)
    {
        double[][] rows = [.. Enumerable.Range(0, Capacity).Select(_ => Vector(2 * Capacity, random))];
        ForEachEntry((i, j) => matrix[i, j] = Sum(2 * Capacity, k => rows[i][k] * rows[j][k]));
    }
}
