using System.Runtime.CompilerServices;
using PoroHpc.Fem;
using PoroHpc.Meshes;

namespace PoroHpc.Linear;

/// <summary><see cref="NestedLevels"/> as PETSc's own matrices, for PCMG with PETSc's own smoothers.</summary>
internal sealed class PetscLevels
{
    private readonly NestedLevels _nested;

    // From the coarsest up, as PCMG counts.
    private readonly List<Mat> _matrices = [];
    private readonly List<Mat> _interpolations = [];
    private readonly List<Mat> _restrictions = [];

    /// <summary>Collective, as are the methods.</summary>
    /// <param name="count">How many levels to make below the finest, if the user has said.</param>
    /// <param name="atBottom">The preconditioner of the coarsest level, if the user has named one.</param>
    public PetscLevels(Job job, Space space, bool[] isFixed, string format, int? count, string? atBottom)
    {
        _nested = new NestedLevels(job.World, space, isFixed, count);
        foreach ((Coarsening coarsening, GalerkinProduct product, bool[] coarseFixed, _) in _nested.Levels)
        {
            Mat interpolation = job.Own(
                Interpolation(job.World, coarsening, product.Coarse, isFixed, coarseFixed, space.Components)
            );
            _interpolations.Insert(0, interpolation);
            _restrictions.Insert(0, job.Own(interpolation.Transposed()));
            bool isBottom = _interpolations.Count == _nested.Levels.Count;
            _matrices.Insert(0, job.Own(Mat.Create(job.World, product.Pattern, isBottom ? "aij" : format)));
            isFixed = coarseFixed;
        }
        NestedLevel bottom = _nested.Levels[^1];
        Bottom = BottomLevel.Of(job.World, bottom.Product.Pattern);
        NearNullSpace.Attach(
            job.World,
            job.Own,
            _matrices[0],
            bottom.Product.Coarse.OwnedCount,
            space.Components,
            bottom.Coarsening.Coordinates,
            atBottom
        );
    }

    public BottomLevel Bottom { get; }

    public void Attach(Ksp ksp, Mat finest) => ksp.UseMultigrid([.. _matrices, finest], _interpolations, _restrictions);

    /// <summary>Recomputes all levels from the finest values, whose fixed rows and columns must be zero.</summary>
    public void Update(ReadOnlySpan<double> values, double scale)
    {
        _nested.Update(values, 1 / scale);
        for (int k = 0; k < _matrices.Count; k++)
        {
            GalerkinProduct product = _nested.Levels[k].Product;
            Mat matrix = _matrices[^(k + 1)];
            matrix.Fill(product.Pattern, product.Values, scale);
            matrix.DeclarePositiveDefinite();
        }
    }

    [MethodImpl(Kernel.Hot)]
    private static Mat Interpolation(
        Communicator world,
        Coarsening coarsening,
        Numbering coarse,
        bool[] fineFixed,
        bool[] coarseFixed,
        int block
    )
    {
        int width = coarsening.Width;
        int rows = coarsening.Parents.Length / width * block;
        int count = 0;
        int[] start = new int[rows + 1];
        int[] columns = new int[(coarsening.Parents.Length - coarsening.Parents.AsSpan().Count(-1L)) * block];
        double[] weights = new double[columns.Length];
        for (int row = 0; row < rows; row++)
        {
            (int node, int component) = Math.DivRem(row, block);
            for (int k = node * width; k < (node + 1) * width && coarsening.Parents[k] >= 0 && !fineFixed[row]; k++)
            {
                if (coarse.Local(coarsening.Parents[k]) * block + component is var column && !coarseFixed[column])
                {
                    int at = count++;
                    for (; at > start[row] && columns[at - 1] > column; at--)
                    {
                        columns[at] = columns[at - 1];
                        weights[at] = weights[at - 1];
                    }
                    columns[at] = column;
                    weights[at] = coarsening.Weights[k];
                }
            }
            start[row + 1] = count;
        }
        long[] ghosts = new long[coarse.Ghosts.Length * block];
        for (int k = 0; k < ghosts.Length; k++)
        {
            ghosts[k] = coarse.Ghosts[k / block] * block + k % block;
        }
        return Mat.Create(world, new MatPattern(start, columns, coarse.OwnedCount * block, ghosts, 1, 1), weights);
    }
}
