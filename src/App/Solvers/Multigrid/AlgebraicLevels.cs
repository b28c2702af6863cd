using System.Runtime.CompilerServices;
using PoroHpc.Solvers.Kernels;

namespace PoroHpc.Solvers.Multigrid;

/// <summary>
/// Levels by smoothed aggregation. GAMG finds the aggregates of all levels. The tentative interpolations T carry each
/// aggregate's rigid motions or constant. We smooth those, and form the coarse matrices, in blocks. Every method is collective.
/// </summary>
internal sealed class AlgebraicLevels(
    Communicator world,
    PetscOptions options,
    SolverDefaults defaults,
    SystemKind kind
)
{
    /// <summary>The levels below a matrix, finest first. There are none if PETSc can factorise it.</summary>
    /// <param name="scale">A factor that brings the values near 1.</param>
    public List<CoarseLevel> Below(MatPattern pattern, ReadOnlySpan<double> values, double scale, double[] coordinates)
    {
        List<CoarseLevel> levels = [];
        if (defaults.CanFactorise(world.Reduce((long)pattern.Rows * pattern.RowBlock, Reduction.Sum)))
        {
            return levels;
        }
        foreach (BlockMatrix tentative in TentativeInterpolations(pattern, values, scale, coordinates))
        {
            BlockMatrix interpolation = SmoothedInterpolation.Of(world, pattern, values, tentative);
            (pattern, double[] coarse) = BlockProduct.Galerkin(world, pattern, values, interpolation);
            MakeDefinite(pattern, coarse, 1 / scale);
            levels.Add(
                new CoarseLevel(
                    pattern,
                    coarse,
                    new Interpolation(interpolation.Pattern, interpolation.Values, IsScalar: false, [])
                )
            );
            values = coarse;
        }
        return levels;
    }

    private List<BlockMatrix> TentativeInterpolations(
        MatPattern pattern,
        ReadOnlySpan<double> values,
        double scale,
        double[] coordinates
    )
    {
        List<BlockMatrix> levels = new Aggregation(world, options, defaults, kind).Find(pattern, values, scale);
        if (pattern.RowBlock == 1)
        {
            levels.ForEach(level => Array.Fill(level.Values, 1));
        }
        else
        {
            var bodies = new RigidBodies(pattern.RowBlock, pattern.Rows, coordinates);
            for (int level = 0; level < levels.Count; level++)
            {
                (bodies, levels[level]) = bodies.Join(world, levels[level].Pattern);
            }
        }
        return levels;
    }

    // An aggregate that cannot turn about all axes leaves rows that are zero, and supports leave rows that depend on others.
    // A factorisation needs none.
    [MethodImpl(Kernel.Hot)]
    private static void MakeDefinite(MatPattern pattern, double[] values, double typical)
    {
        int size = pattern.RowBlock;
        for (int row = 0; row < pattern.Rows; row++)
        {
            int block = pattern.DiagonalOf(row);
            for (int i = 0; i < size; i++)
            {
                ref double diagonal = ref values[(block * size + i) * size + i];
                diagonal = diagonal > 0 ? diagonal * (size > 1 ? 1 + 1e-13 : 1) : typical;
            }
        }
    }
}
