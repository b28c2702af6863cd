using PoroHpc.Fem;
using PoroHpc.Meshes;

namespace PoroHpc.Models;

/// <summary>The axis x = 0 of a body of revolution. It has no area, and its points cannot move away from it.</summary>
internal sealed class Axis
{
    // Mesh generators leave points this far off the axis, as a fraction of the largest radius.
    private const double RoundOff = 1e-11;

    private readonly double _tolerance;

    /// <summary>Refuses a mesh that reaches across the axis. Collective.</summary>
    public Axis(Communicator world, Model model, Mesh mesh)
    {
        (double[] low, double[] high) = mesh.Bounds(world);
        _tolerance = RoundOff * Math.Abs(high[0]);
        if (low[0] < -_tolerance)
        {
            throw new InputFailure(
                $"{model.Key}: geometry is axisymmetric, but the mesh has a node at the negative radius x = {Words.Number(low[0])}; it must lie in x >= 0"
            );
        }
    }

    public bool Holds(Mesh mesh, Patch patch) =>
        mesh.VerticesOf(patch).All(vertex => mesh.Position(vertex)[0] <= _tolerance);

    /// <summary>The radial unknowns of a displacement's owned nodes on the axis.</summary>
    public IEnumerable<int> RadialUnknowns(Space space) =>
        Enumerable
            .Range(0, space.Numbering.OwnedCount)
            .Select(node => 2 * node)
            .Where(unknown => space.Nodes.Coordinates[unknown] <= _tolerance);
}
