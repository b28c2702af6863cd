using PoroHpc.Elements;
using PoroHpc.Meshes;

namespace PoroHpc.Equations;

/// <summary>Made-up fields to try an operator on. They fill the owned values, and do not depend on the rank count.</summary>
internal static class TrialFields
{
    /// <summary>Numbers in [0, 1).</summary>
    public static void FillWithNoise(Space space, Vec vector)
    {
        Span<double> values = vector.Owned;
        for (int unknown = 0; unknown < values.Length; unknown++)
        {
            (int node, int component) = Math.DivRem(unknown, space.Components);
            values[unknown] = Kernel.Noise(space.Nodes.Natural[node] * space.Components + component);
        }
    }

    /// <summary>A pressure, alike in all networks, that rises by 1 along each side of the mesh's box. Collective.</summary>
    public static void FillWithRamp(BiotSystem system, Vec pressure)
    {
        Mesh mesh = system.Problem.Mesh;
        (double[] low, double[] high) = mesh.Bounds(system.Job.World);
        int networks = system.Problem.Model.FluidCount;
        Span<double> values = pressure.Owned;
        values.Clear();
        for (int unknown = 0; unknown < values.Length; unknown++)
        {
            for (int axis = 0; axis < mesh.Dimension; axis++)
            {
                values[unknown] += (mesh.Position(unknown / networks)[axis] - low[axis]) / (high[axis] - low[axis]);
            }
        }
    }

    /// <summary>Nodal forces that push a body in an odd direction, and twist it about each axis. Collective.</summary>
    public static void FillWithPushAndTwist(BiotSystem system, Vec forces)
    {
        int dimension = system.Problem.Mesh.Dimension;
        (double[] low, double[] high) = system.Problem.Mesh.Bounds(system.Job.World);
        double[] coordinates = system.Problem.Displacement.Nodes.Coordinates;
        ReadOnlySpan<double> direction = [1, -Math.Sqrt(2), Math.Sqrt(3)];
        Span<double> values = forces.Owned;
        for (int unknown = 0; unknown < values.Length; unknown++)
        {
            (int node, int axis) = Math.DivRem(unknown, dimension);
            int across = (axis + 1) % dimension;
            double lever = (coordinates[node * dimension + across] - low[across]) / (high[across] - low[across]);
            values[unknown] = direction[axis] * (1 + lever);
        }
    }
}
