using PoroHpc.Elements;
using PoroHpc.Meshes;

namespace PoroHpc.Physics;

/// <summary>Checks, for each connected piece of the mesh, that the model determines its displacement and its pressure.</summary>
internal sealed class WellPosedness
{
    private readonly Communicator _world;
    private readonly Problem _problem;
    private readonly Bodies _bodies;
    private readonly int _d;

    /// <summary>Collective, as are the methods.</summary>
    public WellPosedness(Communicator world, Problem problem)
    {
        _world = world;
        _problem = problem;
        _d = problem.Mesh.Dimension;
        _bodies = new Bodies(world, problem.Displacement);
    }

    /// <summary>Refuses a model in which some rigid motion, of a body or of its hinged parts, meets no support.</summary>
    public void CheckSupports()
    {
        var motions = new FreeMotions(_world, _problem, _bodies);
        for (int body = 0; body < _bodies.Count; body++)
        {
            if (motions.Of(body) is { Count: > 0 } free)
            {
                throw new InputFailure(
                    $"{_problem.Model.Key}: {_bodies.Name(body)} can move freely: nothing stops {string.Join(" or ", free)}. "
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
        double[] facts = new double[4 * _bodies.Count];
        Mesh mesh = _problem.Mesh;
        int[] bodyOfVertex = Bodies.OfNodes(_problem.Pressure);
        for (int vertex = 0; vertex < mesh.OwnedVertices; vertex++)
        {
            if (bodyOfVertex[vertex] != Bodies.None && _problem.CanDrain(vertex))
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
            if (_bodies.OfNode[unknown / _d] is int body and not Bodies.None)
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
        for (int body = 0; body < _bodies.Count; body++)
        {
            bool drained = facts[4 * body] > 0,
                responds = facts[4 * body + 1] > 0 || facts[4 * body + 3] > 1e-7 * facts[4 * body + 2];
            if (!drained && (!responds || steady is not null))
            {
                throw new InputFailure(
                    $"{_problem.Model.Key}: the pressure in {_bodies.Name(body)} is undetermined: "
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
            (int node, Vector3 direction, _) in (_problem.Rollers?.Directions ?? []).Where(held =>
                held.Node * _d < free.Length
            )
        )
        {
            var present = Vector3.Of(free.AsSpan(node * _d, _d));
            (present - Vector3.Dot(present, direction) * direction).CopyTo(free.AsSpan(node * _d, _d));
        }
        return free;
    }
}
