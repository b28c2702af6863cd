using PoroHpc.Formulas;
using PoroHpc.Measures;
using PoroHpc.Meshes;
using PoroHpc.Physics;
using PoroHpc.Stepping;

namespace PoroHpc.Adaptivity;

/// <summary>
/// Finds which edges of a mesh the watched columns' error comes from, while it runs. That error is about a(x − Ix, z − Iz): the
/// energy product of what the elements miss of the solution x and of the columns' <see cref="Influence"/> z (Becker and Rannacher's
/// dual-weighted residual). The <see cref="Roughness"/> of each stands in for those, edge by edge. It is formed at a few
/// <see cref="Moment"/>s, whose states are kept until their stage ends. Every method is collective.
/// </summary>
/// <param name="focus">Ascending. With none, all columns count alike, early and late in each stage.</param>
internal sealed class EdgeErrors(Simulation simulation, Moment[] focus) : IDisposable
{
    // The early step is the first that reaches this fraction of its stage.
    private const double Early = 0.03;

    private readonly List<Kept> _kept = [];
    private Midpoints? _midpoints;
    private double[]? _errors;

    // The first moment of the focus that no step has reached yet.
    private int _next;

    /// <summary>Takes note of a step.</summary>
    public void Record(Snapshot state)
    {
        double age = Age(state);
        if (focus.Length == 0 && _kept.Count == 0 && age >= Early * (Math.Min(simulation.Setup.Time.End, state.Problem.Stage.Until) - state.Time + age))
        {
            Keep(state, moment: null);
        }
        for (; _next < focus.Length && !TimeAxis.IsBefore(state.Time, focus[_next].Time); _next++)
        {
            Keep(state, focus[_next]);
        }
    }

    /// <summary>Adds the moments of the stage that has ended with the present step.</summary>
    /// <param name="values">The watched columns' at that step.</param>
    public void AddStage(Yardstick yardstick, double[] values)
    {
        using Phases.Scope phase = simulation.Job.Phases.Enter(Phase.Estimates);
        Snapshot state = simulation.Stages.Integrator.TakeSnapshot();
        // A resumed run has no states from before its checkpoint, so later ones stand in.
        Record(state);
        if (focus.Length == 0 && Age(state) > 0 && !_kept.Exists(kept => kept.Age == Age(state)))
        {
            Keep(state, moment: null);
        }
        foreach (Kept kept in _kept)
        {
            double[] weights = kept.Moment?.Weights ?? Array.ConvertAll(yardstick.Scales, scale => scale > 0 ? 1 / scale : 0);
            double[] errors = Locate(kept, yardstick.Columns, weights, values);
            // The products have no signs, and are rough. So they are scaled to the error that is known, if one is.
            double total = simulation.Job.World.Reduce(errors.Sum(), Reduction.Sum);
            double factor = kept.Moment is { } moment && total > 0 ? moment.Error / total : 1;
            _errors = [.. errors.Select((error, node) => Math.Max(_errors?[node] ?? 0, factor * error))];
        }
        Dispose();
    }

    /// <summary>Each edge's error, up to a factor, at the owned nodes of the mesh's <see cref="Midpoints"/>.</summary>
    public double[] Conclude() => _errors ?? new double[Midpoints.Nodes.Numbering.OwnedCount];

    public void Dispose()
    {
        _kept.ForEach(kept => kept.State.Dispose());
        _kept.Clear();
    }

    private Midpoints Midpoints => _midpoints ??= new Midpoints(simulation.Job.World, simulation.FirstStage.Whole.Mesh);

    private static double Age(Snapshot state) => state.Time - Math.Max(0, state.Problem.Stage.From);

    private void Keep(Snapshot state, Moment? moment)
    {
        _kept.Add(new Kept(new AllFields(state.Problem), Age(state), moment));
        _kept[^1].State.CopyFrom(state);
    }

    private double[] Locate(Kept kept, HistoryColumn[] columns, double[] weights, double[] values)
    {
        BiotSystem system = simulation.Stages.System;
        // An error has built up over about half the time since its stage began. That of a steady initial pressure has done so for ever.
        bool isSteady = system.Problem.Model.IsSteady || (kept.Age == 0 && system.Problem.Model.InitialPressure is null);
        double? span = isSteady ? null : Math.Max(kept.Age, 1e-6 * simulation.Setup.Time.End) / 2;
        using var influence = new Influence(system, simulation.Stages.Integrator.Solver.Flow, simulation.Readings.Probes);
        foreach ((int c, HistoryColumn column) in columns.Index().Where(column => weights[column.Index] != 0))
        {
            influence.Add(column, weights[c], kept.State, values[c], span ?? 1);
        }
        double[] onEdges = new Roughness(system.Problem).Products(kept.State, influence.Solve(span, fallback: kept.State), span);
        int[] edges = simulation.FirstStage.Whole.Mesh.Edges.OfCell;
        double[] onNodes = new double[Midpoints.Nodes.Numbering.Count];
        for (int k = 0; k < edges.Length; k++)
        {
            onNodes[Midpoints.NodeOnCellEdge(k)] = onEdges[edges[k]];
        }
        Midpoints.Nodes.Numbering.AddToOwners(simulation.Job.World, onNodes, 1);
        return onNodes[..Midpoints.Nodes.Numbering.OwnedCount];
    }

    /// <param name="Age">The time since its stage began.</param>
    private sealed record Kept(AllFields State, double Age, Moment? Moment);
}
