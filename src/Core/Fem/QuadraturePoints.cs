using System.Runtime.CompilerServices;
using PoroHpc.Formulas;
using PoroHpc.Meshes;

namespace PoroHpc.Fem;

/// <summary>
/// A rule's points on a list of cells or facets. A batch is one point of the rule on a block of simplices, so that
/// sums over the rule run along vectors. The last block is padded with its last simplex.
/// </summary>
/// <param name="corners">The vertices of each simplex.</param>
/// <param name="selection">The simplices to use.</param>
/// <param name="cells">The cell that each simplex is part of; null if they are the mesh's cells.</param>
internal sealed class QuadraturePoints(Mesh mesh, int[] corners, int[] selection, Quadrature rule, int[]? cells = null)
    : Points(
        checked((selection.Length + Evaluator.Batch - 1) / Evaluator.Batch * Evaluator.Batch * rule.Count),
        mesh.Dimension
    )
{
    // The corners of the block that was used last, kept for the rule's other points. For each axis there is a row with
    // the first corner's coordinate, then a row for each other corner with its offset from the first.
    private double[]? _cornerRows;
    private int _gatheredBlock = -1;

    public int BlockCount => Count / Evaluator.Batch / rule.Count;

    private int CornerCount => rule.Points[0].Length;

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

    /// <summary>Where the q-th point of the n-th selected simplex is.</summary>
    public int IndexOf(int n, int q) => Start(n / Evaluator.Batch, q) + n % Evaluator.Batch;

    // A point is summed as offsets from a corner, so that points on a flat face get exactly its coordinate.
    public override void Fill(int axis, int start, Span<double> result)
    {
        (int batch, int first) = Math.DivRem(start, Evaluator.Batch);
        (int block, int q) = Math.DivRem(batch, rule.Count);
        if (block != _gatheredBlock)
        {
            GatherCorners(block);
        }
        double[] point = rule.Points[q];
        result.Clear();
        for (int a = 1; a < point.Length; a++)
        {
            Rows.Add(result, point[a], CornerRow(axis, a)[first..]);
        }
        Rows.Add(result, 1, CornerRow(axis, 0)[first..]);
    }

    [MethodImpl(Kernel.Hot)]
    public override void Sample(int data, int start, Span<double> result)
    {
        (int batch, int first) = Math.DivRem(start, Evaluator.Batch);
        (int block, int q) = Math.DivRem(batch, rule.Count);
        double[] point = rule.Points[q];
        MeshField field = mesh.Fields[data];
        bool isInside = CornerCount == mesh.CornerCount;
        ReadOnlySpan<int> simplices = Block(block);
        for (int i = 0; i < result.Length; i++)
        {
            int simplex = simplices[Math.Min(first + i, simplices.Length - 1)];
            result[i] = field.At(
                cells?[simplex] ?? simplex,
                corners.AsSpan(simplex * point.Length, point.Length),
                point,
                isInside
            );
        }
    }

    [MethodImpl(Kernel.Inline)]
    private Span<double> CornerRow(int axis, int corner) =>
        _cornerRows.AsSpan((axis * CornerCount + corner) * Evaluator.Batch, Evaluator.Batch);

    [MethodImpl(Kernel.Hot)]
    private void GatherCorners(int block)
    {
        int d = Dimension;
        int cornerCount = CornerCount;
        int[] vertices = corners;
        double[] coordinates = mesh.Vertices.Coordinates;
        ReadOnlySpan<int> simplices = Block(block);
        _cornerRows ??= new double[d * cornerCount * Evaluator.Batch];
        for (int axis = 0; axis < d; axis++)
        {
            for (int a = 0; a < cornerCount; a++)
            {
                Span<double> row = CornerRow(axis, a);
                for (int n = 0; n < simplices.Length; n++)
                {
                    row[n] = coordinates[vertices[simplices[n] * cornerCount + a] * d + axis];
                }
                row[simplices.Length..].Fill(row[simplices.Length - 1]);
                if (a > 0)
                {
                    Rows.Add(row, -1, CornerRow(axis, 0));
                }
            }
        }
        _gatheredBlock = block;
    }
}
