using PoroHpc.Linear;
using PoroHpc.Models;

namespace PoroHpc.Physics;

/// <summary>The <see cref="FlowSolver"/> of a model with several networks. B holds the transfers, and all pressures are solved together.</summary>
internal sealed class NetworkFlow : FlowSolver
{
    // C + L, and P.
    private readonly NetworkMatrix _mass;
    private readonly NetworkMatrix _matrix;
    private readonly Vec _content;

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
        Solver = new LinearSystem(
            new NetworkOperator(system.Solvers, kind, problem.Scalars, _matrix, TypicalConduction)
        );
    }

    public override LinearSystem Solver { get; }

    // A guess that meets the solver's tolerance can still be far off in a small network.
    public override double LeastGain => 1e-3;

    private Transfers Binding => field ??= Transfers.Binding(System.Problem);

    /// <summary>A solver for any mass matrix.</summary>
    public static LinearSystem NewMassSolver(BiotSystem system, NetworkMatrix mass, bool[] isFixed, Phase phase)
    {
        Problem problem = system.Problem;
        var kind = new SystemKind("storage", "storage_", phase, problem.Pressure, isFixed, "pbjacobi", HasNetworks: true);
        var matrix = new NetworkOperator(system.Solvers, kind, problem.Scalars, mass, typical: null);
        matrix.Update();
        return new LinearSystem(matrix);
    }

    public override void AddContent(Vec pressure, Vec content) => _mass.MultiplyAdd(pressure.Local, content.Owned);

    public override double ContentNorm(Vec pressure)
    {
        _content.Clear();
        AddContent(pressure, _content);
        return Solver.Matrix.Norm(_content);
    }

    public override LinearSystem NewUndrainedSolver(bool[] isFixed)
    {
        NetworkMatrix mass = _mass.PlusSkeleton(0);
        mass.Transfers = Binding;
        mass.TransferWeight = 1;
        return NewMassSolver(System, mass, isFixed, Phase.Coupled);
    }

    public override void SubtractBinding(Vec pressure, Vec content) => Binding.AddOutflow(-1, pressure.Local, content.Owned);

    public override Mat NewFixedStress() =>
        Mat.Create(System.Job.World, System.Problem.Pressure.Pattern, _mass.Similar().PlusSkeleton(MassMatrices.FixedStressWeight).Blocks());

    protected override void Combine(double weight) => _matrix.Combine(IsSteady ? null : _mass, weight, System.Fluid.Conductions);

    // For each edge the weakest of the networks' conductions, each over the geometric mean of its diagonal. So aggregates end at
    // any network's barrier.
    private double[] TypicalConduction()
    {
        MatPattern pattern = System.Problem.Scalars.Pattern;
        int[] diagonals = pattern.Diagonals();
        double[] weakest = new double[pattern.ValueCount];
        double[] own = new double[weakest.Length];
        foreach (ConductionOperator conduction in System.Fluid.Conductions)
        {
            conduction.Combine(mass: null, 1, own);
            double[] exponents =
            [
                .. diagonals.Where(entry => own[entry] > 0).Select(entry => (double)Math.ILogB(own[entry])),
            ];
            double[] totals = [exponents.Sum(), exponents.Length];
            System.Job.World.Reduce(totals, Reduction.Sum);
            double scale = Math.Pow(2, -totals[0] / Math.Max(1, totals[1]));
            for (int k = 0; k < own.Length; k++)
            {
                double link = scale * own[k];
                weakest[k] = weakest[k] == 0 || link == 0 ? weakest[k] + link : Math.MinMagnitude(weakest[k], link);
            }
        }
        // Each row sums to a little more than zero, also at a vertex without a cell.
        foreach ((int row, int diagonal) in diagonals.Index())
        {
            weakest[diagonal] = 0;
            double sum = -weakest[pattern.RowStart[row]..pattern.RowStart[row + 1]].Sum();
            weakest[diagonal] = sum > 0 ? (1 + 1e-8) * sum : 1;
        }
        return weakest;
    }
}
