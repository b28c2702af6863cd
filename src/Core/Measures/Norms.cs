using PoroHpc.Fem;
using PoroHpc.Formulas;
using PoroHpc.Models;

namespace PoroHpc.Measures;

/// <summary>The norms of a pressure p and a displacement u over the whole mesh. With networks, p is their mean.</summary>
/// <param name="PressureL2">sqrt(∫ p²)</param>
/// <param name="PressureH1">sqrt(∫ |∇p|²)</param>
/// <param name="DisplacementL2">sqrt(∫ |u|²)</param>
/// <param name="DisplacementEnergy">sqrt(a(u, u)) = sqrt(∫ σ' : ε), for the effective stress σ' and the strain ε.</param>
internal sealed record Norms(double PressureL2, double PressureH1, double DisplacementL2, double DisplacementEnergy)
{
    public static readonly string[] Names = ["pressureL2", "pressureH1", "displacementL2", "displacementEnergy"];

    /// <summary>The norms in the order of <see cref="Names"/>.</summary>
    public double[] Values => [PressureL2, PressureH1, DisplacementL2, DisplacementEnergy];

    /// <summary>The norms of a solution with current ghosts. Collective.</summary>
    /// <param name="displacement">Null to leave its norms zero.</param>
    public static Norms Of(Communicator world, Problem problem, ReadOnlyField? displacement, MeasuredScalar scalar)
    {
        var integrals = new NormIntegrals(
            problem,
            displacement,
            scalar,
            degree: displacement is null ? 2 : 2 * problem.Discretization.DisplacementOrder
        );
        return world.Together(integrals.OfSolution).Total(world);
    }

    /// <summary>The norms of the error of such a solution, and those of the exact solution. Collective.</summary>
    public static (Norms Error, Norms Exact) Against(
        Communicator world,
        Problem problem,
        ReadOnlyField? displacement,
        MeasuredScalar scalar,
        double time
    )
    {
        var integrals = new NormIntegrals(
            problem,
            displacement,
            scalar,
            degree: 2 * problem.Discretization.DisplacementOrder + 2
        );
        (SquaredNorms error, SquaredNorms exact) = world.Together(() => integrals.OfError(time));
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

/// <summary>The field that takes the place of p in the <see cref="Norms"/>.</summary>
/// <param name="Exact">One for each of the space's components, or none.</param>
/// <param name="Weight">That of a component in a cell, if there are several.</param>
internal sealed record MeasuredScalar(
    Space Space,
    ReadOnlyField Values,
    Formula[] Exact,
    Func<int, int, double>? Weight = null
)
{
    public static MeasuredScalar MeanPressure(Problem problem, ReadOnlyField pressure) =>
        new(
            problem.Pressure,
            pressure,
            problem.Model.Exact?.Pressure ?? [],
            problem.Model.FluidCount > 1 ? problem.Pores.Weight : null
        );

    public static MeasuredScalar Pressure(Problem problem, ReadOnlyField pressure, int network) =>
        MeanPressure(problem, pressure) with
        {
            Weight = (component, _) => component == network ? 1 : 0,
        };

    public static MeasuredScalar Temperature(Problem problem, ReadOnlyField temperature) =>
        new(problem.Scalars, temperature, problem.Model.Exact?.Temperature is { } exact ? [exact] : []);
}

/// <summary>One rank's part of the squares of the <see cref="Norms"/>.</summary>
internal sealed class SquaredNorms
{
    public double PressureL2 { get; set; }

    public double PressureH1 { get; set; }

    public double DisplacementL2 { get; set; }

    public double DisplacementEnergy { get; set; }

    /// <summary>The norms over all ranks. Collective.</summary>
    public Norms Total(Communicator world)
    {
        double Root(double part) => Math.Sqrt(world.Reduce(part, Reduction.Sum));
        return new(Root(PressureL2), Root(PressureH1), Root(DisplacementL2), Root(DisplacementEnergy));
    }
}
