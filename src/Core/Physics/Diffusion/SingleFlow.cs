using PoroHpc.Linear;
using PoroHpc.Models;

namespace PoroHpc.Physics;

/// <summary>The <see cref="FlowSolver"/> of a model with one network, whose matrices have one value for each pair of vertices.</summary>
internal sealed class SingleFlow : FlowSolver
{
    // The values of C + L, and of P.
    private readonly double[] _mass;
    private readonly double[] _values;

    // The row sums of C + L.
    private readonly double[] _lumpedMass;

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
        Solver = new LinearSystem(new AssembledMatrix(system.Job, system.Options, kind, system.Tolerance, Assemble), depth: 12);
    }

    public override LinearSystem Solver { get; }

    /// <summary>A solver for any mass matrix, given by its values.</summary>
    public static LinearSystem NewMassSolver(BiotSystem system, double[] mass, bool[] isFixed, Phase phase)
    {
        var kind = new SystemKind("storage", "storage_", phase, system.Problem.Pressure, isFixed, "jacobi");
        return new LinearSystem(AssembledMatrix.Of(system.Job, system.Options, kind, system.Tolerance, mass));
    }

    public override void AddContent(Vec pressure, Vec content) =>
        MassMatrices.MultiplyAdd(System.Problem, _mass, 1, pressure.Local, content.Owned);

    public override double ContentNorm(Vec pressure) => System.Norms.Weighted(_lumpedMass, pressure);

    public override LinearSystem NewUndrainedSolver(bool[] isFixed) => NewMassSolver(System, _mass, isFixed, Phase.Coupled);

    public override Mat NewFixedStress() =>
        Mat.Create(System.Job.World, System.Problem.Pressure.Pattern, MassMatrices.FixedStress(System.Problem));

    private void Assemble(Action<Span<double>> read)
    {
        ConductionOperator conduction = System.Fluid.Conductions[0];
        conduction.Combine(IsSteady ? null : _mass, Solver.Matrix.Weight, _values, System.Problem.Leaks?.Conductances);
        read(_values);
    }
}
