using PoroHpc.Physics;
using PoroHpc.Physics.Networks;
using PoroHpc.Solvers;
using PoroHpc.Solvers.Networks;

namespace PoroHpc.Equations;

/// <summary>The <see cref="FlowSolver"/> of a model with several networks. B holds the transfers, and all pressures are solved together.</summary>
internal sealed class NetworkFlow : FlowSolver
{
    private const double LongerThanAnyStep = 1e300;

    // C + L, and P.
    private readonly NetworkMatrix _mass;
    private readonly NetworkMatrix _matrix;
    private readonly NetworkSystem _solver;
    private readonly Vec _content;
    private int _jumpsInMatrix;

    public NetworkFlow(BiotSystem system, bool hasFixedStress)
        : base(system, hasFixedStress)
    {
        Problem problem = system.Problem;
        NetworkMatrix storage = system.Fluid.NetworkStorage!;
        _mass = hasFixedStress ? storage.PlusSkeleton(MassMatrices.FixedStressWeight) : storage;
        _matrix = storage.Similar();
        _content = system.NewPressure();
        var kind = new SystemKind(
            "pressure",
            "pressure_",
            Phase.Pressure,
            problem.Pressure,
            problem.Drains.IsFixed,
            HasNetworks: true
        );
        _solver = new NetworkSystem(
            system.Job,
            system.Options,
            kind,
            new NetworkLayout(problem.Scalars, TypicalConduction),
            _matrix,
            system.Tolerance
        );
    }

    public override ILinearSystem Solver => _solver;

    private Transfers Binding => field ??= Transfers.Binding(System.Problem);

    /// <summary>A solver for any mass matrix.</summary>
    public static ILinearSystem NewMassSolver(BiotSystem system, NetworkMatrix mass, bool[] isFixed, Phase phase)
    {
        Problem problem = system.Problem;
        var kind = new SystemKind("storage", "storage_", phase, problem.Pressure, isFixed, HasNetworks: true);
        var solver = new NetworkSystem(
            system.Job,
            system.Options,
            kind,
            new NetworkLayout(problem.Scalars, Typical: null),
            mass,
            system.Tolerance
        );
        solver.Refresh(weight: 1);
        return solver;
    }

    public override void AddContent(Vec pressure, Vec content) => _mass.MultiplyAdd(pressure.Local, content.Owned);

    public override double ContentNorm(Vec pressure)
    {
        _content.Clear();
        AddContent(pressure, _content);
        return _solver.Norm(_content.Owned);
    }

    // The differences between the pressures, or their mean, can have far less stiffness than the diagonal shows.
    public override bool IsResidualConclusive(Confinement confinement) => false;

    public override ILinearSystem NewMassSolver(bool[] isFixed, Phase phase, double binding)
    {
        NetworkMatrix mass = _mass.PlusSkeleton(0);
        mass.Transfers = Binding;
        mass.TransferWeight = binding;
        return NewMassSolver(System, mass, isFixed, phase);
    }

    public override void AddBinding(double factor, Vec pressure, Vec content) =>
        Binding.AddOutflow(factor, pressure.Local, content.Owned);

    protected override IOperator NewFixedStress() =>
        new NetworkOperator(
            _mass.Similar().PlusSkeleton(MassMatrices.FixedStressWeight),
            System.Problem.Pressure.Pattern
        );

    protected override void SetMatrix(double weight, bool isSteady)
    {
        _matrix.Combine(isSteady ? null : _mass, weight, System.Fluid.Conductions);
        int jumps = System.Fluid.TransferLimits?.Jumps ?? 0;
        _solver.Refresh(isSteady ? LongerThanAnyStep : weight, hasJumped: jumps != _jumpsInMatrix);
        _jumpsInMatrix = jumps;
    }

    // The sum of the networks' conductions, each over the geometric mean of its diagonal, so that all shape the interpolation.
    private double[] TypicalConduction()
    {
        MatPattern pattern = System.Problem.Scalars.Pattern;
        int[] diagonals = pattern.Diagonals();
        double[] sum = new double[pattern.ValueCount];
        double[] own = new double[sum.Length];
        foreach (ConductionOperator conduction in System.Fluid.Conductions)
        {
            conduction.Combine(mass: null, 1, own);
            double[] exponents =
            [
                .. diagonals.Where(entry => own[entry] > 0).Select(entry => (double)Math.ILogB(own[entry])),
            ];
            double[] totals = [exponents.Sum(), exponents.Length];
            System.Job.World.Reduce(totals, Reduction.Sum);
            Rows.Add(sum, Math.Pow(2, -totals[0] / Math.Max(1, totals[1])), own);
        }
        // GAMG needs a definite matrix, also at vertices without a cell.
        Array.ForEach(diagonals, entry => sum[entry] = sum[entry] > 0 ? (1 + 1e-8) * sum[entry] : 1);
        return sum;
    }

    private sealed class NetworkOperator(NetworkMatrix matrix, MatPattern pattern) : IOperator
    {
        public void Multiply(Vec x, Vec product)
        {
            x.UpdateGhosts();
            product.Clear();
            matrix.MultiplyAdd(x.Local, product.Owned);
        }

        public Mat ScaledCopy(Vec left, Vec right)
        {
            using Mat whole = Mat.Create(pattern, matrix.Blocks());
            return whole.ScaledCopy(left, right);
        }
    }
}
