namespace PoroHpc.Physics;

/// <summary>The solution of one step, as a scheme leaves it. Its fields have current ghosts.</summary>
internal sealed class StepSolution(BiotSystem system)
{
    public Fields Fields { get; } = system.NewFields();

    /// <summary>
    /// The fluid that each vertex has received by the end of the step. It is the content D u + C p if the step has
    /// converged. What sweeps leave over stays in it, so the next step makes that up. The scheme on bases keeps its leftover itself.
    /// </summary>
    public Vec Content { get; } = system.NewPressure();

    /// <summary>What the scheme has left over, as far as it knows: a sweep's correction, or the likely error on the bases.</summary>
    public FieldSizes? IterationError { get; set; }

    /// <summary>The force of the supports, on each owned unknown that they hold.</summary>
    public double[] Reactions { get; } = new double[system.Problem.Displacement.OwnedUnknowns];

    /// <summary>τ times the inflow, at each owned unknown of the pressure that is prescribed.</summary>
    public double[] DrainInflows { get; } = new double[system.Problem.Pressure.OwnedUnknowns];

    /// <summary>A further part of those, whose sum at each vertex is zero; see <see cref="NetworkInflows"/>. Empty without transfers.</summary>
    public double[] PassingInflows { get; } =
        new double[system.Problem.Transfers is null ? 0 : system.Problem.Pressure.OwnedUnknowns];

    /// <summary>Null in a model without heat.</summary>
    public HeatSolution? Heat { get; } = system.Heat is null ? null : new HeatSolution(system);
}
