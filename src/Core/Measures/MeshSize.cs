using PoroHpc.Fem;
using PoroHpc.Models;

namespace PoroHpc.Measures;

/// <summary>How large a problem is, over all ranks and with all its cells, present or not.</summary>
/// <param name="Size">The mesh's area or volume. In axisymmetry, the volume is that of its revolution instead.</param>
internal sealed record MeshSize(long Vertices, long Cells, long Unknowns, double Volume, double Size)
{
    /// <summary>Collective.</summary>
    public static MeshSize Of(Communicator world, Problem problem)
    {
        Geometry geometry = problem.WholeGeometry;
        Span<double> sums = [0, 0, 0];
        for (int cell = 0; cell < geometry.Sizes.Length; cell++)
        {
            if (problem.Whole.Mesh.Owns(cell))
            {
                sums[0]++;
                sums[1] += geometry.Volumes[cell];
                sums[2] += geometry.Sizes[cell];
            }
        }
        world.Reduce(sums, Reduction.Sum);
        long vertices = problem.Scalars.GlobalUnknowns;
        long unknowns = problem.Displacement.GlobalUnknowns + problem.Pressure.GlobalUnknowns + (problem.Model.Heat is null ? 0 : vertices);
        return new MeshSize(vertices, (long)sums[0], unknowns, Volume: sums[1], Size: sums[2]);
    }
}
