using PoroHpc.Fem;
using PoroHpc.Linear;
using PoroHpc.Measures;
using PoroHpc.Meshes;
using PoroHpc.Models;
using PoroHpc.Physics;
using PoroHpc.Stepping;

namespace PoroHpc.Adaptivity;

/// <summary>What a pass on the uniformly refined twin of a mesh is compared with.</summary>
/// <param name="Coarse">The pass on that mesh, with the same steps.</param>
/// <param name="TimeError">That of those steps.</param>
/// <param name="IsPursued">For each column, whether refinement is to follow it.</param>
internal sealed record Comparison(Refinement Refinement, Trace Coarse, Trace TimeError, Yardstick Yardstick, bool[] IsPursued, double Tolerance);

/// <summary>
/// Finds which edges of a mesh its watched columns' error comes from, while a pass runs on its twin. That error is about
/// a(x − Ix, z − Iz): the energy product of the <see cref="Surplus"/> of the solution x with that of the columns'
/// <see cref="Influence"/> z (Becker and Rannacher's dual-weighted residual). It is a sum over the fine nodes, and so over the coarse
/// edges. It is formed at the few steps where the error is worst, and not at all in a pass that meets the tolerance. Only the
/// choice of edges rests on it, and no estimate. Every method is collective.
/// </summary>
internal sealed class EdgeErrors : IDisposable
{
    // Steps whose times since the start of their stage are within this factor have their errors in the same places.
    private const double Window = 4;
    private const int MostMoments = 5;

    // A column with less than this part of the tolerance is left alone.
    private const double Harmless = 0.4;

    private readonly Simulation _simulation;
    private readonly Comparison _against;
    private readonly List<Moment> _moments = [];
    private readonly Dictionary<FieldKind, Surplus> _surpluses = [];
    private readonly Vec _errors;
    private bool _hasMissed;

    public EdgeErrors(Simulation simulation, Comparison against)
    {
        (_simulation, _against) = (simulation, against);
        _errors = simulation.FirstStage.Pressure.CreateVector();
    }

    /// <summary>What has been found so far, for checkpoints.</summary>
    public NamedField Field => new("edgeErrors", _errors, FieldKind.Pressure);

    /// <summary>Takes note of a step, with the watched columns' values.</summary>
    public void Record(Snapshot state, double[] values)
    {
        (_, Trace coarse, Trace timeError, Yardstick yardstick, bool[] isPursued, double tolerance) = _against;
        // The error of a steady initial pressure stays in all later rows.
        bool isSteady = state.Problem.Model.IsSteady || (state.Step == 0 && state.Problem.Model.InitialPressure is null);
        if (coarse.RowAt(state.Time) is not (int row and >= 0) || !(yardstick.Counts(state.Time) || (isSteady && !state.Problem.Model.IsSteady)))
        {
            return;
        }
        double[] changes = [.. values.Select((value, c) => isPursued[c] && value - coarse.Values[c][row] is double change && !double.IsNaN(change) ? change : 0)];
        double[] errors = [.. changes.Select((change, c) => yardstick.Fraction(c, Twin.ErrorOverDistance * Math.Abs(change)))];
        _hasMissed |= errors.Where((error, c) => error > 0 && error + yardstick.Fraction(c, timeError.SizeAt(c, state.Time)) > tolerance).Any();
        double worst = errors.Max();
        double age = state.Time - Math.Max(0, state.Problem.Stage.From);
        double window = Math.Floor(Math.Log(age, Window));
        // The same window gives way to a worse step, and so does the mildest when there are too many.
        Moment? rival = _moments.Find(moment => moment.Window == window) ?? (_moments.Count == MostMoments ? _moments.MinBy(moment => moment.Error) : null);
        if (!(worst > (rival?.Error ?? 0)))
        {
            return;
        }
        AllFields fields = rival?.State ?? new AllFields(state.Problem);
        fields.CopyFrom(state);
        double[] weights = [.. errors.Select((error, c) => error < Math.Min(worst, Harmless * tolerance) ? 0 : Math.Sign(changes[c]) * error / worst / yardstick.Scales[c])];
        double span = Math.Max(age, coarse.Times[1]) / 2;
        _moments.Remove(rival!);
        _moments.Add(new Moment(window, worst, isSteady ? null : span, fields, weights, values));
    }

    /// <summary>Adds the steps that have been noted, if the pass has missed the tolerance. It must precede a change of stage.</summary>
    public void Settle()
    {
        if (_hasMissed)
        {
            AddMoments();
        }
    }

    /// <summary>Forgets those steps, whose stage has ended.</summary>
    public void Forget()
    {
        _moments.ForEach(moment => moment.State.Dispose());
        _moments.Clear();
    }

    /// <summary>The error of each coarse edge, at the owned fine vertex in its middle, as a fraction of the columns' changes.</summary>
    public double[] Conclude()
    {
        AddMoments();
        double[] errors = new double[_against.Refinement.Fine.OwnedVertices];
        Components.Take(_errors.Owned, _simulation.Setup.Model.FluidCount, 0, errors);
        return errors;
    }

    public void Dispose()
    {
        Forget();
        _errors.Dispose();
    }

    private void AddMoments()
    {
        using Phases.Scope phase = _simulation.Job.Phases.Enter(Phase.Estimates);
        _simulation.Options.Activate();
        double least = Math.Min(Harmless * _against.Tolerance, _moments.Select(moment => moment.Error).DefaultIfEmpty().Max());
        foreach (Moment moment in _moments.Where(moment => moment.Error >= least))
        {
            double[] errors = Locate(moment);
            // The sum has no signs, and z is rough. So it is scaled to the error that the two passes show.
            double total = _simulation.Job.World.Reduce(errors.Sum(), Reduction.Sum);
            for (int vertex = 0; vertex < errors.Length && total > 0; vertex++)
            {
                ref double kept = ref _errors.Owned[vertex * _simulation.Setup.Model.FluidCount];
                kept = Math.Max(kept, errors[vertex] / total * moment.Error);
            }
        }
        Forget();
    }

    private double[] Locate(Moment moment)
    {
        (BiotSystem system, FlowSolver flow) = (_simulation.Stages.System, _simulation.Stages.Integrator.Solver.Flow);
        using var influence = new Influence(system, flow, _simulation.Readings.Probes);
        foreach ((int c, HistoryColumn column) in _against.Yardstick.Columns.Index().Where(column => moment.Weights[column.Index] != 0))
        {
            influence.Add(column, moment.Weights[c], moment.State, moment.Values[c], moment.Span ?? 1);
        }
        AllFields z = influence.Solve(moment.Span, fallback: moment.State);
        double[] errors = new double[_against.Refinement.Fine.OwnedVertices];
        (FieldKind, LinearSystem?)[] fields =
            [(FieldKind.Displacement, system.Momentum.Stiffness), (FieldKind.Pressure, flow.Solver), (FieldKind.Temperature, system.Heat?.Solver)];
        foreach ((FieldKind field, LinearSystem? matrix) in fields)
        {
            if (matrix is not null)
            {
                double[] products = Products(field, matrix, moment.State[field], z[field]);
                Rows.Add(errors, 1, Array.ConvertAll(products, Math.Abs));
            }
        }
        return errors;
    }

    // (z − Iz)ᵀK(x − Ix), edge by edge.
    private double[] Products(FieldKind field, LinearSystem matrix, Vec x, Vec z)
    {
        Space space = _simulation.Stages.System.Problem.SpaceOf(field);
        if (!_surpluses.TryGetValue(field, out Surplus? surplus))
        {
            WholeMesh whole = _simulation.FirstStage.Whole;
            Space onAllCells = field == FieldKind.Displacement ? whole.Displacement : field == FieldKind.Pressure ? whole.Pressure : whole.Scalars;
            _surpluses[field] = surplus = new Surplus(_against.Refinement, onAllCells);
        }
        using Vec rough = x.Similar();
        using Vec zero = x.Similar();
        using Vec residual = x.Similar();
        surplus.Find(x.Local, rough.Owned);
        space.ClearUnused(rough.Owned);
        rough.UpdateGhosts();
        matrix.Residual(zero, rough, residual);
        surplus.Find(z.Local, rough.Owned);
        double[] products = new double[space.Numbering.OwnedCount];
        for (int unknown = 0; unknown < space.OwnedUnknowns; unknown++)
        {
            products[unknown / space.Components] += rough.Owned[unknown] * residual.Owned[unknown];
        }
        return surplus.ByEdge(products);
    }

    /// <summary>A step whose error is to be traced to its edges.</summary>
    /// <param name="Span">The time over which that has built up; null for a steady state.</param>
    /// <param name="Weights">Those of the columns in one sum, in which their errors add up.</param>
    private sealed record Moment(double Window, double Error, double? Span, AllFields State, double[] Weights, double[] Values);
}
