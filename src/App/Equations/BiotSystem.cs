using PoroHpc.Physics;
using PoroHpc.Solvers;

namespace PoroHpc.Equations;

/// <summary>
/// Biot's equations on a mesh, for a problem that has been found well posed:
/// <code>
/// A u − Dᵀp = f        ∂t(D u + C p) + B(u) p = g
/// </code>
/// It owns the operators and the loads, and knows no scheme. The unknowns count from the <see cref="Reference"/> state.
/// Every method is collective.
/// </summary>
internal sealed class BiotSystem
{
    // D and C summed over their rows: the fluid that a unit of each unknown adds to the whole body.
    private readonly Fields _fluidPerUnknown;

    public BiotSystem(Job job, Problem problem, PetscOptions options, double tolerance)
    {
        using Phases.Scope phase = job.Phases.Enter(Phase.Assembly);
        Job = job;
        Problem = problem;
        Options = options;
        Tolerance = tolerance;
        var checks = new WellPosedness(job.World, problem);
        checks.CheckSupports();
        // A comes first, because its assembly needs the most memory.
        LinearSystem stiffness = AssembleStiffness();
        Forcing = new Forcing(job, problem);
        Mat divergence = job.Own(AssembleDivergence());
        Reference = new ReferenceState(job, problem);
        Fluid = new FluidBalance(job, problem, Reference, divergence);
        _fluidPerUnknown = SumRows(divergence);
        HasUndrainedResponse = checks.CheckPressure(_fluidPerUnknown.Displacement.Owned);
        Momentum = new MomentumBalance(job, problem, stiffness, divergence);
        DrainedVertices = [.. Enumerable.Range(0, problem.Drains.IsFixed.Length).Where(v => problem.Drains.IsFixed[v])];
        Norms = new FieldNorms(job, problem);
        Noise = new NoiseLevels(job.World, problem, Reference, tolerance);
    }

    public Job Job { get; }

    public Problem Problem { get; }

    public PetscOptions Options { get; }

    /// <summary>The relative residual of the linear solves.</summary>
    public double Tolerance { get; }

    public Forcing Forcing { get; }

    public ReferenceState Reference { get; }

    public MomentumBalance Momentum { get; }

    public FluidBalance Fluid { get; }

    public FieldNorms Norms { get; }

    public NoiseLevels Noise { get; }

    /// <summary>The local vertices whose pressure is prescribed.</summary>
    public int[] DrainedVertices { get; }

    /// <summary>Whether the pressure is determined even while no fluid can drain.</summary>
    public bool HasUndrainedResponse { get; }

    /// <summary>A zero vector with a value for each vertex, which lasts as long as the job.</summary>
    public Vec NewPressure() => Job.Own(_fluidPerUnknown.Pressure.Similar());

    public Vec NewDisplacement() => Job.Own(_fluidPerUnknown.Displacement.Similar());

    public Fields NewFields() => new(NewDisplacement(), NewPressure());

    /// <summary>Writes the data at a time, as changes from the reference state.</summary>
    public void EvaluateLoads(double time, LoadVectors loads)
    {
        Forcing.Evaluate(time, loads);
        Reference.Subtract(loads, DrainedVertices);
    }

    /// <summary>Writes the prescribed pressures, ghosts included, and leaves the others.</summary>
    public void PrescribePressure(LoadVectors loads, Vec pressure)
    {
        ReadOnlySpan<double> given = loads.Prescribed.Pressure.Local;
        Span<double> values = pressure.Local;
        foreach (int vertex in DrainedVertices)
        {
            values[vertex] = given[vertex];
        }
    }

    /// <summary>This rank's share of the fluid that the whole body holds in a state: the sum of D u + C p.</summary>
    public double HeldFluid(Fields fields) =>
        Rows.Dot(_fluidPerUnknown.Displacement.Owned, fields.Displacement.Owned)
        + Rows.Dot(_fluidPerUnknown.Pressure.Owned, fields.Pressure.Owned);

    private LinearSystem AssembleStiffness()
    {
        var kind = new SystemKind("elasticity", "elasticity_", Phase.Elasticity, Problem.Displacement, Problem.Supports.IsFixed);
        var system = new LinearSystem(Job, Options, kind, Tolerance, depth: 14);
        using (Scratch values = ElasticityOperator.Assemble(Problem))
        {
            system.SetMatrix(values.Values);
        }
        system.Freeze();
        Memory.Recycle(Problem.Mesh.CellCount);
        return system;
    }

    private Mat AssembleDivergence()
    {
        (MatPattern pattern, Scratch values) = DivergenceOperator.Assemble(Problem);
        using (values)
        {
            return Mat.Create(pattern, values.Values);
        }
    }

    private Fields SumRows(Mat divergence)
    {
        var sums = Fields.Create(Job, Problem);
        using Vec ones = sums.Pressure.Similar();
        ones.Local.Fill(1);
        divergence.MultiplyTransposed(ones, sums.Displacement);
        MassMatrices.MultiplyAdd(Problem, Fluid.Storage, 1, ones.Local, sums.Pressure.Owned);
        return sums;
    }
}
