using System.Runtime.CompilerServices;
using PoroHpc.Fem;
using PoroHpc.Linear;

namespace PoroHpc.Physics;

/// <summary>
/// The levels of multigrid for several networks. The interpolations are those of a single field, and are found once. Each
/// network's own matrix is carried down by Galerkin products, and the couplings are lumped. Every method is collective.
/// </summary>
internal sealed class NetworkMultigrid(Job job, Padding padding)
{
    private readonly List<BlockMatrix> _interpolations = [];
    private readonly List<INetworkLevel> _levels = [];

    /// <summary>Finest first.</summary>
    public IReadOnlyList<IShellLevel> Levels => _levels;

    public Mat Bottom { get; private set; } = null!;

    /// <summary>Its size is given as tiny whatever it is, so that it is factorised. No iterative solver holds at every transfer.</summary>
    public BottomLevel BottomLevel { get; private set; }

    /// <summary>Finds the interpolations: those of nested meshes, and then those of aggregates.</summary>
    /// <param name="typical">A matrix on the vertices, with entries near 1, whose smooth modes are those of all networks.</param>
    /// <param name="usesNested">Whether to begin with the nested meshes, which there must then be.</param>
    public void Coarsen(Space vertices, double[] typical, bool usesNested, AlgebraicLevels algebraic)
    {
        NestedLevels? nested = null;
        if (usesNested)
        {
            int tooLarge = vertices.Coarsenings.Count(level => level.Offsets[^1] * padding.Count > SolverDefaults.Tiny);
            nested = new NestedLevels(job.World, vertices, new bool[vertices.Numbering.Count], count: tooLarge + 1);
            nested.Update(typical, 1);
        }
        foreach (CoarseLevel level in ShellHierarchy.LevelsBelow(nested, algebraic, vertices, typical, scale: 1))
        {
            _interpolations.Add(new BlockMatrix(level.Interpolation.Pattern, level.Interpolation.Values));
        }
    }

    /// <summary>Takes the finest matrix, whose fixed rows and columns must be zero.</summary>
    public void Fill(CoupledEntries matrix)
    {
        foreach ((int level, BlockMatrix interpolation) in _interpolations.Index())
        {
            if (level == _levels.Count)
            {
                _levels.Add(
                    padding.Groups == 1
                        ? new NetworkLevel<OneGroup>(job, padding, matrix.Pattern, interpolation)
                        : new NetworkLevel<TwoGroups>(job, padding, matrix.Pattern, interpolation)
                );
            }
            _levels[level].Fill(matrix);
            BlockMatrix[] own = Array.ConvertAll(matrix.Own, values =>
                BlockProduct.Galerkin(job.World, matrix.Pattern, values, interpolation)
            );
            matrix = new CoupledEntries(
                own[0].Pattern,
                Array.ConvertAll(own, product => product.Values),
                Lump(matrix.Couplings, interpolation)
            );
        }
        FillBottom(matrix);
    }

    // Absolute weights keep the blocks positive semidefinite.
    [MethodImpl(Kernel.Hot)]
    private double[] Lump(double[] couplings, BlockMatrix interpolation)
    {
        (MatPattern parents, double[] weights) = interpolation;
        int area = padding.Count * padding.Count;
        double[] sums = new double[(parents.OwnedColumns + parents.GhostColumns.Length) * area];
        for (int row = 0; row < parents.Rows; row++)
        {
            for (int k = parents.RowStart[row]; k < parents.RowStart[row + 1]; k++)
            {
                Rows.Add(
                    sums.AsSpan(parents.Columns[k] * area, area),
                    Math.Abs(weights[k]),
                    couplings.AsSpan(row * area)
                );
            }
        }
        using var halo = new Halo(job.World, parents.OwnedColumns, area, parents.GhostColumns);
        sums.AsSpan(parents.OwnedColumns * area).CopyTo(halo.Ghosts);
        halo.AddToOwners(sums);
        return sums[..(parents.OwnedColumns * area)];
    }

    private void FillBottom(CoupledEntries matrix)
    {
        int n = padding.Count;
        MatPattern pattern = matrix.Pattern with { RowBlock = n, ColumnBlock = n };
        double[] blocks = CoupledEntries.Blocks(matrix.Pattern, matrix.Own, matrix.Couplings);
        CoupledEntries.MakeDefinite(pattern, blocks);
        Bottom ??= job.Own(Mat.Create(job.World, pattern));
        Bottom.Fill(pattern, blocks, 1);
        Bottom.DeclarePositiveDefinite();
        BottomLevel = BottomLevel.Of(job.World, pattern) with { Unknowns = SolverDefaults.Tiny };
    }
}
