using PoroHpc.Linear;
using PoroHpc.Models;

namespace PoroHpc.Physics;

/// <summary>The coupling strength ω, the largest eigenvalue of C⁻¹DA⁻¹Dᵀ. It is infinite where nothing is stored.</summary>
internal sealed class Coupling
{
    private const int MostSteps = 30;

    // The estimate is final once three steps in a row have raised it by less than this fraction.
    private const double Settled = 3e-3;

    // The pressures that are hardest to store usually hold this fraction of their capacity, or more.
    private const double UsualStorage = 0.3;

    private readonly BiotSystem _system;

    /// <summary>Collective.</summary>
    public Coupling(BiotSystem system)
    {
        _system = system;
        CellMaterials materials = system.Problem.Materials;
        double bound = 0;
        double papersBound = 0;
        for (int cell = 0; cell < system.Problem.Mesh.CellCount; cell++)
        {
            // Σ α² M over the networks
            double stiffness = 0;
            foreach (Medium fluid in materials.Fluids)
            {
                double alpha = fluid.Biot[cell];
                stiffness += alpha == 0 ? 0 : alpha * alpha / fluid.Storage[cell];
                bound = fluid.Storage[cell] == 0 ? double.PositiveInfinity : bound;
            }
            bound = double.MaxNative(bound, stiffness * materials.Softness(cell));
            papersBound = double.MaxNative(papersBound, stiffness / materials.Shear[cell]);
        }
        Bound = system.Job.World.Reduce(bound, Reduction.Max);
        PapersBound = system.Job.World.Reduce(papersBound, Reduction.Max);
    }

    /// <summary>α²M/K, which ω cannot exceed.</summary>
    public double Bound { get; }

    /// <summary>α²M/μ</summary>
    public double PapersBound { get; }

    /// <summary>Null until a finite value has been measured to the end.</summary>
    public double? Measured { get; private set; }

    /// <summary>Returns ω. Collective.</summary>
    public double Measure()
    {
        try
        {
            return double.IsInfinity(Bound) ? Bound : Measured ??= LargestEigenvalue();
        }
        catch (NumericalFailure failure)
        {
            throw new NumericalFailure($"at step 0 (measuring the coupling), {failure.Message}");
        }
    }

    /// <summary>Whether ω may be above a limit. In a large model that is not worth measuring, and the bound decides. Collective.</summary>
    public bool MayExceed(double limit) => Bound > limit && (_system.MaySolveLoosely || Measure() > limit);

    /// <summary>The least fraction of C + L that any pressure stores for certain, and the fraction that it usually does.</summary>
    public (double Certain, double Usual) LeastStorage(bool hasFixedStress)
    {
        double certain = hasFixedStress ? 1 / (1 + MassMatrices.FixedStressWeight * Bound) : 1;
        return (certain, Math.Max(certain, UsualStorage));
    }

    public string Describe()
    {
        if (double.IsInfinity(Bound))
        {
            return "the coupling is infinite (storage 0)";
        }
        string value = Measured is { } omega ? Words.Number(omega, 3) : $"at most {Words.Number(Bound, 3)}";
        return $"the coupling is {value} (the paper's alpha^2 M/mu is {Words.Number(PapersBound, 3)})";
    }

    private double LargestEigenvalue()
    {
        using Phases.Scope phase = _system.Job.Phases.Enter(Phase.Coupling);
        Problem problem = _system.Problem;
        LinearSystem storage = FlowSolver.NewStorageSolver(_system);
        using Vec displacement = problem.Displacement.CreateVector();
        void MultiplyBySchurComplement(Vec pressure, Vec content)
        {
            _system.Momentum.EstimateResponse(pressure, Accuracy.Rough, displacement);
            _system.Momentum.Divergence.Multiply(displacement, content);
        }
        using var lanczos = new Lanczos(_system, storage, MultiplyBySchurComplement);
        double omega = 0;
        int calmSteps = 0;
        while (!lanczos.IsExhausted && lanczos.Steps < MostSteps && calmSteps < 3)
        {
            lanczos.Step();
            double estimate = lanczos.GreatestRitzValue();
            calmSteps = estimate - omega <= Settled * estimate ? calmSteps + 1 : 0;
            omega = estimate;
        }
        return omega;
    }
}
