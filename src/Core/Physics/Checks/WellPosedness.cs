using PoroHpc.Fem;
using PoroHpc.Models;

namespace PoroHpc.Physics;

/// <summary>Checks, for each connected piece of the mesh, that the model determines its fields.</summary>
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

    /// <summary>Refuses a model in which a uniform change of a pressure or of the temperature would go unnoticed.</summary>
    /// <param name="unitPressureForce">Dᵀ1, on the owned unknowns.</param>
    public UndrainedLevels CheckLevels(ReadOnlySpan<double> unitPressureForce)
    {
        // For each body: the largest force anywhere, and the largest where it can move.
        double[] largest = new double[2 * _bodies.Count];
        double[] whereFree = FreePart(unitPressureForce);
        for (int unknown = 0; unknown < whereFree.Length; unknown++)
        {
            if (_bodies.OfNode[unknown / _d] is int body and not Bodies.None)
            {
                largest[2 * body] = Math.Max(largest[2 * body], Math.Abs(unitPressureForce[unknown]));
                largest[2 * body + 1] = Math.Max(largest[2 * body + 1], Math.Abs(whereFree[unknown]));
            }
        }
        _world.Reduce(largest, Reduction.Max);
        var changes = new UniformChanges(_world, _problem, _bodies);
        changes.CheckTemperature();
        return changes.CheckPressure([.. largest.Chunk(2).Select(forces => forces[1] > 1e-7 * forces[0])]);
    }

    // A force without what the supports and the rollers take.
    private double[] FreePart(ReadOnlySpan<double> force)
    {
        double[] free = [.. force];
        for (int unknown = 0; unknown < free.Length; unknown++)
        {
            free[unknown] = _problem.Supports.IsFixed[unknown] ? 0 : free[unknown];
        }
        foreach (int unknown in _problem.Supports.Plates.SelectMany(plate => plate.Unknowns))
        {
            free[unknown] = force[unknown];
        }
        foreach (
            (int node, Vector3 direction, _) in (_problem.Supports.Directions ?? []).Where(held =>
                held.Node * _d < free.Length
            )
        )
        {
            var present = Vector3.Of(free.AsSpan(node * _d, _d));
            (present - present * direction * direction).CopyTo(free.AsSpan(node * _d, _d));
        }
        return free;
    }
}
