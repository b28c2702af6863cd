using System.Runtime.CompilerServices;
using PoroHpc.Fem;
using PoroHpc.Meshes;

namespace PoroHpc.Linear;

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
    /// <param name="count">How many levels to make. By default they go on until one is tiny.</param>
    public NestedLevels(Communicator world, Space space, bool[] isFixed, int? count = null)
    {
        Numbering nodes = space.Numbering;
        MatPattern pattern = space.Pattern;
        int block = space.Components;
        // Where the mesh has put the nodes of the level above, before any gathering.
        long[] spread = nodes.Offsets;
        foreach (Coarsening ofMesh in space.Coarsenings)
        {
            bool isTiny = ofMesh.Offsets[^1] * block <= SolverDefaults.Tiny;
            long[] offsets = Gathering.Offsets(ofMesh.Offsets, nodes.Offsets, ontoOne: isTiny);
            var coarsening = new Coarsening(
                offsets,
                Gathering.Move(world, ofMesh.Coordinates, space.Mesh.Dimension, ofMesh.Offsets, offsets),
                ofMesh.Width,
                Gathering.Move(world, ofMesh.Parents, ofMesh.Width, spread, nodes.Offsets),
                Gathering.Move(world, ofMesh.Weights, ofMesh.Width, spread, nodes.Offsets)
            );
            spread = ofMesh.Offsets;
            var product = new GalerkinProduct(world, nodes, pattern, coarsening);
            nodes = product.Coarse;
            pattern = product.Pattern;
            isFixed = nodes.WithGhosts<bool>(world, Inject(world, coarsening, nodes, isFixed, block), block);
            Levels.Add(new NestedLevel(coarsening, product, isFixed, new Elimination(pattern, isFixed)));
            if (count is null ? isTiny : Levels.Count == count)
            {
                break;
            }
        }
    }

    /// <summary>From the second finest down.</summary>
    public List<NestedLevel> Levels { get; } = [];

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

    // Tells each coarse node's owner which unknowns of the fine node at its place are fixed.
    [MethodImpl(Kernel.Hot)]
    private static bool[] Inject(
        Communicator world,
        Coarsening coarsening,
        Numbering coarse,
        bool[] fineFixed,
        int block
    )
    {
        List<long> unknowns = [];
        for (int k = 0; k < coarsening.Parents.Length; k += coarsening.Width)
        {
            for (int i = 0; i < block; i++)
            {
                if (coarsening.Weights[k] > 0.99 && fineFixed[k / coarsening.Width * block + i])
                {
                    unknowns.Add(coarsening.Parents[k] * block + i);
                }
            }
        }
        var route = new Route(world, [.. unknowns.ConvertAll(unknown => coarse.Owner(unknown / block))]);
        bool[] isFixed = new bool[coarse.OwnedCount * block];
        foreach (long unknown in route.Send<long>([.. unknowns]))
        {
            isFixed[unknown - coarse.Start * block] = true;
        }
        return isFixed;
    }
}
