using PoroHpc.Elements;
using PoroHpc.Meshes;

namespace PoroHpc.Physics;

/// <summary>Checks, for each connected piece of the mesh, that the model determines its displacement and its pressure.</summary>
internal sealed class WellPosedness
{
    private const int NoBody = -1;

    private readonly Communicator _world;
    private readonly Problem _problem;
    private readonly int _bodies,
        _d;
    private readonly int[] _bodyOfNode;
    private readonly double[] _low,
        _high;

    /// <summary>Collective, as are the methods.</summary>
    public WellPosedness(Communicator world, Problem problem)
    {
        (_world, _problem, _d) = (world, problem, problem.Mesh.Dimension);
        _bodies = problem.Mesh.BodyCount;
        _bodyOfNode = Bodies(problem.Displacement);
        (_low, _high) = (new double[_bodies * _d], new double[_bodies * _d]);
        Array.Fill(_low, double.PositiveInfinity);
        Array.Fill(_high, double.NegativeInfinity);
        for (int k = 0; k < problem.Displacement.OwnedUnknowns; k++)
        {
            if (_bodyOfNode[k / _d] == NoBody)
            {
                continue;
            }
            int at = _bodyOfNode[k / _d] * _d + k % _d;
            double x = problem.Displacement.Nodes.Coordinates[k];
            (_low[at], _high[at]) = (Math.Min(_low[at], x), Math.Max(_high[at], x));
        }
        world.Reduce(_low, Reduction.Min);
        world.Reduce(_high, Reduction.Max);
    }

    /// <summary>Refuses a model in which some rigid motion, of a body or of its hinged parts, meets no support.</summary>
    public void CheckSupports()
    {
        int n = RigidMotions.Count(_d);
        double[] gram = new double[_bodies * n * n];
        double[] row = new double[n];
        void Constrain(Restraint restraint, double[]? mean)
        {
            int body = Motions(restraint, row);
            for (int k = 0; k < n * n; k++)
            {
                gram[body * n * n + k] +=
                    (row[k / n] - (mean?[body * n + k / n] ?? 0)) * (row[k % n] - (mean?[body * n + k % n] ?? 0));
            }
        }
        // A plate only stops its points from moving relative to each other. The first motion along its axis counts them.
        foreach ((Plate plate, int[] unknowns) in _problem.Plates)
        {
            Restraint[] points = Array.ConvertAll(
                unknowns,
                unknown => new Restraint(unknown / _d, Vector3.Unit(plate.Axis))
            );
            double[] sums = new double[_bodies * n];
            foreach (Restraint point in points)
            {
                int body = Motions(point, row);
                Rows.Add(sums.AsSpan(body * n, n), 1, row);
            }
            _world.Reduce(sums, Reduction.Sum);
            double[] mean = [.. sums.Select((sum, k) => sum / Math.Max(1, sums[k - k % n + plate.Axis]))];
            Array.ForEach(points, point => Constrain(point, mean));
        }
        foreach (Restraint restraint in _problem.Restraints())
        {
            Constrain(restraint, null);
        }
        _world.Reduce(gram, Reduction.Sum);
        for (int body = 0; body < _bodies; body++)
        {
            if (FreeMotions(gram.AsSpan(body * n * n, n * n).ToArray()) is { Count: > 0 } free)
            {
                throw new InputFailure(
                    $"{_problem.Model.Key}: {Name(body)} can move freely: nothing stops {string.Join(" or ", free)}. "
                        + "Prescribe a displacement that does, under boundaries"
                );
            }
        }
        Hinges.Check(_world, _problem);
    }

    /// <summary>Refuses a model in which a uniform change of pressure would go unnoticed.</summary>
    /// <param name="unitPressureForce">Dᵀ1, on the owned unknowns.</param>
    /// <returns>Whether the pressure is determined even while no fluid can drain.</returns>
    public bool CheckPressure(ReadOnlySpan<double> unitPressureForce)
    {
        // For each body: is it drained, does it store, the largest force anywhere, and the largest where it can move.
        double[] facts = new double[4 * _bodies];
        Mesh mesh = _problem.Mesh;
        int[] bodyOfVertex = Bodies(_problem.Pressure);
        for (int vertex = 0; vertex < mesh.OwnedVertices; vertex++)
        {
            if (bodyOfVertex[vertex] != NoBody && _problem.CanDrain(vertex))
            {
                facts[4 * bodyOfVertex[vertex]] = 1;
            }
        }
        for (int cell = 0; cell < mesh.CellCount; cell++)
        {
            facts[4 * mesh.Labels[mesh.CellLabels[cell]].Body + 1] += _problem.Materials.Storage[cell];
        }
        double[] whereFree = FreePart(unitPressureForce);
        for (int unknown = 0; unknown < whereFree.Length; unknown++)
        {
            if (_bodyOfNode[unknown / _d] is int body and not NoBody)
            {
                facts[4 * body + 2] = Math.Max(facts[4 * body + 2], Math.Abs(unitPressureForce[unknown]));
                facts[4 * body + 3] = Math.Max(facts[4 * body + 3], Math.Abs(whereFree[unknown]));
            }
        }
        string? steady =
            _problem.Model.IsSteady
                ? "time.steady is true, but no boundary prescribes a pressure, and nothing leaks. Let it drain, or run it in time"
            : _problem.Model.InitialPressure is null && _problem.Stage.IsFromTheStart
                ? "initial.pressure is \"steady\", but no boundary prescribes a pressure. Prescribe one, or give initial.pressure as a formula"
            : null;
        _world.Reduce(facts, Reduction.Max);
        bool undrained = true;
        for (int body = 0; body < _bodies; body++)
        {
            bool drained = facts[4 * body] > 0,
                responds = facts[4 * body + 1] > 0 || facts[4 * body + 3] > 1e-7 * facts[4 * body + 2];
            if (!drained && (!responds || steady is not null))
            {
                throw new InputFailure(
                    $"{_problem.Model.Key}: the pressure in {Name(body)} is undetermined: "
                        + (
                            responds
                                ? steady
                                : "it is sealed, its storage is 0, and it cannot change its volume. Prescribe a pressure somewhere, or give it some storage"
                        )
                );
            }
            undrained &= responds;
        }
        return undrained;
    }

    // A force without what the supports and the rollers take.
    private double[] FreePart(ReadOnlySpan<double> force)
    {
        double[] free = [.. force];
        for (int unknown = 0; unknown < free.Length; unknown++)
        {
            free[unknown] = _problem.Supports.IsFixed[unknown] ? 0 : free[unknown];
        }
        foreach (int unknown in _problem.Plates.SelectMany(plate => plate.Unknowns))
        {
            free[unknown] = force[unknown];
        }
        foreach (
            (int node, Vector3 direction) in (_problem.Rollers?.Directions ?? []).Where(held =>
                held.Node * _d < free.Length
            )
        )
        {
            var present = Vector3.Of(free.AsSpan(node * _d, _d));
            (present - Vector3.Dot(present, direction) * direction).CopyTo(free.AsSpan(node * _d, _d));
        }
        return free;
    }

    private List<string> FreeMotions(double[] gram)
    {
        int n = RigidMotions.Count(_d);
        List<string> free = [];
        double scale = Math.Max(1, gram.Max());
        if (_problem.Model.IsAxisymmetric)
        {
            // Any other motion stretches the rings.
            return gram[n + 1] < 1e-13 * scale ? ["translation along y"] : [];
        }
        for (int axis = 0; axis < _d; axis++)
        {
            if (gram[axis * n + axis] < 1e-13 * scale)
            {
                free.Add($"translation along {"xyz"[axis]}");
                gram[axis * n + axis] = scale;
            }
        }
        foreach ((_, double[] motion) in Dense.Eigen(gram, n).Where(pair => pair.Value < 1e-13 * scale))
        {
            double[] turn = new double[3];
            for (int m = _d; m < n; m++)
            {
                turn[RigidMotions.AxisOf(m, _d)] = motion[m];
            }
            int[] axes = [.. Enumerable.Range(0, 3).Where(axis => Math.Abs(turn[axis]) > 1e-6)];
            free.Add(
                axes.Length == 0 ? $"translation along the direction {Words.Point(motion.AsSpan(0, _d))}"
                : axes.Length == 1 ? $"rotation about {"xyz"[axes[0]]}"
                : $"rotation about the direction {Words.Point(turn)}"
            );
        }
        return free;
    }

    // Fills in every rigid motion's component along a restraint, for a body scaled to unit size, and returns the body.
    private int Motions(Restraint restraint, double[] row)
    {
        int body = _bodyOfNode[restraint.Node];
        Span<double> position = stackalloc double[_d];
        double size = 0;
        for (int i = 0; i < _d; i++)
        {
            size = Math.Max(size, _high[body * _d + i] - _low[body * _d + i]);
            position[i] =
                _problem.Displacement.Nodes.Coordinates[restraint.Node * _d + i]
                - (_low[body * _d + i] + _high[body * _d + i]) / 2;
        }
        Array.Clear(row);
        for (int k = 0; k < row.Length * _d; k++)
        {
            (int m, int axis) = Math.DivRem(k, _d);
            row[m] += restraint.Direction[axis] * RigidMotions.Value(m, axis, position) / (m < _d ? 1 : size);
        }
        return body;
    }

    private int[] Bodies(Space space)
    {
        int[] bodies = new int[space.Numbering.Count];
        Array.ForEach(space.UnusedNodes, node => bodies[node] = NoBody);
        for (int k = 0; k < space.CellNodes.Length && _bodies > 1; k++)
        {
            bodies[space.CellNodes[k]] = space.Mesh.Labels[space.Mesh.CellLabels[k / space.Basis.Count]].Body;
        }
        return bodies;
    }

    private string Name(int body) =>
        _bodies == 1
            ? "the body"
            : $"the separate piece of the mesh between {Words.Point(_low.AsSpan(body * _d, _d))} and {Words.Point(_high.AsSpan(body * _d, _d))}";
}
