using PoroHpc.Elements;
using PoroHpc.Physics;
using PoroHpc.Solvers;
using PoroHpc.Solvers.Kernels;

namespace PoroHpc.Equations;

/// <summary>
/// Biot's equations on a mesh, for one stage of a problem that has been found well posed:
/// <code>
/// A u − Dᵀp = f        ∂t(D u + C p) + B(u) p = g
/// </code>
/// With networks, p holds all their pressures, and B the transfers too. Heat enters as a load: see <see cref="HeatBalance"/>.
/// It owns the operators and the loads, and knows no scheme. The unknowns count from the <see cref="Reference"/> state.
/// Every method is collective.
/// </summary>
internal sealed class BiotSystem
{
    public const long FewestToSave = 10_000;

    // From this ratio of shear moduli on, as between concrete and clay, multigrid must keep the materials apart.
    private const double StiffContrast = 300;

    // D and C summed over their rows: the fluid that a unit of each unknown adds to the whole body.
    private readonly Fields _fluidPerUnknown;

    /// <param name="fewestToSave">See <see cref="MaySolveLoosely"/>.</param>
    public BiotSystem(
        Job job,
        Problem problem,
        PetscOptions options,
        SolverSettings solver,
        Construction construction,
        long fewestToSave = FewestToSave
    )
    {
        using Phases.Scope phase = job.Phases.Enter(Phase.Assembly);
        Job = job;
        Problem = problem;
        Options = options;
        Construction = construction;
        Tolerance = solver.Tolerance;
        MaySolveLoosely =
            solver.GivenTolerance is null
            && !options.HasToleranceFor("elasticity_")
            && !options.HasToleranceFor("pressure_")
            && !options.HasToleranceFor("coupled_")
            && problem.Displacement.GlobalUnknowns >= fewestToSave;
        var checks = new WellPosedness(job.World, problem);
        checks.CheckSupports();
        (double shearContrast, StiffnessContrast) = problem.Materials.Contrasts(job.World);
        // A comes first, because its assembly needs the most memory.
        LinearSystem stiffness = AssembleStiffness(hasStiffParts: shearContrast > StiffContrast);
        Forcing = new Forcing(job, problem);
        RowBlockMatrix divergence = AssembleDivergence();
        Reference = new ReferenceState(job, problem, construction);
        Heat = Reference.Temperature is { } initial ? new HeatBalance(job, problem, options, Tolerance, initial) : null;
        Fluid = new FluidBalance(job, problem, Reference, divergence, Heat?.Current);
        _fluidPerUnknown = SumRows(divergence);
        UndrainedLevels = checks.CheckLevels(_fluidPerUnknown.Displacement.Owned);
        Momentum = new MomentumBalance(job, problem, stiffness, divergence);
        DrainedUnknowns = [.. Enumerable.Range(0, problem.Drains.IsFixed.Length).Where(v => problem.Drains.IsFixed[v])];
        Norms = new FieldNorms(job, problem);
        Noise = new NoiseLevels(job.World, problem, Reference, Heat, Tolerance);
    }

    public Job Job { get; }

    public Problem Problem { get; }

    public PetscOptions Options { get; }

    /// <summary>The relative residual of the linear solves.</summary>
    public double Tolerance { get; }

    /// <summary>
    /// Whether a scheme may stop a solve where its iteration needs no more. It may unless the user has set a tolerance,
    /// or the model is so small that nothing is gained. Results then agree to that tolerance whatever the
    /// ranks and restarts.
    /// </summary>
    public bool MaySolveLoosely { get; }

    /// <summary>The largest λ + 2μ over the smallest μ.</summary>
    public double StiffnessContrast { get; }

    public Construction Construction { get; }

    public Forcing Forcing { get; }

    public ReferenceState Reference { get; }

    public MomentumBalance Momentum { get; }

    public FluidBalance Fluid { get; }

    /// <summary>Null in a model without heat.</summary>
    public HeatBalance? Heat { get; }

    public FieldNorms Norms { get; }

    public NoiseLevels Noise { get; }

    /// <summary>The local unknowns of the pressure that are prescribed.</summary>
    public int[] DrainedUnknowns { get; }

    public UndrainedLevels UndrainedLevels { get; }

    /// <summary>A zero vector with a value for each network at each vertex, which lasts as long as the job.</summary>
    public Vec NewPressure() => Job.Own(_fluidPerUnknown.Pressure.Similar());

    public Vec NewDisplacement() => Job.Own(_fluidPerUnknown.Displacement.Similar());

    public Fields NewFields() => new(NewDisplacement(), NewPressure());

    /// <summary>Writes the data at a time, as changes from the reference state.</summary>
    public void EvaluateLoads(double time, LoadVectors loads)
    {
        Forcing.Evaluate(time, loads);
        Reference.Subtract(loads, DrainedUnknowns);
        Heat?.Evaluate(time, loads.Heat!);
    }

    /// <summary>Writes g alone, in the same way.</summary>
    public void EvaluateSupply(double time, Vec supply)
    {
        Forcing.EvaluateSupply(time, supply);
        Reference.SubtractLeakage(supply);
    }

    /// <summary>Writes the prescribed pressures, ghosts included, and leaves the others.</summary>
    public void PrescribePressure(LoadVectors loads, Vec pressure)
    {
        ReadOnlySpan<double> given = loads.Prescribed.Pressure.Local;
        Span<double> values = pressure.Local;
        foreach (int unknown in DrainedUnknowns)
        {
            values[unknown] = given[unknown];
        }
    }

    /// <summary>This rank's share of the fluid that the whole body holds in a state: the sum of D u + C p.</summary>
    public double HeldFluid(Fields fields) =>
        Rows.Dot(_fluidPerUnknown.Displacement.Owned, fields.Displacement.Owned)
        + Rows.Dot(_fluidPerUnknown.Pressure.Owned, fields.Pressure.Owned);

    private LinearSystem AssembleStiffness(bool hasStiffParts)
    {
        var kind = new SystemKind(
            "elasticity",
            "elasticity_",
            Phase.Elasticity,
            Problem.Displacement,
            Problem.Supports.IsFixed,
            HasStiffParts: hasStiffParts,
            RowWeights: NodalAreas.Inverses(Problem.Displacement, Problem.Geometry),
            Restraints: Problem.Rollers?.Directions
        );
        var system = new LinearSystem(Job, Options, kind, Tolerance, depth: 14);
        using (Scratch values = ElasticityOperator.Assemble(Problem))
        {
            system.SetMatrix(values.Values);
        }
        system.Freeze();
        Memory.Recycle(Problem.Mesh.CellCount);
        return system;
    }

    private RowBlockMatrix AssembleDivergence()
    {
        (MatPattern pattern, Scratch values) = DivergenceOperator.Assemble(Problem, Problem.Materials.Fluids);
        return new RowBlockMatrix(Job, pattern, Job.Own(values));
    }

    private Fields SumRows(RowBlockMatrix divergence)
    {
        var sums = Fields.Create(Job, Problem);
        using Vec ones = sums.Pressure.Similar();
        ones.Local.Fill(1);
        divergence.MultiplyTransposed(ones, sums.Displacement);
        Fluid.AddStored(ones, sums.Pressure);
        return sums;
    }
}
