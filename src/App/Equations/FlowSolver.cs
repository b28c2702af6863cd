using PoroHpc.Physics;
using PoroHpc.Solvers;

namespace PoroHpc.Equations;

/// <summary>
/// Solves with P = C + L + τB: the mass balance on its own, where the mass matrix L stands in for the skeleton's
/// response. L is zero in the semi-explicit scheme, and the fixed-stress term in all others. Every method is collective.
/// </summary>
internal sealed class FlowSolver
{
    private const double HarmlessRatio = 1e4;

    private readonly BiotSystem _system;

    // The values of C + L, and of P.
    private readonly double[] _mass;
    private readonly double[] _values;

    // The row sums of C + L.
    private readonly double[] _lumpedMass;
    private (long Version, double Weight, bool IsSteady) _inMatrix = (-1, 0, false);
    private Mat? _fixedStress;
    private Vec? _diagonal;

    public FlowSolver(BiotSystem system, bool hasFixedStress)
    {
        using Phases.Scope phase = system.Job.Phases.Enter(Phase.Assembly);
        _system = system;
        Problem problem = system.Problem;
        HasFixedStress = hasFixedStress;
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
        Solver = new LinearSystem(system.Job, system.Options, kind, system.Tolerance, depth: 12);
    }

    /// <summary>Holds P, as of the last <see cref="Prepare"/>.</summary>
    public LinearSystem Solver { get; }

    public bool HasFixedStress { get; }

    /// <summary>L as a matrix of its own, which only coupled solves need. Null if it is zero.</summary>
    public Mat? FixedStress =>
        HasFixedStress
            ? _fixedStress ??= _system.Job.Own(
                Mat.Create(_system.Problem.Pressure.Pattern, MassMatrices.FixedStress(_system.Problem))
            )
            : null;

    /// <summary>Brings P up to date with a step's weight τ, and with the permeability as it is frozen.</summary>
    public void Prepare(double weight) => SetMatrix(weight, isSteady: false);

    /// <summary>Makes P the conduction B alone.</summary>
    public void PrepareSteady() => SetMatrix(1, isSteady: true);

    /// <summary>content += (C + L) p. The pressure needs current ghosts.</summary>
    public void AddContent(Vec pressure, Vec content) =>
        MassMatrices.MultiplyAdd(_system.Problem, _mass, 1, pressure.Local, content.Owned);

    /// <summary>Roughly the Euclidean norm of (C + L) p.</summary>
    public double ContentNorm(Vec pressure) => _system.Norms.Weighted(_lumpedMass, pressure);

    /// <summary>
    /// Whether a small residual, scaled by the diagonal of P, proves a small error. It does not if rows of P differ widely,
    /// or are far larger than what a vertex is sure to store: a sealed body's mean pressure then hardly shows in it.
    /// </summary>
    public bool IsResidualConclusive(Confinement confinement)
    {
        Vec diagonal = _diagonal ??= _system.NewPressure();
        Solver.GetDiagonal(diagonal);
        ReadOnlySpan<double> entries = diagonal.Owned;
        bool[] isFixed = _system.Problem.Drains.IsFixed;
        double largest = 0;
        for (int vertex = 0; vertex < entries.Length; vertex++)
        {
            largest = isFixed[vertex]
                ? largest
                : Math.Max(largest, entries[vertex] / Solver.Scale / _lumpedMass[vertex]);
        }
        double overStorage = _system.Job.World.Reduce(largest, Reduction.Max) / confinement.Likely;
        return Math.Max(overStorage, Solver.Contrast) <= HarmlessRatio;
    }

    /// <summary>A solver for C + L alone, under the prefix storage_.</summary>
    /// <param name="isFixed">For each local vertex, whether its pressure is given.</param>
    public LinearSystem NewMassSolver(bool[] isFixed, Phase phase) => NewMassSolver(_system, _mass, isFixed, phase);

    /// <summary>The same for any mass matrix, given by its values.</summary>
    public static LinearSystem NewMassSolver(BiotSystem system, double[] mass, bool[] isFixed, Phase phase)
    {
        var kind = new SystemKind("storage", "storage_", phase, system.Problem.Pressure, isFixed, "jacobi");
        var solver = new LinearSystem(system.Job, system.Options, kind, system.Tolerance, depth: 1);
        solver.SetMatrix((double[])mass.Clone());
        return solver;
    }

    private void SetMatrix(double weight, bool isSteady)
    {
        if (_inMatrix == (_system.Fluid.Version, weight, isSteady))
        {
            return;
        }
        using Phases.Scope phase = _system.Job.Phases.Enter(Phase.Permeability);
        _system.Fluid.Combine(isSteady ? null : _mass, weight, _values);
        Solver.SetMatrix(_values);
        _inMatrix = (_system.Fluid.Version, weight, isSteady);
    }
}
