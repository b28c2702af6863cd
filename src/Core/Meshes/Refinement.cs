using System.Numerics;
using System.Runtime.InteropServices;

namespace PoroHpc.Meshes;

/// <summary>Uniform refinement: a triangle becomes 4, a tetrahedron 8. Each rank refines its own part.</summary>
internal static class Refinement
{
    // Children by the nodes of Simplex.Support. The octahedron inside a tetrahedron is cut along its shortest diagonal.
    private static readonly int[] s_triangle = [0, 3, 5, 3, 1, 4, 5, 4, 2, 3, 5, 4];
    private static readonly int[] s_tips = [0, 4, 6, 7, 4, 1, 5, 8, 6, 5, 2, 9, 7, 8, 9, 3];
    private static readonly int[] s_diagonals = [6, 8, 5, 7, 4, 9];
    private static readonly int[][] s_tetrahedra =
    [
        [.. s_tips, 4, 6, 7, 8, 4, 6, 5, 8, 6, 7, 8, 9, 6, 5, 8, 9],
        [.. s_tips, 4, 6, 5, 7, 6, 9, 5, 7, 9, 8, 5, 7, 8, 4, 5, 7],
        [.. s_tips, 5, 6, 4, 9, 6, 7, 4, 9, 7, 8, 4, 9, 8, 5, 4, 9],
    ];

    /// <summary>Collective.</summary>
    public static Mesh Refine(Communicator world, Mesh mesh)
    {
        var midpoints = new Midpoints(world, mesh);
        int d = mesh.Dimension;
        int perCell = mesh.CornerCount + Simplex.EdgeCount(d);
        int owned = midpoints.Nodes.Numbering.OwnedCount;
        List<int> cells = new(checked(mesh.Cells.Length << d));
        List<int> labels = new(mesh.CellCount << d);
        List<Patch> patches = [];
        List<int> parents = [];
        var patchesOfCell = Graph.CellsOfNodes(Array.ConvertAll(mesh.Patches, patch => patch.Cell), 1, mesh.CellCount);
        Span<int> corners = stackalloc int[d + 1];
        for (int cell = 0; cell < mesh.CellCount; cell++)
        {
            ReadOnlySpan<int> nodes = midpoints.CellNodes.AsSpan(cell * perCell, perCell);
            int[] children = d == 2 ? s_triangle : s_tetrahedra[ShortestDiagonal(midpoints.Nodes.Coordinates, nodes)];
            for (int k = 0; k < children.Length; k += d + 1)
            {
                ReadOnlySpan<int> child = children.AsSpan(k, d + 1);
                for (int a = 0; a <= d; a++)
                {
                    corners[a] = nodes[child[a]];
                }
                if (!corners.ContainsAnyInRange(-1, owned - 1))
                {
                    continue;
                }
                foreach (int index in patchesOfCell[cell])
                {
                    Patch patch = mesh.Patches[index];
                    int within = CornersWithin(child, patch.Corners);
                    if (BitOperations.PopCount((uint)within) == BitOperations.PopCount((uint)patch.Corners))
                    {
                        patches.Add(new Patch(labels.Count, within, patch.Group));
                    }
                }
                cells.AddRange(corners);
                labels.Add(mesh.CellLabels[cell]);
                if (mesh.Fields.Length > 0)
                {
                    parents.Add(cell);
                }
            }
        }
        return new Mesh(d, midpoints.Nodes, [.. cells], [.. labels], mesh.Labels, [.. patches], mesh.Groups)
        {
            Fields = Array.ConvertAll(mesh.Fields, field =>
                field.Refined(CollectionsMarshal.AsSpan(parents), midpoints)
            ),
            Coarsenings = [midpoints.Coarsening, .. mesh.Coarsenings],
            // The facets are half as large, but no nearer to a curved boundary.
            BoundaryReach = 2 * mesh.BoundaryReach,
        };
    }

    private static int CornersWithin(ReadOnlySpan<int> child, int parentCorners)
    {
        int within = 0;
        for (int a = 0; a < child.Length; a++)
        {
            within |= (Simplex.Support(child.Length - 1, child[a]) & ~parentCorners) == 0 ? 1 << a : 0;
        }
        return within;
    }

    // Near ties go to the earlier diagonal, so that round-off does not decide.
    private static int ShortestDiagonal(double[] coordinates, ReadOnlySpan<int> nodes)
    {
        int best = 0;
        double shortest = double.PositiveInfinity;
        for (int k = 0; k < 3; k++)
        {
            double length = Simplex.SquaredDistance(
                coordinates,
                3,
                nodes[s_diagonals[2 * k]],
                nodes[s_diagonals[2 * k + 1]]
            );
            (best, shortest) = length < (1 - 1e-6) * shortest ? (k, length) : (best, shortest);
        }
        return best;
    }
}
