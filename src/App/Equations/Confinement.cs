using PoroHpc.Physics;
using PoroHpc.Solvers;

namespace PoroHpc.Equations;

/// <summary>
/// How much less fluid the body can store than a sweep assumes. With S = DA⁻¹Dᵀ, this is λ, the least eigenvalue of
/// (C + L)⁻¹(C + S). It is near 1 in free ground, and tiny where walls or stiff rock enclose a soft body. A sweep
/// that changes the pressure by z has found an error of up to z/λ, whatever the step size and the permeability.
/// </summary>
/// <param name="Bound">A value that λ does not fall below. It may be 0.</param>
/// <param name="Likely">The best estimate of λ.</param>
internal sealed record Confinement(double Bound, double Likely)
{
    private const int MostSteps = 30;

    // A bound from the materials alone is used if it is this good, since measuring would cost more than it saves.
    private const double GoodBound = 0.3;

    // The elasticity solves are first rough, and finer only if λ turns out small. They vouch for eigenvalues down to a
    // multiple of their reduction.
    private const double RoughReduction = 1e-2;
    private const double FineReduction = 1e-4;
    private const double CertainMultiple = 10;

    // Keeps C + L definite where several networks store nothing, and is too small to hide any eigenvalue that counts.
    private const double Binding = 1e-4;

    // Noise gives a mode about one share in N of the start's energy, and hardly ever less than this part of that.
    private const double LeastWeight = 1e-3;

    /// <summary>Collective.</summary>
    public static Confinement Measure(BiotSystem system, FlowSolver flow, Coupling coupling)
    {
        // S is not negative, and L is at most θ times the coupling's bound times C.
        double ofMaterials = flow.HasFixedStress ? 1 / (1 + MassMatrices.FixedStressWeight * coupling.Bound) : 1;
        if (ofMaterials >= GoodBound)
        {
            return new Confinement(ofMaterials, ofMaterials);
        }
        using Phases.Scope phase = system.Job.Phases.Enter(Phase.Coupling);
        ILinearSystem mass = flow.NewMassSolver(
            system.Norms.FixedOrEmpty(unknown => system.Problem.Drains.IsFixed[unknown]),
            Phase.Coupling,
            Binding
        );
        // A small model gets the finer solves at once, since their result does not depend on the rank count.
        Confinement? rough = system.MaySolveLoosely ? Search(system, flow, mass, ofMaterials, RoughReduction) : null;
        return rough?.Bound >= CertainMultiple * RoughReduction
            ? rough
            : Search(system, flow, mass, ofMaterials, FineReduction);
    }

    // Ritz values fall towards λ. A value below them is a bound once the start can have no weight to speak of below it.
    private static Confinement Search(
        BiotSystem system,
        FlowSolver flow,
        ILinearSystem mass,
        double ofMaterials,
        double reduction
    )
    {
        using Vec displacement = system.Problem.Displacement.CreateVector();
        void MultiplyByUndrainedStorage(Vec pressure, Vec content)
        {
            system.Momentum.EstimateResponse(pressure, reduction, displacement);
            system.Fluid.Content(new Fields(displacement, pressure), content);
            flow.AddBinding(Binding, pressure, content);
        }
        using var lanczos = new Lanczos(system, mass, MultiplyByUndrainedStorage, reduction);
        double leastWeight = LeastWeight / system.Problem.Pressure.GlobalUnknowns;
        double leastCertain = CertainMultiple * reduction;
        double ritz = 1;
        double bound = ofMaterials;
        while (lanczos.Steps < MostSteps && !lanczos.IsExhausted && bound < ritz / 3 && ritz > leastCertain)
        {
            lanczos.Step();
            lanczos.FindNextVector();
            ritz = Math.Min(1, lanczos.RitzValues().Least);
            // Bounds come from a ladder, so that the solvers' noise does not change them from one rank count to another.
            double rung = RoundDown(ritz);
            while (rung >= leastCertain && lanczos.WeightBelow(rung) > leastWeight)
            {
                rung /= Math.Sqrt(2);
            }
            bound = rung >= leastCertain ? Math.Max(ofMaterials, rung) : ofMaterials;
        }
        return new Confinement(bound, Math.Max(bound, RoundDown(Math.Max(ritz, reduction))));
    }

    // The rungs are a factor of √2 apart, and miss the simple fractions that eigenvalues of simple models are.
    private static double RoundDown(double value) =>
        value > 0 ? 0.93 * Math.Pow(2, Math.Floor(2 * Math.Log2(value / 0.93)) / 2) : 0;
}
