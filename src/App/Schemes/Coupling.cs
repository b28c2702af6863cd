using PoroHpc.Physics;
using PoroHpc.Solvers;

namespace PoroHpc.Schemes;

/// <summary>The coupling strength ω, the largest eigenvalue of C⁻¹DA⁻¹Dᵀ. It is infinite where nothing is stored.</summary>
internal sealed class Coupling
{
    private const int MostSteps = 30;
    private const double SolveTolerance = 1e-3,
        Settled = 3e-3;

    private readonly Job _job;
    private readonly Equations _equations;

    /// <summary>Collective.</summary>
    public Coupling(Job job, Equations equations)
    {
        (_job, _equations) = (job, equations);
        CellMaterials materials = equations.Problem.Materials;
        Span<double> largest = [0, 0];
        for (int cell = 0; cell < equations.Problem.Mesh.CellCount; cell++)
        {
            double alpha = materials.Biot[cell],
                modulus = alpha == 0 ? 0 : 1 / materials.Storage[cell];
            largest[0] = double.MaxNative(
                largest[0],
                materials.Storage[cell] == 0 ? double.PositiveInfinity : materials.Compliance(cell) * modulus
            );
            largest[1] = double.MaxNative(largest[1], alpha * alpha * modulus / materials.Shear[cell]);
        }
        job.World.Reduce(largest, Reduction.Max);
        (Bound, PapersBound) = (largest[0], largest[1]);
    }

    /// <summary>α²M/K, which ω cannot exceed.</summary>
    public double Bound { get; }

    /// <summary>α²M/μ</summary>
    public double PapersBound { get; }

    /// <summary>Null until <see cref="Measure"/> has found a finite value.</summary>
    public double? Measured { get; private set; }

    /// <summary>Returns ω, by the Lanczos method in the inner product of C. Collective.</summary>
    public double Measure()
    {
        try
        {
            return double.IsInfinity(Bound) ? Bound : Measured ??= Lanczos();
        }
        catch (NumericalFailure failure)
        {
            throw new NumericalFailure($"at step 0 (measuring the coupling), {failure.Message}");
        }
    }

    public string Describe() =>
        (
            double.IsInfinity(Bound) ? "the coupling is infinite (storage 0)"
            : Measured is { } omega ? $"the coupling is {Words.Number(omega, 3)}"
            : $"the coupling is at most {Words.Number(Bound, 3)}"
        ) + (double.IsInfinity(Bound) ? "" : $" (the paper's alpha^2 M/mu is {Words.Number(PapersBound, 3)})");

    private double Lanczos()
    {
        using Phases.Scope phase = _job.Phases.Enter(Phase.Coupling);
        Problem problem = _equations.Problem;
        Mechanics mechanics = _equations.Mechanics;
        var kind = new SystemKind(
            "storage",
            "storage_",
            Phase.Coupling,
            problem.Pressure,
            problem.Drains.IsFixed,
            "jacobi"
        );
        var storage = new LinearSystem(_job, _equations.Options, kind, _equations.Tolerance, depth: 1);
        storage.SetMatrix(StorageOperator.Assemble(problem, 1, 0));

        // Each Lanczos vector v is kept with its image C v. A start with a smooth and a rough part finds either kind of mode.
        Vec rough = Loading.Noise(_job, problem.Pressure);
        using Vec next = rough.Similar(),
            v = rough.Similar(),
            image = rough.Similar(),
            earlierImage = rough.Similar();
        using Vec force = mechanics.Rhs.Similar(),
            u = force.Similar();
        storage.Fixed.Zero(rough.Owned);
        storage.Matrix.Multiply(rough, next);
        List<double> diagonal = [],
            offDiagonal = [];
        double omega = 0;
        for (int step = 0, calm = 0; step < MostSteps && calm < 3; step++)
        {
            storage.Fixed.Zero(next.Owned);
            rough.Clear();
            storage.Solve(next, rough, SolveTolerance / 10);
            double norm = Math.Sqrt(rough.Dot(next));
            if (!(norm > (step == 0 ? 0 : 10 * SolveTolerance * omega)))
            {
                break;
            }
            earlierImage.CopyFrom(image);
            v.Set(1 / norm, rough);
            image.Set(1 / norm, next);
            mechanics.Divergence.MultiplyTransposed(v, force);
            mechanics.System.Solve(force, u, SolveTolerance);
            mechanics.Divergence.Multiply(u, next);
            mechanics.AddPlateResponse(v, next);
            diagonal.Add(v.Dot(next));
            offDiagonal.Add(norm);
            next.Add([-diagonal[^1], -norm], [image, earlierImage]);
            double estimate = LargestEigenvalue(diagonal, offDiagonal);
            (calm, omega) = (estimate - omega <= Settled * estimate ? calm + 1 : 0, estimate);
        }
        return omega;
    }

    private static double LargestEigenvalue(List<double> diagonal, List<double> above)
    {
        int n = diagonal.Count;
        double[] matrix = new double[n * n];
        for (int i = 0; i < n; i++)
        {
            matrix[i * n + i] = diagonal[i];
            if (i > 0)
            {
                matrix[i * n + i - 1] = matrix[(i - 1) * n + i] = above[i];
            }
        }
        return Dense.Eigen(matrix, n)[^1].Value;
    }
}
