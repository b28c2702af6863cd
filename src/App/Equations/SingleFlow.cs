using PoroHpc.Physics;
using PoroHpc.Solvers;

namespace PoroHpc.Equations;

/// <summary>The <see cref="FlowSolver"/> of a model with one network, whose matrices have one value for each pair of vertices.</summary>
internal sealed class SingleFlow : FlowSolver
{
    private const double HarmlessRatio = 1e4;

    private readonly LinearSystem _solver;

    // The values of C + L, and of P.
    private readonly double[] _mass;
    private readonly double[] _values;

    // The row sums of C + L.
    private readonly double[] _lumpedMass;
    private Vec? _diagonal;

    public SingleFlow(BiotSystem system, bool hasFixedStress)
        : base(system, hasFixedStress)
    {
        Problem problem = system.Problem;
        _mass = system.Fluid.Storage;
        if (hasFixedStress)
        {
            _mass = MassMatrices.FixedStress(problem);
            Rows.Add(_mass, 1, system.Fluid.Storage);
        }
        _values = Session.LargeArray<double>(_mass.Length);
        _lumpedMass = new double[problem.Mesh.OwnedVertices];
        using (Vec ones = problem.Pressure.CreateVector())
        {
            ones.Local.Fill(1);
            MassMatrices.MultiplyAdd(problem, _mass, 1, ones.Local, _lumpedMass);
        }
        var kind = new SystemKind("pressure", "pressure_", Phase.Pressure, problem.Pressure, problem.Drains.IsFixed);
        _solver = new LinearSystem(system.Job, system.Options, kind, system.Tolerance, depth: 12);
    }

    public override ILinearSystem Solver => _solver;

    /// <summary>A solver for any mass matrix, given by its values.</summary>
    public static ILinearSystem NewMassSolver(BiotSystem system, double[] mass, bool[] isFixed, Phase phase)
    {
        var kind = new SystemKind("storage", "storage_", phase, system.Problem.Pressure, isFixed, "jacobi");
        var solver = new LinearSystem(system.Job, system.Options, kind, system.Tolerance, depth: 1);
        solver.SetMatrix((double[])mass.Clone());
        return solver;
    }

    public override void AddContent(Vec pressure, Vec content) =>
        MassMatrices.MultiplyAdd(System.Problem, _mass, 1, pressure.Local, content.Owned);

    public override double ContentNorm(Vec pressure) => System.Norms.Weighted(_lumpedMass, pressure);

    // It does not if rows of P differ widely, or are far larger than what a vertex is sure to store: a sealed body's mean
    // pressure then hardly shows in it.
    public override bool IsResidualConclusive(Confinement confinement)
    {
        Vec diagonal = _diagonal ??= System.NewPressure();
        _solver.GetDiagonal(diagonal);
        ReadOnlySpan<double> entries = diagonal.Owned;
        bool[] isFixed = System.Problem.Drains.IsFixed;
        double largest = 0;
        for (int vertex = 0; vertex < entries.Length; vertex++)
        {
            largest = isFixed[vertex]
                ? largest
                : Math.Max(largest, entries[vertex] / _solver.Scale / _lumpedMass[vertex]);
        }
        double overStorage = System.Job.World.Reduce(largest, Reduction.Max) / confinement.Likely;
        return Math.Max(overStorage, _solver.Contrast) <= HarmlessRatio;
    }

    public override ILinearSystem NewMassSolver(bool[] isFixed, Phase phase, double binding) =>
        NewMassSolver(System, _mass, isFixed, phase);

    protected override IOperator NewFixedStress() =>
        new AssembledOperator(
            System.Job.Own(Mat.Create(System.Problem.Pressure.Pattern, MassMatrices.FixedStress(System.Problem)))
        );

    protected override void SetMatrix(double weight, bool isSteady)
    {
        System
            .Fluid.Conductions[0]
            .Combine(isSteady ? null : _mass, weight, _values, System.Problem.Leaks?.Conductances);
        _solver.SetMatrix(_values, weight);
    }
}
