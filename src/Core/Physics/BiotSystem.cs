using PoroHpc.Linear;
using PoroHpc.Models;

namespace PoroHpc.Physics;

/// <summary>
/// Biot's equations on a mesh, for one stage of a problem that has been found well posed:
/// <code>
/// A u − Dᵀp = f        ∂t(D u + C p) + B(u) p = g
/// </code>
/// A is the elastic stiffness, D = ∫ α q div u, C = ∫ p q / M and B = ∫ (κ/η) ∇p·∇q. f holds the forces, and g the fluid supply.
/// A network is one pore system of a model with several. Then p holds all their pressures, and B the transfers between them too.
/// Heat enters as a load: see <see cref="HeatBalance"/>.
/// It owns the operators and the loads, and knows no scheme. The unknowns count from the <see cref="Reference"/> state.
/// Every method is collective.
/// </summary>
internal sealed class BiotSystem
{
    // From this ratio of shear moduli on, as between concrete and clay, multigrid must keep the materials apart.
    private const double StiffContrast = 300;

    // D and C summed over their rows: the fluid that a unit of each unknown adds to the whole body.
    private readonly Fields _fluidPerUnknown;
    private readonly int _ownedDrains;

    public BiotSystem(Job job, Problem problem, PetscOptions options, SolverSettings solver, Construction construction)
    {
        using Phases.Scope phase = job.Phases.Enter(Phase.Assembly);
        Job = job;
        Problem = problem;
        Solvers = new SolverContext(job, options, solver.Tolerance);
        Construction = construction;
        HasGivenTolerance =
            solver.GivenTolerance is not null || Array.Exists(["elasticity_", "pressure_", "coupled_"], options.HasToleranceFor);
        MaySolveLoosely = !HasGivenTolerance && problem.Displacement.GlobalUnknowns >= solver.LargeSystem;
        var checks = new WellPosedness(job.World, problem);
        checks.CheckSupports();
        double shearContrast = problem.Materials.ShearContrast(job.World);
        // A comes first, because its assembly needs the most memory.
        LinearSystem stiffness = AssembleStiffness(hasStiffParts: shearContrast > StiffContrast);
        Forcing = new Forcing(job, problem);
        RowBlockMatrix divergence = AssembleDivergence();
        Reference = new ReferenceState(job, problem, construction);
        Heat = Reference.Temperature is { } initial ? new HeatBalance(Solvers, problem, initial) : null;
        Fluid = new FluidBalance(job, problem, Reference, divergence, Heat?.Current);
        _fluidPerUnknown = SumRows(divergence);
        UndrainedLevels = checks.CheckLevels(_fluidPerUnknown.Displacement.Owned);
        Momentum = new MomentumBalance(job, problem, stiffness, divergence);
        DrainedUnknowns = [.. Enumerable.Range(0, problem.Drains.IsFixed.Length).Where(v => problem.Drains.IsFixed[v])];
        _ownedDrains = DrainedUnknowns.Count(unknown => unknown < problem.Pressure.OwnedUnknowns);
        Norms = new FieldNorms(job, problem);
        Noise = new NoiseLevels(job.World, problem, Reference, Heat, Tolerance);
    }

    public Job Job { get; }

    public Problem Problem { get; }

    public SolverContext Solvers { get; }

    /// <summary>The relative residual of the linear solves.</summary>
    public double Tolerance => Solvers.Tolerance;

    /// <summary>
    /// Whether a scheme may stop where its promise needs no more. It may unless the user has set a tolerance,
    /// or the model is so small that nothing is gained. Results then agree to that tolerance whatever the
    /// ranks and restarts.
    /// </summary>
    public bool MaySolveLoosely { get; }

    /// <summary>Whether the user has said how far solves must go.</summary>
    public bool HasGivenTolerance { get; }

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

    /// <summary>
    /// Writes the true residuals of a step for fields with their prescribed values. It balances the plates, and fills in the
    /// solution's content, reactions and inflows.
    /// </summary>
    /// <param name="isFinal">Whether only the latter is wanted, which spares the product with A.</param>
    public void Residual(in StepEquations step, StepSolution solution, Fields residual, bool isFinal = false)
    {
        using Phases.Scope phase = Job.Phases.Enter(Phase.Coupled);
        Fields fields = solution.Fields;
        Momentum.BalancePlates(step.Loads, fields);
        fields.UpdateGhosts();
        Momentum.Residual(step.Loads, fields, isFinal ? null : residual.Displacement, solution.Reactions, solution.Content);
        Fluid.AddStored(fields.Pressure, solution.Content);
        Fluid.Residual(step, fields.Pressure, solution.Content, residual.Pressure);
        ReadOnlySpan<double> surplus = residual.Pressure.Owned;
        foreach (int unknown in DrainedUnknowns.AsSpan(0, _ownedDrains))
        {
            solution.DrainInflows[unknown] = -surplus[unknown];
        }
    }

    /// <summary>This rank's part of the fluid that the whole body holds in a state: the sum of D u + C p.</summary>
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
            Restraints: Problem.Supports.Directions
        )
        {
            HasFlatQuadraticCells = Problem.Discretization.DisplacementOrder == 2 && Problem.Geometry.HasFlatCells(Job.World),
        };
        void Assemble(Action<Span<double>> read)
        {
            using Phases.Scope phase = Job.Phases.Enter(Phase.Assembly);
            using Scratch values = ElasticityOperator.Assemble(Problem);
            read(values.Values);
        }
        var matrix = new AssembledMatrix(Solvers, kind, Assemble, isConstant: !Problem.Model.HasChangingStiffness);
        matrix.Update();
        Memory.Recycle(Problem.Mesh.CellCount);
        return new LinearSystem(matrix, depth: 14);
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
