using PoroHpc.Formulas;
using PoroHpc.Physics;
using PoroHpc.Solvers;

namespace PoroHpc.Schemes;

/// <summary>
/// The mass balance of a step, m - m̂ + τ B(u) p = τ g, for the fluid content m = D u + C p + L (p - p*). Here τ is the
/// step's weight, and g includes the flow that gravity drives. Every method is collective.
/// </summary>
internal sealed class Flow
{
    private readonly Job _job;
    private readonly Problem _problem;
    private readonly Loading _loading;
    private readonly Mat _divergence;
    private readonly ConductionOperator _conduction;
    private readonly double[] _storageValues,
        _values,
        _reactions;
    private readonly Vec _offset;
    private (double Storage, double Conduction) _weights = (double.NaN, double.NaN);

    /// <param name="fixedStress">Whether there is an L.</param>
    public Flow(
        Job job,
        Problem problem,
        Loading loading,
        Mat divergence,
        PetscOptions options,
        double tolerance,
        bool fixedStress
    )
    {
        using Phases.Scope phase = job.Phases.Enter(Phase.Assembly);
        (_job, _problem, _loading, _divergence) = (job, problem, loading, divergence);
        double theta = fixedStress ? StorageOperator.FixedStressWeight : 0;
        _storageValues = StorageOperator.Assemble(problem, 1, theta);
        FixedStress = fixedStress
            ? job.Own(Mat.Create(problem.Pressure.Pattern, StorageOperator.Assemble(problem, 0, theta)))
            : null;
        (Permeability, _conduction) = (new PermeabilityField(problem), new ConductionOperator(problem));
        (_values, _reactions) = (
            Session.LargeArray<double>(_storageValues.Length),
            new double[problem.Mesh.OwnedVertices]
        );
        (Rhs, _offset) = (job.Own(loading.Supply.Similar()), job.Own(loading.Supply.Similar()));
        var kind = new SystemKind("pressure", "pressure_", Phase.Pressure, problem.Pressure, problem.Drains.IsFixed);
        System = new LinearSystem(job, options, kind, tolerance, depth: 12);
    }

    /// <summary>Holds C + L + τB.</summary>
    public LinearSystem System { get; }

    /// <summary>L</summary>
    public Mat? FixedStress { get; }

    public PermeabilityField Permeability { get; }

    /// <summary>The right-hand side from the last <see cref="Load"/>.</summary>
    public Vec Rhs { get; }

    /// <summary>Finds the step's pressure for a displacement and a predicted pressure p*.</summary>
    public void Solve(Vec displacement, Vec predicted, Vec history, double weight, Vec pressure)
    {
        // The ghosts that the permeability needs travel while the products are formed.
        displacement.BeginGhostUpdate();
        Offset(displacement, predicted);
        displacement.EndGhostUpdate();
        SetMatrix(displacement, predicted, 1, weight);
        FormRhs(history, weight);
        Prescribe(pressure);
        System.Solve(Rhs, pressure);
    }

    /// <summary>Finds the pressure of the steady flow through the body as it is deformed.</summary>
    public void SolveSteady(Vec displacement, Vec predicted, Vec pressure)
    {
        Freeze(displacement, predicted, 1, storage: 0);
        _offset.Clear();
        FormRhs(_offset, 1);
        Prescribe(pressure);
        System.Solve(Rhs, pressure);
    }

    /// <summary>Sets the system's matrix, with B frozen at this state.</summary>
    public void Freeze(Vec displacement, Vec pressure, double weight, double storage = 1)
    {
        displacement.UpdateGhosts();
        SetMatrix(displacement, pressure, storage, weight);
    }

    /// <summary>Forms <see cref="Rhs"/>.</summary>
    public void Load(Vec displacement, Vec predicted, Vec history, double weight)
    {
        Offset(displacement, predicted);
        FormRhs(history, weight);
    }

    public void Prescribe(Vec pressure) => System.Fixed.Copy(_loading.Pressure.Local, pressure.Local);

    /// <summary>The content for this pressure, with the displacement and p* of the last solve or load.</summary>
    public void Content(Vec pressure, Vec content)
    {
        using Phases.Scope phase = _job.Phases.Enter(Phase.Pressure);
        pressure.UpdateGhosts();
        StorageOperator.Apply(_problem, _storageValues, pressure.Local, _offset.Owned, content.Owned);
    }

    /// <summary>Brings <see cref="Permeability"/> up to date. The displacement needs current ghosts.</summary>
    public void UpdatePermeability(Vec displacement, Vec pressure)
    {
        if ((Permeability.Dependence & Dependence.Pressure) != 0)
        {
            pressure.UpdateGhosts();
        }
        _job.World.Together(
            (Flow: this, U: displacement, P: pressure),
            static state => state.Flow.Permeability.Update(state.Flow._loading.Time, state.U.Local, state.P.Local)
        );
    }

    /// <summary>This rank's share of the inflow through each named boundary, at the last solve. Updates the ghosts.</summary>
    /// <returns>This rank's share of the inflow at all prescribed pressures, and of its absolute value.</returns>
    public (double Net, double Gross) BoundaryFlows(Vec pressure, Span<double> totals)
    {
        pressure.UpdateGhosts();
        _loading.Supplies.Totals.CopyTo(totals);
        (double net, double gross) = (0, 0);
        if (_weights.Conduction > 0)
        {
            System.Fixed.Reactions(pressure.Local, Rhs.Owned, _reactions);
            foreach (int vertex in System.Fixed.Owned)
            {
                double inflow = _reactions[vertex] /= _weights.Conduction;
                (net, gross) = (net + inflow, gross + Math.Abs(inflow));
            }
            _problem.Drains.AddToTotals(_reactions, totals);
        }
        return (net, gross);
    }

    // D u - L p*
    private void Offset(Vec displacement, Vec predicted)
    {
        using Phases.Scope phase = _job.Phases.Enter(Phase.Pressure);
        _divergence.Multiply(displacement, _offset);
        if (FixedStress is not null)
        {
            FixedStress.Multiply(predicted, Rhs);
            _offset.Add(-1, Rhs);
        }
    }

    private void FormRhs(Vec history, double weight)
    {
        Rhs.CopyFrom(history);
        Rhs.Add([-1, weight], [_offset, _loading.Supply]);
        Span<double> rhs = Rhs.Owned;
        for (int vertex = 0; _conduction.GravityFlow is { } flow && vertex < rhs.Length; vertex++)
        {
            rhs[vertex] += weight * flow[vertex];
        }
    }

    private void SetMatrix(Vec displacement, Vec pressure, double storage, double weight)
    {
        bool stale = !Permeability.IsConstant || double.IsNaN(_weights.Storage);
        if (!stale && _weights == (storage, weight))
        {
            return;
        }
        using Phases.Scope phase = _job.Phases.Enter(Phase.Permeability);
        if (stale)
        {
            UpdatePermeability(displacement, pressure);
            _conduction.Update(Permeability.Factors);
        }
        _conduction.Combine(storage, _storageValues, weight, _values);
        System.SetMatrix(_values);
        _weights = (storage, weight);
    }
}
