using PoroHpc.Models;

namespace PoroHpc.Physics;

/// <summary>
/// The state from which all unknowns count: the initial pressure p₀, and the displacement u₀ that is in equilibrium
/// with it, with the weight and with any settled loads; u₀ is zero if the case gives the stress instead.
/// Solving for changes from it keeps a hydrostatic or background
/// pressure out of every tolerance and every rounding error.
/// </summary>
internal sealed class ReferenceState(Job job, Problem problem, Construction construction)
{
    private Fields? _totals;

    public Fields Fields { get; } = Fields.Create(job, problem);

    /// <summary>The initial temperature T₀. Null in a model without heat.</summary>
    public Vec? Temperature { get; } = problem.Model.Heat is null ? null : job.Own(problem.Scalars.CreateVector());

    public Prestress Prestress =>
        field ??= new Prestress(
            problem,
            Fields.Displacement,
            Fields.Pressure,
            construction.Placements,
            construction.PlacedWarming
        );

    /// <summary>The loads that u₀ carries. Null if they all arrive suddenly at t = 0.</summary>
    public SettledLoads? Loads { get; set; }

    /// <summary>This rank's part of the force of the supports and springs on each named boundary in this state, name by name.</summary>
    public double[] BoundaryReactions { get; } = new double[problem.Surfaces.Names.Length * problem.Mesh.Dimension];

    /// <summary>The largest absolute values of u₀ and p₀.</summary>
    public FieldSizes Largest { get; private set; }

    /// <summary>Whether the displacement and the strain that users see include u₀. With gravity they count from it.</summary>
    public bool IsDisplacementShown => problem.Model.Gravity is null;

    /// <summary>Whether users see a u₀ that counts from the unloaded body, as they do without gravity or a given stress.</summary>
    public bool IsSolvedAndShown => IsDisplacementShown && problem.Model.InitialStress is null;

    /// <summary>Takes note of new values in <see cref="Fields"/>. Collective.</summary>
    public void Update()
    {
        Fields.UpdateGhosts();
        Prestress.Forget();
        Span<double> largest = [Rows.Largest(Fields.Displacement.Owned), Rows.Largest(Fields.Pressure.Owned)];
        job.World.Reduce(largest, Reduction.Max);
        Largest = new FieldSizes(largest[0], largest[1]);
    }

    /// <summary>Turns the whole loads into their changes from this state.</summary>
    public void Subtract(LoadVectors loads, ReadOnlySpan<int> drainedUnknowns)
    {
        if (Loads is not null)
        {
            Rows.Add(loads.Force.Owned, -1, Loads.Force.Owned);
            Rows.Add(loads.PlateForces, -1, Loads.PlateForces);
            Span<double> displacement = loads.Prescribed.Displacement.Local;
            for (int k = 0; k < Loads.Supported.Length; k++)
            {
                displacement[Loads.Supported[k]] -= Loads.Displacements[k];
            }
        }
        Span<double> pressure = loads.Prescribed.Pressure.Local;
        ReadOnlySpan<double> initial = Fields.Pressure.Local;
        foreach (int unknown in drainedUnknowns)
        {
            pressure[unknown] -= initial[unknown];
        }
        SubtractLeakage(loads.Supply);
        problem.Displacement.ClearUnused(loads.Prescribed.Displacement.Local);
        problem.Pressure.ClearUnused(pressure);
    }

    /// <summary>Takes off a supply what leaks out at p₀.</summary>
    public void SubtractLeakage(Vec supply) => problem.Leaks?.AddOutflow(-1, Fields.Pressure.Owned, supply.Owned);

    /// <summary>Adds the beds' forces on the body in this state. See <see cref="IBed.AddForces"/>.</summary>
    public void AddBedForces(Span<double> totals, Span<double> nodal = default)
    {
        Prestress.AddBedForces(totals, nodal);
        foreach (IBed bed in IsDisplacementShown ? problem.Beds : [])
        {
            bed.AddForces(1, Fields.Displacement.Local, totals, nodal);
        }
    }

    /// <summary>The displacement as users and permeability laws see it. It is valid until the next call.</summary>
    /// <param name="change">With current ghosts, as the result has.</param>
    public Vec TotalDisplacement(Vec change) =>
        IsDisplacementShown && Largest.Displacement > 0
            ? Sum(Totals.Displacement, change, Fields.Displacement)
            : change;

    /// <summary>The same for the pressure.</summary>
    public Vec TotalPressure(Vec change) =>
        Largest.Pressure > 0 ? Sum(Totals.Pressure, change, Fields.Pressure) : change;

    private Fields Totals => _totals ??= Fields.Create(job, problem);

    private static Vec Sum(Vec result, Vec change, Vec reference)
    {
        result.CopyFrom(change);
        Rows.Add(result.Local, 1, reference.Local);
        return result;
    }
}

/// <summary>The mechanical loads of the reference state.</summary>
/// <param name="Supported">The local unknowns with a Dirichlet condition; their values are in <paramref name="Displacements"/>.</param>
internal sealed record SettledLoads(Vec Force, double[] PlateForces, int[] Supported, double[] Displacements);
