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
}
