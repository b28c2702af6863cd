using System.Runtime.CompilerServices;
using PoroHpc.Formulas;
using PoroHpc.Meshes;

namespace PoroHpc.Elements;

/// <summary>
/// A rule's points on a list of cells or facets. A batch is one point of the rule on a block of simplices, so that
/// sums over the rule run along vectors. The last block is padded with its last simplex.
/// </summary>
/// <param name="corners">The vertices of each simplex.</param>
/// <param name="selection">The simplices to use.</param>
internal sealed class QuadraturePoints(Mesh mesh, int[] corners, int[] selection, Quadrature rule)
    : Points(
        checked((selection.Length + Evaluator.Batch - 1) / Evaluator.Batch * Evaluator.Batch * rule.Count),
        mesh.Dimension
    )
{
    public int BlockCount => Count / Evaluator.Batch / rule.Count;

    public static QuadraturePoints Centroids(Mesh mesh, int[] cells) =>
        new(mesh, mesh.Cells, cells, Quadrature.Of(mesh.Dimension, 1));

    /// <summary>The simplices of a block, without the padding.</summary>
    public ReadOnlySpan<int> Block(int block) =>
        selection.AsSpan(
            block * Evaluator.Batch,
            Math.Min(Evaluator.Batch, selection.Length - block * Evaluator.Batch)
        );

    /// <summary>Where the batch of a block's q-th point begins.</summary>
    public int Start(int block, int q) => (block * rule.Count + q) * Evaluator.Batch;

    [MethodImpl(Kernel.Hot)]
    public override void Fill(int axis, int start, Span<double> result)
    {
        int batch = start / Evaluator.Batch,
            first = batch / rule.Count * Evaluator.Batch + start % Evaluator.Batch,
            d = Dimension;
        double[] point = rule.Points[batch % rule.Count],
            coordinates = mesh.Vertices.Coordinates;
        for (int n = 0; n < result.Length; n++)
        {
            ReadOnlySpan<int> vertices = corners.AsSpan(
                selection[Math.Min(first + n, selection.Length - 1)] * point.Length,
                point.Length
            );
            // Summed as offsets from a corner, so that points on a flat face get exactly its coordinate.
            double origin = coordinates[vertices[0] * d + axis],
                sum = 0;
            for (int a = 1; a < point.Length; a++)
            {
                sum += point[a] * (coordinates[vertices[a] * d + axis] - origin);
            }
            result[n] = origin + sum;
        }
    }
}
