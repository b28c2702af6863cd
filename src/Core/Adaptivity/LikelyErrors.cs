using PoroHpc.Measures;
using PoroHpc.Meshes;
using PoroHpc.Models;
using PoroHpc.Physics;
using PoroHpc.Stepping;

namespace PoroHpc.Adaptivity;

/// <summary>
/// Guesses which edges of a mesh its watched columns' error comes from, while it runs: as <see cref="EdgeErrors"/> does, but from
/// the <see cref="Roughness"/> of the fields, early and late in each stage. That chooses the edges of a <see cref="Twin"/> that
/// cannot have them all. A resumed run guesses from its remaining steps. Every method is collective.
/// </summary>
internal sealed class LikelyErrors(Simulation simulation) : IDisposable
{
    // The early step is the first that reaches this fraction of its stage.
    private const double Early = 0.03;

    private readonly double[] _onEdges = new double[simulation.FirstStage.Whole.Mesh.Edges.Count];
    private (AllFields State, double Age)? _early;

    /// <summary>Takes note of a step.</summary>
    public void Record(Snapshot state)
    {
        if (_early is null && Age(state) >= Early * (Math.Min(simulation.Setup.Time.End, state.Problem.Stage.Until) - state.Time + Age(state)))
        {
            _early = (new AllFields(state.Problem), Age(state));
            _early.Value.State.CopyFrom(state);
        }
    }

    /// <summary>Adds the stage that has ended with the present step.</summary>
    /// <param name="values">The watched columns' at that step.</param>
    public void AddStage(Yardstick yardstick, double[] values)
    {
        using Phases.Scope phase = simulation.Job.Phases.Enter(Phase.Estimates);
        Snapshot state = simulation.Stages.Integrator.TakeSnapshot();
        var roughness = new Roughness(state.Problem);
        using var late = new AllFields(state.Problem);
        late.CopyFrom(state);
        (AllFields State, double Age)[] moments = _early is { } early && early.Age < Age(state) ? [early, (late, Age(state))] : [(late, Age(state))];
        foreach ((AllFields fields, double age) in moments.Where(moment => moment.Age > 0))
        {
            Add(roughness, fields, state.Problem.Model.IsSteady ? null : age / 2, yardstick, values);
        }
        Dispose();
    }

    /// <summary>Each edge's share of the error, at the owned nodes of the mesh's <see cref="Midpoints"/>.</summary>
    public double[] Conclude()
    {
        Mesh mesh = simulation.FirstStage.Whole.Mesh;
        var midpoints = new Midpoints(simulation.Job.World, mesh);
        double[] onNodes = new double[midpoints.Nodes.Numbering.Count];
        for (int k = 0; k < mesh.Edges.OfCell.Length; k++)
        {
            onNodes[midpoints.NodeOnCellEdge(k)] = _onEdges[mesh.Edges.OfCell[k]];
        }
        midpoints.Nodes.Numbering.AddToOwners(simulation.Job.World, onNodes, 1);
        return onNodes[..midpoints.Nodes.Numbering.OwnedCount];
    }

    public void Dispose()
    {
        _early?.State.Dispose();
        _early = null;
    }

    private static double Age(Snapshot state) => state.Time - Math.Max(0, state.Problem.Stage.From);

    private void Add(Roughness roughness, AllFields state, double? span, Yardstick yardstick, double[] values)
    {
        BiotSystem system = simulation.Stages.System;
        (Problem problem, CellMaterials materials) = (system.Problem, system.Problem.Materials);
        using var influence = new Influence(system, simulation.Stages.Integrator.Solver.Flow, simulation.Readings.Probes);
        foreach ((int c, HistoryColumn column) in yardstick.Columns.Index().Where(column => yardstick.Scales[column.Index] > 0))
        {
            influence.Add(column, 1 / yardstick.Scales[c], state, values[c], span ?? 1);
        }
        AllFields z = influence.Solve(span, fallback: state);
        double Diffusing(Medium medium, double capacity, int cell, Vector3 along) =>
            (span is null ? 0 : capacity / 10) + (span ?? 1) * (along * (medium.PermeabilityTensor(cell) * along)) / (medium.Viscosity[cell] * (along * along) * (along * along));
        double Elastic(int cell, int axis, Vector3 along) => (materials.Shear[cell] + (materials.Lambda[cell] + materials.Shear[cell]) * along[axis] * along[axis] / (along * along)) / (along * along);
        roughness.AddProducts(problem.Displacement, state.Displacement, z.Displacement, Elastic, _onEdges);
        roughness.AddProducts(problem.Pressure, state.Pressure, z.Pressure, (cell, network, along) => Diffusing(materials.Fluids[network], materials.Capacity(network, cell), cell, along), _onEdges);
        if (materials.Heat is { } heat)
        {
            roughness.AddProducts(problem.Scalars, state.Temperature, z.Temperature, (cell, _, along) => Diffusing(heat, heat.Storage[cell], cell, along), _onEdges);
        }
    }
}
