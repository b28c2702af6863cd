using System.Runtime.CompilerServices;
using PoroHpc.Elements;
using PoroHpc.Meshes;

namespace PoroHpc.Solvers;

/// <summary>
/// The levels below a matrix on nested meshes, for PETSc's PCMG. Coarse matrices are Galerkin products, so varying
/// materials need no averaging rule. A coarse unknown is fixed where the fine one at its place is, and interpolation
/// leaves fixed unknowns alone.
/// </summary>
internal sealed class Multigrid
{
    private readonly List<Level> _levels = [];
    private readonly List<Mat> _interpolations = [],
        _restrictions = [];

    /// <summary>Collective, as are the methods.</summary>
    public Multigrid(Job job, Space space, bool[] isFixed, string format)
    {
        (Numbering nodes, MatPattern pattern) = (space.Numbering, space.Pattern);
        foreach (Coarsening coarsening in space.Coarsenings)
        {
            var product = new GalerkinProduct(job.World, nodes, pattern, coarsening);
            bool[] coarseFixed = product.Coarse.WithGhosts<bool>(
                job.World,
                Inject(coarsening, product.Coarse, isFixed, space.Components),
                space.Components
            );
            _interpolations.Insert(
                0,
                job.Own(Interpolation(coarsening, product.Coarse, isFixed, coarseFixed, space.Components))
            );
            _restrictions.Insert(0, job.Own(_interpolations[0].Transposed()));
            (nodes, pattern, isFixed) = (product.Coarse, product.Pattern, coarseFixed);
            BottomUnknowns = nodes.GlobalCount * space.Components;
            bool bottom = BottomUnknowns <= SolverDefaults.Tiny || ReferenceEquals(coarsening, space.Coarsenings[^1]);
            Mat matrix = job.Own(Mat.Create(pattern, bottom ? "aij" : format));
            _levels.Add(new Level(product, new Elimination(pattern, isFixed), matrix));
            if (bottom)
            {
                NearNullSpace.Attach(job, matrix, nodes.OwnedCount, space.Components, coarsening.Coordinates);
                break;
            }
        }
    }

    public long BottomUnknowns { get; }

    public void Attach(Ksp ksp, Mat finest) =>
        ksp.UseMultigrid(
            [.. Enumerable.Reverse(_levels).Select(level => level.Matrix), finest],
            _interpolations,
            _restrictions
        );

    /// <summary>Recomputes all levels from the finest values, whose fixed rows and columns must be zero.</summary>
    public void Update(ReadOnlySpan<double> values, double scale)
    {
        foreach ((GalerkinProduct product, Elimination elimination, _) in _levels)
        {
            product.Compute(values);
            elimination.Remove(product.Values);
            values = product.Values;
        }
        foreach ((GalerkinProduct product, Elimination elimination, Mat matrix) in _levels)
        {
            elimination.RestoreDiagonal(product.Values, 1 / scale);
            matrix.Fill(product.Pattern, product.Values, scale);
            matrix.DeclarePositiveDefinite();
        }
    }

    // A coarse node and the fine node at its place have the same owner.
    private static bool[] Inject(Coarsening coarsening, Numbering coarse, bool[] fineFixed, int block)
    {
        bool[] isFixed = new bool[coarse.OwnedCount * block];
        for (int k = 0; k < coarsening.Parents.Length; k += coarsening.Width)
        {
            if (
                coarsening.Weights[k] > 0.99
                && coarse.Local(coarsening.Parents[k]) is var parent
                && parent < coarse.OwnedCount
            )
            {
                fineFixed.AsSpan(k / coarsening.Width * block, block).CopyTo(isFixed.AsSpan(parent * block));
            }
        }
        return isFixed;
    }

    [MethodImpl(Kernel.Hot)]
    private static Mat Interpolation(
        Coarsening coarsening,
        Numbering coarse,
        bool[] fineFixed,
        bool[] coarseFixed,
        int block
    )
    {
        int width = coarsening.Width,
            rows = coarsening.Parents.Length / width * block,
            count = 0;
        int[] start = new int[rows + 1],
            columns = new int[(coarsening.Parents.Length - coarsening.Parents.AsSpan().Count(-1L)) * block];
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
                        (columns[at], weights[at]) = (columns[at - 1], weights[at - 1]);
                    }
                    (columns[at], weights[at]) = (column, coarsening.Weights[k]);
                }
            }
            start[row + 1] = count;
        }
        long[] ghosts = new long[coarse.Ghosts.Length * block];
        for (int k = 0; k < ghosts.Length; k++)
        {
            ghosts[k] = coarse.Ghosts[k / block] * block + k % block;
        }
        return Mat.Create(new MatPattern(start, columns, coarse.OwnedCount * block, ghosts, 1, 1), weights);
    }

    private sealed record Level(GalerkinProduct Product, Elimination Elimination, Mat Matrix);
}
