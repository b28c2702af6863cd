using System.Runtime.CompilerServices;
using PoroHpc.Elements;
using PoroHpc.Meshes;

namespace PoroHpc.Solvers.Multigrid;

/// <summary>A level below a matrix on nested meshes.</summary>
/// <param name="Coarsening">The interpolation from it to the level above.</param>
/// <param name="IsFixed">For each of its local unknowns.</param>
internal sealed record NestedLevel(
    Coarsening Coarsening,
    GalerkinProduct Product,
    bool[] IsFixed,
    Elimination Elimination
);

/// <summary>
/// The matrices below one on nested meshes. They are Galerkin products, so varying materials need no averaging rule. A
/// coarse unknown is fixed where the fine one at its place is, and interpolation leaves fixed unknowns alone.
/// </summary>
internal sealed class NestedLevels
{
    /// <summary>Collective, as are the methods.</summary>
    public NestedLevels(Communicator world, Space space, bool[] isFixed)
    {
        Numbering nodes = space.Numbering;
        MatPattern pattern = space.Pattern;
        int block = space.Components;
        foreach (Coarsening coarsening in space.Coarsenings)
        {
            var product = new GalerkinProduct(world, nodes, pattern, coarsening);
            nodes = product.Coarse;
            pattern = product.Pattern;
            isFixed = nodes.WithGhosts<bool>(world, Inject(coarsening, nodes, isFixed, block), block);
            Levels.Add(new NestedLevel(coarsening, product, isFixed, new Elimination(pattern, isFixed)));
            BottomUnknowns = nodes.GlobalCount * block;
            if (BottomUnknowns <= SolverDefaults.Tiny)
            {
                break;
            }
        }
    }

    /// <summary>From the second finest down.</summary>
    public List<NestedLevel> Levels { get; } = [];

    public long BottomUnknowns { get; }

    /// <summary>Recomputes the values of all levels from the finest ones, whose fixed rows and columns must be zero.</summary>
    /// <param name="typical">The diagonal entry for a fixed row that has none.</param>
    public void Update(ReadOnlySpan<double> values, double typical)
    {
        foreach (NestedLevel level in Levels)
        {
            level.Product.Compute(values);
            level.Elimination.Remove(level.Product.Values);
            values = level.Product.Values;
        }
        foreach (NestedLevel level in Levels)
        {
            level.Elimination.RestoreDiagonal(level.Product.Values, typical);
        }
    }

    // A coarse node and the fine node at its place have the same owner.
    [MethodImpl(Kernel.Hot)]
    private static bool[] Inject(Coarsening coarsening, Numbering coarse, bool[] fineFixed, int block)
    {
        bool[] isFixed = new bool[coarse.OwnedCount * block];
        for (int k = 0; k < coarsening.Parents.Length; k += coarsening.Width)
        {
            int parent = coarse.Local(coarsening.Parents[k]);
            if (coarsening.Weights[k] > 0.99 && parent < coarse.OwnedCount)
            {
                fineFixed.AsSpan(k / coarsening.Width * block, block).CopyTo(isFixed.AsSpan(parent * block));
            }
        }
        return isFixed;
    }
}
