using PoroHpc.Linear;
using PoroHpc.Models;

namespace PoroHpc.Physics;

/// <summary>The <see cref="FlowSolver"/> of a model with one network, whose matrices have one value for each pair of vertices.</summary>
internal sealed class SingleFlow : FlowSolver
{
    private readonly Diffusion _diffusion;

    // The values of C + L.
    private readonly double[] _mass;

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
        var kind = new SystemKind("pressure", "pressure_", Phase.Pressure, problem.Pressure, problem.Drains.IsFixed);
        _diffusion = new Diffusion(system.Solvers, kind, problem, _mass, system.Fluid.Conductions[0], problem.Leaks?.Conductances, depth: 12);
        _lumpedMass = new double[problem.Mesh.OwnedVertices];
        using Vec ones = problem.Pressure.CreateVector();
        ones.Local.Fill(1);
        _diffusion.AddContent(1, ones, _lumpedMass);
    }

    public override LinearSystem Solver => _diffusion.Solver;

    /// <summary>A solver for any mass matrix, given by its values.</summary>
    public static LinearSystem NewMassSolver(BiotSystem system, double[] mass, bool[] isFixed, Phase phase)
    {
        var kind = new SystemKind("storage", "storage_", phase, system.Problem.Pressure, isFixed, "jacobi");
        return new LinearSystem(AssembledMatrix.Of(system.Solvers, kind, mass));
    }

    public override void AddContent(Vec pressure, Vec content) => _diffusion.AddContent(1, pressure, content.Owned);

    public override double ContentNorm(Vec pressure) => System.Norms.Weighted(_lumpedMass, pressure);

    public override LinearSystem NewUndrainedSolver(bool[] isFixed) => NewMassSolver(System, _mass, isFixed, Phase.Coupled);

    public override Mat NewFixedStress() =>
        Mat.Create(System.Job.World, System.Problem.Pressure.Pattern, MassMatrices.FixedStress(System.Problem));

    protected override void Combine(double weight) => _diffusion.IsSteady = IsSteady;
}
