using PoroHpc.Fem;
using PoroHpc.Formulas;
using PoroHpc.Linear;
using PoroHpc.Models;

namespace PoroHpc.Physics;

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
    private readonly Temperatures? _temperatures;

    // One network's pressure at the local vertices, and its flows at the owned ones. Empty if there is only one network.
    private readonly double[] _ownPressure = [];
    private readonly double[] _ownFlow = [];
    private double[]? _netSupply;
    private long _assemblies;

    /// <param name="divergence">D</param>
    /// <param name="temperatures">What laws and viscosities see.</param>
    public FluidBalance(
        Job job,
        Problem problem,
        ReferenceState reference,
        RowBlockMatrix divergence,
        Temperatures? temperatures
    )
    {
        _temperatures = temperatures;
        _job = job;
        _problem = problem;
        _reference = reference;
        _divergence = divergence;
        if (problem.Model.FluidCount == 1)
        {
            Storage = MassMatrices.Storage(problem);
        }
        else
        {
            NetworkStorage = NetworkMatrix.Storage(problem);
            _ownPressure = new double[problem.Scalars.Numbering.Count];
            _ownFlow = new double[problem.Mesh.OwnedVertices];
        }
        Permeability = new Permeabilities(problem, reference.Prestress);
        TransferLimits = problem.Transfers is { } transfers ? new(problem, transfers, Permeability) : null;
        Conductions =
        [
            .. problem.Materials.Fluids.Zip(Permeability.OfNetworks, (fluid, cells) =>
                new ConductionOperator(problem, fluid, cells.LastingCells, cells.VaryingCells)
            ),
        ];
    }

    /// <summary>The values of C, for one network.</summary>
    public double[] Storage { get; } = [];

    /// <summary>C, for several.</summary>
    public NetworkMatrix? NetworkStorage { get; }

    /// <summary>Each network's part of B.</summary>
    public ConductionOperator[] Conductions { get; }

    /// <summary>The permeability in B.</summary>
    public Permeabilities Permeability { get; }

    /// <summary>They write the transfers in B. Null for one network.</summary>
    public TransferLimits? TransferLimits { get; }

    /// <summary>Counts the changes of B, so that a matrix which holds B can tell that it is out of date.</summary>
    public long Version => _assemblies + (TransferLimits?.Jumps ?? 0);

    /// <summary>Assembles B for the permeability of a state, unless it cannot have changed. The fields need current ghosts.</summary>
    public void FreezePermeability(double time, Fields fields)
    {
        if (_assemblies == 0)
        {
            Reassemble(time, fields);
        }
        else if (!Permeability.IsConstant)
        {
            using Phases.Scope phase = _job.Phases.Enter(Phase.Permeability);
            UpdatePermeability(time, fields);
            for (int network = 0; network < Conductions.Length; network++)
            {
                Conductions[network].Update(Permeability.OfNetworks[network].Mobilities, ReferencePressure(network));
            }
        }
    }

    /// <summary>Assembles B in any case, as is needed after the reference state has changed.</summary>
    public void Reassemble(double time, Fields fields)
    {
        using Phases.Scope phase = _job.Phases.Enter(Phase.Permeability);
        UpdatePermeability(time, fields);
        for (int network = 0; network < Conductions.Length; network++)
        {
            Conductions[network].Assemble(Permeability.OfNetworks[network].Mobilities, ReferencePressure(network));
        }
    }

    /// <summary>Writes the fluid content D u + C p. The pressure needs current ghosts.</summary>
    public void Content(Fields fields, Vec content)
    {
        _divergence.Multiply(fields.Displacement, content);
        AddStored(fields.Pressure, content);
    }

    /// <summary>content += C p. The pressure needs current ghosts.</summary>
    public void AddStored(Vec pressure, Vec content)
    {
        if (NetworkStorage is null)
        {
            MassMatrices.MultiplyAdd(_problem, Storage, 1, pressure.Local, content.Owned);
        }
        else
        {
            NetworkStorage.MultiplyAdd(pressure.Local, content.Owned);
        }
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
    public void AddInflow(double factor, LoadVectors loads, Vec pressure, Vec result, bool withTransfers = true)
    {
        Rows.Add(result.Owned, factor, NetSupply(loads, pressure, withTransfers ? _problem.Transfers : null));
        AddOwnOutflows(-factor, pressure, result);
    }

    /// <summary>result += factor B p. The pressure needs current ghosts.</summary>
    public void AddOutflow(double factor, Vec pressure, Vec result)
    {
        AddOwnOutflows(factor, pressure, result);
        _problem.Transfers?.AddOutflow(factor, pressure.Local, result.Owned);
    }

    // The sources, the reference pressure's flow and the transfers. They may cancel, so each added to a residual on its own
    // would round away its small terms. The result is valid until the next call.
    private ReadOnlySpan<double> NetSupply(LoadVectors loads, Vec pressure, Transfers? transfers)
    {
        if (Conductions[0].ReferenceInflow is null && transfers is null)
        {
            return loads.Supply.Owned;
        }
        loads.Supply.Owned.CopyTo(_netSupply ??= new double[loads.Supply.Owned.Length]);
        for (int network = 0; network < Conductions.Length; network++)
        {
            if (Conductions[network].ReferenceInflow is { } inflow)
            {
                Components.Add(1, inflow, _netSupply, Conductions.Length, network);
            }
        }
        transfers?.PassOn(pressure.Local, _reference.Fields.Pressure.Owned, _netSupply);
        return _netSupply;
    }

    // Each network's conduction and leaks.
    private void AddOwnOutflows(double factor, Vec pressure, Vec result)
    {
        if (Conductions is [ConductionOperator only])
        {
            only.AddOutflow(factor, pressure.Local, result.Owned);
        }
        else
        {
            for (int network = 0; network < Conductions.Length; network++)
            {
                Array.Clear(_ownFlow);
                Conductions[network].AddOutflow(factor, OfNetwork(pressure, network), _ownFlow);
                Components.Add(1, _ownFlow, result.Owned, Conductions.Length, network);
            }
        }
        _problem.Leaks?.AddOutflow(factor, pressure.Local, result.Owned);
    }

    private ReadOnlySpan<double> ReferencePressure(int network) =>
        _reference.Largest.Pressure > 0 ? OfNetwork(_reference.Fields.Pressure, network) : [];

    // It is valid until the next call.
    private ReadOnlySpan<double> OfNetwork(Vec pressure, int network)
    {
        Components.Take(pressure.Local, Conductions.Length, network, _ownPressure);
        return Conductions.Length == 1 ? pressure.Local : _ownPressure;
    }

    private void UpdatePermeability(double time, Fields fields)
    {
        bool usesStrain = (Permeability.Dependence & Dependence.Strain) != 0;
        bool usesPressure = (Permeability.Dependence & Dependence.Pressure) != 0;
        Vec u = usesStrain ? _reference.TotalDisplacement(fields.Displacement) : fields.Displacement;
        Vec p = usesPressure ? _reference.TotalPressure(fields.Pressure) : fields.Pressure;
        _job.World.Together((Permeability, Time: time, U: u, P: p, T: _temperatures), static work =>
            work.Permeability.Update(work.Time, work.U.Local, work.P.Local, work.T)
        );
        TransferLimits?.FollowPermeability();
        _assemblies++;
    }
}
