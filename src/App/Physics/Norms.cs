using PoroHpc.Elements;

namespace PoroHpc.Physics;

/// <summary>The norms of a pressure p and a displacement u over the whole mesh.</summary>
/// <param name="PressureL2">sqrt(∫ p²)</param>
/// <param name="PressureH1">sqrt(∫ |∇p|²)</param>
/// <param name="DisplacementL2">sqrt(∫ |u|²)</param>
/// <param name="DisplacementEnergy">sqrt(a(u, u)) = sqrt(∫ 2μ ε : ε + λ (div u)²), for the strain ε.</param>
internal sealed record Norms(double PressureL2, double PressureH1, double DisplacementL2, double DisplacementEnergy)
{
    public static readonly string[] Names = ["pressureL2", "pressureH1", "displacementL2", "displacementEnergy"];

    /// <summary>The norms in the order of <see cref="Names"/>.</summary>
    public double[] Values => [PressureL2, PressureH1, DisplacementL2, DisplacementEnergy];

    /// <summary>The norms of a solution with current ghosts. Collective.</summary>
    public static Norms Of(Communicator world, Problem problem, ReadOnlyField displacement, ReadOnlyField pressure)
    {
        var integrals = new NormIntegrals(problem, degree: 2 * problem.Discretization.DisplacementOrder);
        return world.Together(() => integrals.OfSolution(displacement.Local, pressure.Local)).Total(world);
    }

    /// <summary>The norms of the error of a solution with current ghosts, and those of the exact solution. Collective.</summary>
    public static (Norms Error, Norms Exact) Against(
        Communicator world,
        Problem problem,
        ReadOnlyField displacement,
        ReadOnlyField pressure,
        double time
    )
    {
        var integrals = new NormIntegrals(problem, degree: 2 * problem.Discretization.DisplacementOrder + 2);
        (SquaredNorms error, SquaredNorms exact) = world.Together(() =>
            integrals.OfError(displacement.Local, pressure.Local, time)
        );
        return (error.Total(world), exact.Total(world));
    }

    /// <summary>Each norm divided by the reference's; unchanged where that is zero.</summary>
    public Norms RelativeTo(Norms reference)
    {
        static double Ratio(double a, double b) => b > 0 ? a / b : a;
        return new(
            Ratio(PressureL2, reference.PressureL2),
            Ratio(PressureH1, reference.PressureH1),
            Ratio(DisplacementL2, reference.DisplacementL2),
            Ratio(DisplacementEnergy, reference.DisplacementEnergy)
        );
    }
}

/// <summary>One rank's share of the squares of the <see cref="Norms"/>.</summary>
internal sealed class SquaredNorms
{
    public double PressureL2 { get; set; }

    public double PressureH1 { get; set; }

    public double DisplacementL2 { get; set; }

    public double DisplacementEnergy { get; set; }

    /// <summary>The norms over all ranks. Collective.</summary>
    public Norms Total(Communicator world)
    {
        double Root(double share) => Math.Sqrt(world.Reduce(share, Reduction.Sum));
        return new(Root(PressureL2), Root(PressureH1), Root(DisplacementL2), Root(DisplacementEnergy));
    }
}
