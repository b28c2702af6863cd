using PoroHpc.Cases;
using PoroHpc.Interop;
using PoroHpc.Runs;

namespace PoroHpc.Tests.Units;

internal sealed class InteropTests : Sandbox
{
    private static readonly MatPattern s_pattern = new([0, 2, 5, 7], [0, 1, 0, 1, 2, 1, 2], 3, [], 1, 1);

    [Test]
    public void ASolveSeesValuesThatWereRefreshedInPlace() =>
        Assert.That(
            InProcess.With(_ =>
            {
                using Mat matrix = Mat.Create(s_pattern, [1, 1, 1, 1, 1, 1, 1]);
                matrix.Fill(s_pattern, [2, -1, -1, 2, -1, -1, 2], 0.5);
                using Vec rhs = Vec.Create(3, 1, []);
                using Vec x = rhs.Similar();
                rhs.Owned.Fill(1);
                using var solver = new Ksp("test_");
                solver.SetOperators(matrix, matrix);
                solver.Solve(rhs, x, 1e-12, 10);
                return x.Owned.ToArray();
            }),
            Is.EqualTo(new[] { 3, 4, 3 }).Within(1e-10)
        );

    // Three iterations leave only round-off.
    [TestCase(0, ExpectedResult = 3)]
    [TestCase(2, ExpectedResult = 2)]
    [TestCase(9, ExpectedResult = 3)]
    public int ASolveEndsAfterEnoughIterationsUnlessItIsExactSooner(int enough) =>
        InProcess.With(_ =>
        {
            using Mat matrix = Mat.Create(s_pattern, [4, -1, -1, 4, -1, -1, 4]);
            using Vec rhs = Vec.Create(3, 1, []);
            using Vec x = rhs.Similar();
            ((double[])[1, 2, 4]).CopyTo(rhs.Owned);
            using var solver = new Ksp("least_");
            solver.SetOperators(matrix, matrix);
            solver.UseShell(3, (from, to) => from.CopyTo(to));
            return solver.Solve(rhs, x, 1e-14, 10, enough, watcher: null).Iterations;
        });

    [Test]
    public void PetscErrorsCarryPetscsText() =>
        Assert.That(
            () =>
                InProcess.With(_ =>
                {
                    using Vec a = Vec.Create(3, 1, []);
                    using Vec b = Vec.Create(4, 1, []);
                    return a.Dot(b);
                }),
            Throws.TypeOf<PetscException>().With.Message.Contains("Incompatible vector")
        );

    [Test]
    public void AnExceptionInACallbackReachesTheCaller() =>
        Assert.That(
            () =>
                InProcess.With(_ =>
                {
                    using Mat shell = Mat.CreateShell(3, (_, _) => throw new TimeoutException("from the callback"));
                    using Vec rhs = Vec.Create(3, 1, []);
                    using Vec x = rhs.Similar();
                    rhs.Owned.Fill(1);
                    using var solver = new Ksp("shell_");
                    solver.SetOperators(shell, shell);
                    solver.UseShell(3, (from, to) => from.CopyTo(to));
                    return solver.Solve(rhs, x, 1e-8, 10);
                }),
            Throws.TypeOf<TimeoutException>()
        );

    [Test]
    public void ADisposedVectorRefusesUse() =>
        Assert.That(
            () =>
                InProcess.With(_ =>
                {
                    var vector = Vec.Create(3, 1, []);
                    vector.Dispose();
                    vector.Dispose();
                    return vector.Owned[0];
                }),
            Throws.TypeOf<ObjectDisposedException>()
        );

    [Category("Slow")]
    [TestCase("square", "time.scheme=semi-explicit")]
    [TestCase("square", "time.scheme=implicit")]
    [TestCase("mandel", "time.order=2")]
    public void TheTimeLoopAllocatesNothingOfTheSizeOfAField(string example, string setting)
    {
        const int Cells = 60;
        var meter = new Meter();
        CaseFile file = CaseFile
            .Load(Example(example))
            .With($"mesh.box.cells=[{Cells},{Cells}]", "time.steps=100", "output.fields=none", setting);
        RunResult result = InProcess.With(host =>
            Runs.Run.Execute(host, new RunRequest(file, At("out"), Progress: meter))
        );
        Assert.That(result.Failure, Is.Null);
        // The median leaves out the steps that compress the bases.
        double bytes = Median(Enumerable.Range(51, 50).Select(step => (double)(meter.Bytes[step] - meter.Bytes[step - 1])));
        Assert.That(bytes, Is.LessThan(Cells * Cells * sizeof(double)));
    }

    private sealed class Meter : IProgressView
    {
        public long[] Bytes { get; } = new long[101];

        public void Show(int step, double time, double fraction) =>
            Bytes[step] = GC.GetAllocatedBytesForCurrentThread();
    }
}
