using PoroHpc.Formulas;
using PoroHpc.Physics;
using PoroHpc.Solvers.Kernels;

namespace PoroHpc.Equations;

/// <summary>
/// The terms of the fluid's mass balance: the content D u + C p, and the flow B p. B is that of the last
/// <see cref="FreezePermeability"/>, which is the only state here. Every method is collective.
/// </summary>
internal sealed class FluidBalance
{
    private readonly Job _job;
    private readonly Problem _problem;
    private readonly ReferenceState _reference;
    private readonly RowBlockMatrix _divergence;
    private readonly ConductionOperator _conduction;
    private double[]? _netSupply;

    /// <param name="divergence">D</param>
    public FluidBalance(Job job, Problem problem, ReferenceState reference, RowBlockMatrix divergence)
    {
        _job = job;
        _problem = problem;
        _reference = reference;
        _divergence = divergence;
        Storage = MassMatrices.Storage(problem);
        Permeability = new PermeabilityField(problem, reference.Prestress);
        _conduction = new ConductionOperator(problem, Permeability.LastingCells, Permeability.VaryingCells);
    }

    /// <summary>The values of C.</summary>
    public double[] Storage { get; }

    /// <summary>The permeability in B.</summary>
    public PermeabilityField Permeability { get; }

    /// <summary>Counts the changes of B, so that a matrix which holds B can tell that it is out of date.</summary>
    public long Version { get; private set; }

    private ReadOnlySpan<double> ReferencePressure =>
        _reference.Largest.Pressure > 0 ? _reference.Fields.Pressure.Local : [];

    /// <summary>Assembles B for the permeability of a state, unless it cannot have changed. The fields need current ghosts.</summary>
    public void FreezePermeability(double time, Fields fields)
    {
        if (Version == 0)
        {
            Reassemble(time, fields);
        }
        else if (!Permeability.IsConstant)
        {
            using Phases.Scope phase = _job.Phases.Enter(Phase.Permeability);
            UpdatePermeability(time, fields);
            _conduction.Update(Permeability.Factors, ReferencePressure);
        }
    }

    /// <summary>Assembles B in any case, as is needed after the reference state has changed.</summary>
    public void Reassemble(double time, Fields fields)
    {
        using Phases.Scope phase = _job.Phases.Enter(Phase.Permeability);
        UpdatePermeability(time, fields);
        _conduction.Assemble(Permeability.Factors, ReferencePressure);
    }

    /// <summary>Writes the fluid content D u + C p. The pressure needs current ghosts.</summary>
    public void Content(Fields fields, Vec content)
    {
        _divergence.Multiply(fields.Displacement, content);
        MassMatrices.MultiplyAdd(_problem, Storage, 1, fields.Pressure.Local, content.Owned);
    }

    /// <summary>
    /// Writes the true residual m̂ − m + τ(g − B p): the fluid that each vertex has received and does not hold. Where the
    /// pressure is prescribed, that is what leaves through the boundary. The pressure needs current ghosts.
    /// </summary>
    /// <param name="content">m, from <see cref="Content"/>.</param>
    public void Residual(in StepEquations step, Vec pressure, Vec content, Vec residual)
    {
        residual.CopyFrom(step.KnownContent);
        Rows.Add(residual.Owned, -1, content.Owned);
        if (step.Weight > 0)
        {
            AddInflow(step.Weight, step.Loads, pressure, residual);
        }
    }

    /// <summary>result += factor (g − B p), where g includes the flow that gravity and the reference pressure drive.</summary>
    public void AddInflow(double factor, LoadVectors loads, Vec pressure, Vec result)
    {
        ReadOnlySpan<double> supply = loads.Supply.Owned;
        if (_conduction.ReferenceInflow is { } inflow)
        {
            // In a steady state the two cancel. Each added on its own would round away a small change in the result.
            supply.CopyTo(_netSupply ??= new double[supply.Length]);
            Rows.Add(_netSupply, 1, inflow);
            supply = _netSupply;
        }
        Rows.Add(result.Owned, factor, supply);
        AddOutflow(-factor, pressure, result);
    }

    /// <summary>result += factor B p. The pressure needs current ghosts.</summary>
    public void AddOutflow(double factor, Vec pressure, Vec result) =>
        _conduction.AddOutflow(factor, pressure.Local, result.Owned);

    /// <summary>values = mass + weight B, on the pressure's pattern. A null mass is zero.</summary>
    public void Combine(double[]? mass, double weight, double[] values) => _conduction.Combine(mass, weight, values);

    private void UpdatePermeability(double time, Fields fields)
    {
        bool usesStrain = (Permeability.Dependence & Dependence.Strain) != 0;
        bool usesPressure = (Permeability.Dependence & Dependence.Pressure) != 0;
        Vec u = usesStrain ? _reference.TotalDisplacement(fields.Displacement) : fields.Displacement;
        Vec p = usesPressure ? _reference.TotalPressure(fields.Pressure) : fields.Pressure;
        _job.World.Together(
            (Permeability, Time: time, U: u, P: p),
            static work => work.Permeability.Update(work.Time, work.U.Local, work.P.Local)
        );
        Version++;
    }
}
