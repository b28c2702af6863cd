using PoroHpc.Fem;
using PoroHpc.Linear;
using PoroHpc.Measures;
using PoroHpc.Models;
using PoroHpc.Physics;

namespace PoroHpc.Adaptivity;

/// <summary>
/// The influence function z of a weighted sum of columns: how much a force, a source of fluid or one of heat at each place would
/// change that sum, over a time τ. It is the solution of the adjoint equations, whose loads q are the sum's derivatives. One sweep
/// of the decoupled solves is enough for a weight:
/// <code>
/// A y = q_u        (C + L + τB) z_p = q_p + D y        z_u = y − A⁻¹Dᵀz_p
/// </code>
/// Every method is collective.
/// </summary>
internal sealed class Influence(BiotSystem system, FlowSolver flow, Probes probes) : IDisposable
{
    // The error that solves leave is smooth, and only what is rough in z matters.
    private const double Reduction = 1e-3;

    private readonly Problem _problem = system.Problem;
    private readonly AllFields _loads = new(system.Problem);

    // Before the solves it has its values at prescribed nodes, which are those of the reactions in the sum.
    private readonly AllFields _z = new(system.Problem);

    /// <summary>Adds a column to the sum.</summary>
    /// <param name="state">A norm is differentiated there.</param>
    /// <param name="value">The column's value in that state.</param>
    /// <param name="span">τ</param>
    public void Add(HistoryColumn column, double weight, AllFields state, double value, double span)
    {
        int networks = _problem.Model.FluidCount;
        switch (column.Reading)
        {
            case Reading.Force:
                _problem.Supports.AddFractions(column.Place * _problem.Mesh.Dimension + column.Component, -weight, _z.Displacement.Owned);
                break;
            case Reading.Inflow:
                foreach (int network in Enumerable.Range(0, networks).Where(network => column.Component < 0 || network == column.Component))
                {
                    _problem.Drains.AddFractions(column.Place * networks + network, -weight / span, _z.Pressure.Owned);
                }
                break;
            case Reading.HeatFlow:
                _problem.GivenTemperatures!.AddFractions(column.Place, -weight / span, _z.Temperature.Owned);
                break;
            case Reading.PressureNorm or Reading.DisplacementNorm or Reading.TemperatureNorm:
                AddNorm(column, value > 0 ? weight / value : 0, state);
                break;
            default:
                probes.Local.FindAll(at => at.Probe == column.Place).ForEach(at => AddAtPoint(column, weight, at.Cell, at.Point));
                break;
        }
    }

    /// <summary>Finds z, ghosts included. It leaves the solvers of flow and heat with matrices for that time.</summary>
    /// <param name="span">τ, or null for a steady state.</param>
    /// <param name="fallback">What stands in for the z of a column that no solve reaches, such as a spring's force.</param>
    public AllFields Solve(double? span, AllFields fallback)
    {
        MomentumBalance momentum = system.Momentum;
        Respond(FieldKind.Displacement, momentum.Stiffness);
        using Vec swelling = _z.Pressure.Similar();
        momentum.Divergence.Multiply(_z.Displacement, swelling);
        Rows.Add(_loads.Pressure.Owned, 1, swelling.Owned);
        if (span is { } weight)
        {
            flow.Prepare(weight);
        }
        else
        {
            flow.PrepareSteady();
        }
        Respond(FieldKind.Pressure, flow.Solver);
        if (span is not null)
        {
            momentum.EstimateResponse(_z.Pressure, Reduction, _loads.Displacement);
            _z.Displacement.Add(-1, _loads.Displacement);
            _z.Displacement.UpdateGhosts();
        }
        // A temperature that is given at the start has no error there, and may have no steady state.
        if (system.Heat is { } heat && (span is not null || _problem.Model is { IsSteady: true } or { Heat.InitialTemperature: null }))
        {
            heat.AddEffects(_z.Displacement, span is null ? null : _z.Pressure, _loads.Temperature);
            heat.Prepare(span ?? double.PositiveInfinity);
            Respond(FieldKind.Temperature, heat.Solver);
        }
        return _z.Displacement.Norm() + _z.Pressure.Norm() + _z.Temperature.Norm() > 0 ? _z : fallback;
    }

    public void Dispose()
    {
        _loads.Dispose();
        _z.Dispose();
    }

    private void Respond(FieldKind field, LinearSystem solver)
    {
        (Space space, Vec load, Vec z) = (_problem.SpaceOf(field), _loads[field], _z[field]);
        using Vec rhs = z.Similar();
        space.Numbering.AddToOwners(space.World, load.Local, space.Components);
        z.UpdateGhosts();
        solver.Residual(load, z, rhs);
        if (field == FieldKind.Displacement)
        {
            // A plate feels the load on its own nodes.
            Array.ForEach([.. _problem.Supports.Plates.SelectMany(plate => plate.Unknowns)], unknown => rhs.Owned[unknown] = load.Owned[unknown]);
            system.Momentum.EstimateUnder(rhs, Reduction, load);
        }
        else
        {
            solver.Estimate(rhs, load, Reduction);
        }
        z.Add(1, load);
        z.UpdateGhosts();
    }

    private void AddAtPoint(HistoryColumn column, double weight, int cell, BasisPoint point)
    {
        switch (column.Reading)
        {
            case Reading.Displacement:
                Spread(FieldKind.Displacement, cell, point.Values, column.Component, weight);
                break;
            case Reading.Temperature:
                Spread(FieldKind.Temperature, cell, point.Barycentric, 0, weight);
                break;
            case Reading.Pressure:
                SpreadOverNetworks(cell, point, network => weight * WeightOf(column, network, cell));
                break;
            default:
                AddStress(column.Component, weight, cell, point);
                SpreadOverNetworks(cell, point, network => column.Reading == Reading.TotalStress && column.Component < 3 ? -weight * _problem.Materials.Fluids[network].Biot[cell] : 0);
                break;
        }
    }

    private void AddStress(int component, double weight, int cell, BasisPoint point)
    {
        double[] stress = new double[Tensor.ComponentNames.Length];
        double overRadius = _problem.Geometry.HoopFactor(cell, _problem.Scalars.Centroid.Barycentric);
        for (int axis = 0; axis < _problem.Mesh.Dimension; axis++)
        {
            double StressOf(double value, Vector3 gradient)
            {
                var shape = new ShapeFunction(value, gradient * _problem.Geometry.InverseJacobian(cell), Vector3.Unit(axis), value * overRadius);
                _problem.Materials.Tangent(cell, Kinematics.Strain(shape)).CopyTo(stress);
                return stress[component];
            }
            Spread(FieldKind.Displacement, cell, [.. point.Values.Zip(point.Gradients, StressOf)], axis, weight);
        }
    }

    // The derivative of √∫ x² is ∫ x δx over that norm.
    private void AddNorm(HistoryColumn column, double weight, AllFields state)
    {
        FieldKind field =
            column.Reading == Reading.PressureNorm ? FieldKind.Pressure
            : column.Reading == Reading.DisplacementNorm ? FieldKind.Displacement
            : FieldKind.Temperature;
        Space space = _problem.SpaceOf(field);
        var rule = Quadrature.Of(_problem.Mesh.Dimension, 2);
        BasisPoint[] points = Array.ConvertAll(rule.Points, space.Basis.At);
        double[] values = new double[space.Components];
        foreach (int cell in _problem.Mesh.OwnedCells())
        {
            foreach ((int q, BasisPoint point) in points.Index())
            {
                space.Interpolate(state[field].Local, cell, point.Values, values);
                double factor = weight * _problem.Geometry.VolumeElement(cell, rule, q);
                double pressure = field == FieldKind.Pressure ? values.Select((value, network) => WeightOf(column, network, cell) * value).Sum() : 0;
                for (int i = 0; i < values.Length; i++)
                {
                    Spread(field, cell, point.Values, i, factor * (field == FieldKind.Pressure ? WeightOf(column, i, cell) * pressure : values[i]));
                }
            }
        }
    }

    // A network's weight in a column of pressures.
    private double WeightOf(HistoryColumn column, int network, int cell) =>
        column.Component == HistoryColumn.AllNetworks ? _problem.Pores.Weight(network, cell) : network == column.Component ? 1 : 0;

    private void SpreadOverNetworks(int cell, BasisPoint point, Func<int, double> amount)
    {
        for (int network = 0; network < _problem.Model.FluidCount; network++)
        {
            Spread(FieldKind.Pressure, cell, point.Barycentric, network, amount(network));
        }
    }

    // Ghosts get their parts too, which go to their owners before the solve.
    private void Spread(FieldKind field, int cell, double[] shape, int component, double amount)
    {
        Space space = _problem.SpaceOf(field);
        for (int a = 0; a < shape.Length; a++)
        {
            _loads[field].Local[space.NodesOf(cell)[a] * space.Components + component] += amount * shape[a];
        }
    }
}
