using System.Runtime.CompilerServices;

namespace PoroHpc.Linear;

/// <summary>
/// Levels by smoothed aggregation. The tentative interpolation carries each aggregate's constant, or its rigid motions. We
/// smooth it, and form the coarse matrix, in blocks. Every method is collective.
/// </summary>
internal sealed class AlgebraicLevels(SystemMatrix system)
{
    private const int MostAtBottom = 600;

    // For a strong link. Aggregates that move as rigid bodies have more unknowns, and must be larger.
    private const double ScalarThreshold = 0.25;
    private const double RigidThreshold = 0.04;

    private readonly Communicator _world = system.Job.World;

    /// <summary>The levels below a matrix, finest first. There are none if PETSc can factorise it.</summary>
    /// <param name="scale">A factor that brings the values near 1.</param>
    public List<CoarseLevel> Below(MatPattern pattern, ReadOnlySpan<double> values, double scale, double[] coordinates)
    {
        List<CoarseLevel> levels = [];
        long unknowns = Unknowns(pattern);
        if (system.Ladder.Defaults.CanFactorise(unknowns))
        {
            return levels;
        }
        RigidBodies? bodies = pattern.RowBlock > 1 ? new RigidBodies(pattern.RowBlock, pattern.Rows, coordinates) : null;
        for (long before = long.MaxValue; unknowns > MostAtBottom && unknowns < before;)
        {
            (BlockMatrix inBlocks, Interpolation interpolation) = bodies is null
                ? OfScalars(pattern, values, scale)
                : OfBodies(pattern, values, scale, ref bodies);
            (pattern, double[] coarse) = BlockProduct.Galerkin(_world, pattern, values, inBlocks);
            MakeDefinite(pattern, coarse, 1 / scale);
            levels.Add(new CoarseLevel(pattern, coarse, interpolation));
            values = coarse;
            (before, unknowns) = (unknowns, Unknowns(pattern));
        }
        return levels;
    }

    private long Unknowns(MatPattern pattern) =>
        _world.Reduce((long)pattern.Rows, Reduction.Sum) * (system.Kind.HasNetworks ? system.Kind.Space.Components : pattern.RowBlock);

    private (BlockMatrix, Interpolation) OfScalars(MatPattern pattern, ReadOnlySpan<double> values, double scale)
    {
        BlockMatrix constant = Aggregate(pattern, values, scale, isRigid: false, system.Kind.Space.Components);
        BlockMatrix weights = SmoothedInterpolation.Of(_world, pattern, values, constant);
        return (weights, new Interpolation(weights.Pattern, weights.Values, IsScalar: true, []));
    }

    // In flat cells the aggregates are short columns, with hardly more unknowns than rigid motions. Those get translations alone,
    // which smoothing makes linear along the column. So the cells of the next level are less flat, at little cost.
    private (BlockMatrix, Interpolation) OfBodies(MatPattern pattern, ReadOnlySpan<double> values, double scale, ref RigidBodies bodies)
    {
        int dimension = system.Kind.Space.Components;
        int motions = dimension * (dimension + 1) / 2;
        BlockMatrix links = StiffnessLinks.Of(pattern, values, bodies.BlocksPerBody);
        if (system.Kind.HasFlatQuadraticCells && system.Ladder.Rung != Rung.TurningAggregates && !bodies.CanTurn)
        {
            StiffnessLinks.KeepShort(links, bodies.Positions);
        }
        BlockMatrix constant = Aggregate(links.Pattern, links.Values, scale, isRigid: true, motions);
        long aggregates = _world.Reduce((long)constant.Pattern.OwnedColumns, Reduction.Sum);
        if (system.Ladder.Rung != Rung.TurningAggregates && !bodies.CanTurn && 4 * motions * aggregates > Unknowns(pattern))
        {
            system.Ladder.OfferRotations();
            BlockMatrix columns = Aggregate(links.Pattern, links.Values, scale, isRigid: false, dimension);
            BlockMatrix weights = SmoothedInterpolation.Of(_world, links.Pattern, links.Values, columns);
            BlockMatrix inBlocks = InBlocks(weights, dimension);
            bodies = bodies.Centres(_world, columns.Pattern);
            return (inBlocks, new Interpolation(inBlocks.Pattern, weights.Values, IsScalar: true, []));
        }
        (bodies, BlockMatrix rigid) = bodies.Join(_world, constant.Pattern);
        BlockMatrix smoothed = SmoothedInterpolation.Of(_world, pattern, values, rigid);
        return (smoothed, new Interpolation(smoothed.Pattern, smoothed.Values, IsScalar: false, []));
    }

    private BlockMatrix Aggregate(MatPattern pattern, ReadOnlySpan<double> values, double scale, bool isRigid, int width) =>
        GamgAggregation.IfAskedFor(system, pattern, values, scale)
        ?? Aggregation.Find(_world, pattern, values, isRigid ? RigidThreshold : ScalarThreshold, MostAtBottom / width, isRigid);

    [MethodImpl(Kernel.Hot)]
    private static BlockMatrix InBlocks(BlockMatrix weights, int size)
    {
        var blocks = new BlockMatrix(weights.Pattern with { RowBlock = size, ColumnBlock = size });
        for (int k = 0; k < weights.Pattern.RowStart[^1] * size; k++)
        {
            blocks.Values[k * size + k % size] = weights.Values[k / size];
        }
        return blocks;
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
