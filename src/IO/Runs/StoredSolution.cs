using PoroHpc.Cases;
using PoroHpc.Fem;
using PoroHpc.Measures;
using PoroHpc.Models;
using PoroHpc.Physics;
using PoroHpc.Results;
using PoroHpc.Stepping;

namespace PoroHpc.Runs;

/// <summary>The last state of a finished run, read back from its checkpoint. Every method is collective.</summary>
internal sealed class StoredSolution : IDisposable
{
    private readonly Job _job;
    private readonly Problem _problem;

    // The fields as users see them, and scratch space.
    private readonly Fields _fields;
    private readonly Fields _work;

    public StoredSolution(Host host, CaseFile file, string folder)
    {
        Simulation simulation = host.Prepare(file).Simulation;
        _job = simulation.Job;
        Problem first = simulation.FirstStage;
        Period last = first.Model.StageAt(simulation.Setup.Time.End);
        try
        {
            _problem = last == first.Stage ? first : first.In(_job.World, last);
            _fields = Fields.Create(_job, _problem);
            _work = Fields.Create(_job, _problem);
            Read(folder);
        }
        catch (Failure)
        {
            _job.Dispose();
            throw;
        }
    }

    public Norms Norms =>
        Norms.Of(_job.World, _problem, _fields.Displacement, MeasuredScalar.MeanPressure(_problem, _fields.Pressure));

    /// <summary>The norms of another solution minus this one, on this mesh. They are exact if this mesh refines the other's.</summary>
    public Norms DistanceFrom(StoredSolution other)
    {
        var finder = new CellFinder(other._problem.Mesh, other._problem.Geometry);
        Subtract(
            other._problem.Displacement,
            other._fields.Displacement,
            finder,
            _problem.Displacement,
            _fields.Displacement,
            _work.Displacement
        );
        Subtract(
            other._problem.Pressure,
            other._fields.Pressure,
            finder,
            _problem.Pressure,
            _fields.Pressure,
            _work.Pressure
        );
        return Norms.Of(
            _job.World,
            _problem,
            _work.Displacement,
            MeasuredScalar.MeanPressure(_problem, _work.Pressure)
        );
    }

    public void Dispose() => _job.Dispose();

    private void Read(string folder)
    {
        NamedField[] wanted =
        [
            new(NamedField.Displacement, _fields.Displacement, FieldKind.Displacement),
            new(NamedField.Pressure, _fields.Pressure, FieldKind.Pressure),
            new(NamedField.ReferenceDisplacement, _work.Displacement, FieldKind.Displacement),
            new(NamedField.ReferencePressure, _work.Pressure, FieldKind.Pressure),
        ];
        CheckpointHeader header = new Checkpoint(_job, _problem, folder).Read(wanted)
            ?? throw new InputFailure($"{folder} has lost its checkpoint; delete the folder to compute it again");
        _fields.Displacement.Add(header.Gravity ? 0 : 1, _work.Displacement);
        _fields.Pressure.Add(1, _work.Pressure);
        _fields.UpdateGhosts();
    }

    // Asks every rank whose part may hold a node for the other field's value there, and takes the best answer.
    private void Subtract(Space from, Vec field, CellFinder finder, Space to, Vec own, Vec difference)
    {
        Communicator world = _job.World;
        int d = to.Mesh.Dimension;
        int width = to.Components + 1;
        (double[] low, double[] high) = from.Mesh.LocalBounds();
        double[] boxes = new double[2 * d * world.Size];
        world.AllGather<double>(
            [.. low.Select((x, i) => x - 1e-6 * (high[i] - x)), .. high.Select((x, i) => x + 1e-6 * (x - low[i]))],
            boxes
        );
        (double[] myLow, double[] myHigh) = to.Mesh.LocalBounds();
        bool IsNear(int rank) =>
            Enumerable
                .Range(0, d)
                .All(i => myHigh[i] >= boxes[2 * d * rank + i] && myLow[i] <= boxes[2 * d * rank + d + i]);
        int[] nearRanks = [.. Enumerable.Range(0, world.Size).Where(IsNear)];
        List<int> ranks = [];
        List<int> nodes = [];
        List<double> points = [];
        for (int node = 0; node < to.Numbering.OwnedCount; node++)
        {
            ReadOnlySpan<double> point = to.Nodes.Coordinates.AsSpan(node * d, d);
            foreach (int rank in nearRanks)
            {
                bool inside = true;
                for (int i = 0; i < d; i++)
                {
                    inside &= point[i] >= boxes[2 * d * rank + i] && point[i] <= boxes[2 * d * rank + d + i];
                }
                if (inside)
                {
                    ranks.Add(rank);
                    nodes.Add(node);
                    points.AddRange(point);
                }
            }
        }
        var route = new Route(world, [.. ranks]);
        double[] answers = route.Answer<double>(Sample(from, field, finder, route.Send<double>([.. points], d)), width);
        double[] depths = new double[to.Numbering.OwnedCount];
        Array.Fill(depths, double.NegativeInfinity);
        for (int k = 0; k < nodes.Count; k++)
        {
            if (answers[k * width] > depths[nodes[k]])
            {
                depths[nodes[k]] = answers[k * width];
                answers.AsSpan(k * width + 1, to.Components).CopyTo(difference.Owned[(nodes[k] * to.Components)..]);
            }
        }
        Array.ForEach(Array.FindAll(to.UnusedNodes, node => node < depths.Length), node => depths[node] = 0);
        if (world.Any(depths.Any(depth => depth < -CellFinder.Margin)))
        {
            throw new InputFailure("two runs that should be compared do not cover the same domain");
        }
        difference.Add(-1, own);
        difference.UpdateGhosts();
    }

    // For each point, how deep it lies in its cell, and the field's value.
    private static double[] Sample(Space space, Vec field, CellFinder finder, double[] points)
    {
        int d = space.Mesh.Dimension;
        int width = space.Components + 1;
        double[] answers = new double[points.Length / d * width];
        double[] barycentric = new double[d + 1];
        double[] shape = new double[space.Basis.Count];
        for (int k = 0; k < points.Length / d; k++)
        {
            (int cell, answers[k * width]) = finder.Find(points.AsSpan(k * d, d), barycentric);
            if (cell >= 0)
            {
                space.Basis.Values(barycentric, shape);
                space.Interpolate(field.Local, cell, shape, answers.AsSpan(k * width + 1));
            }
        }
        return answers;
    }
}
