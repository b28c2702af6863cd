using System.Collections.Concurrent;
using System.Numerics;

namespace PoroHpc.Meshes;

/// <summary>
/// The children of a triangle or a tetrahedron, any of whose edges are split. Their corners are the nodes of
/// <see cref="Simplex.Support"/>. How a face is cut depends on its own edges alone, so neighbours agree without knowing of each
/// other: three split edges make four similar triangles, and of two the longer is joined to the opposite corner.
/// </summary>
internal static class Cuts
{
    // With all edges split, the octahedron inside a tetrahedron is cut along its shortest diagonal.
    private static readonly int[] s_triangle = [0, 3, 5, 3, 1, 4, 5, 4, 2, 3, 5, 4];
    private static readonly int[] s_tips = [0, 4, 6, 7, 4, 1, 5, 8, 6, 5, 2, 9, 7, 8, 9, 3];
    private static readonly Pattern[] s_tetrahedra =
    [
        new([.. s_tips, 4, 6, 7, 8, 4, 6, 5, 8, 6, 7, 8, 9, 6, 5, 8, 9], (6, 8)),
        new([.. s_tips, 4, 6, 5, 7, 6, 9, 5, 7, 9, 8, 5, 7, 8, 4, 5, 7], (5, 7)),
        new([.. s_tips, 5, 6, 4, 9, 6, 7, 4, 9, 7, 8, 4, 9, 8, 5, 4, 9], (4, 9)),
    ];

    // The edges of the face opposite each corner of a tetrahedron, as bits. A triangle is the last face.
    private static readonly int[] s_edgesOfFace = [0b110010, 0b101100, 0b011001, 0b000111];

    private static readonly ConcurrentDictionary<(int Dimension, int Split, int Order), Pattern[]> s_known = [];

    /// <summary>The corners of one child after the other.</summary>
    /// <param name="nodes">The cell's corners and then its edges' midpoints among <paramref name="all"/>, with -1 where an edge stays whole.</param>
    public static int[] Children(int dimension, ReadOnlySpan<int> nodes, Nodes all)
    {
        int split = 0;
        for (int node = dimension + 1; node < nodes.Length; node++)
        {
            split |= nodes[node] >= 0 ? 1 << (node - dimension - 1) : 0;
        }
        return (dimension, split) switch
        {
            (2, 0b111) => s_triangle,
            (3, 0b111111) => Shortest(s_tetrahedra, nodes, all),
            _ => Shortest(s_known.GetOrAdd((dimension, split, Order(dimension, split, nodes, all)), Patterns), nodes, all),
        };
    }

    // A bit for each face with two split edges, which is set if the later of them is the longer.
    private static int Order(int dimension, int split, ReadOnlySpan<int> nodes, Nodes all)
    {
        int order = 0;
        for (int face = 0; face < s_edgesOfFace.Length; face++)
        {
            uint edges = (uint)(split & s_edgesOfFace[face]);
            if (BitOperations.PopCount(edges) == 2)
            {
                (double, long) earlier = Rank(dimension, BitOperations.TrailingZeroCount(edges), nodes, all);
                order |= Rank(dimension, BitOperations.Log2(edges), nodes, all).CompareTo(earlier) > 0 ? 1 << face : 0;
            }
        }
        return order;
    }

    // It is the same in every cell and on every rank, to the last bit.
    private static (double Length, long Midpoint) Rank(int dimension, int edge, ReadOnlySpan<int> nodes, Nodes all) =>
        (
            Simplex.SquaredDistance(all.Coordinates, dimension, nodes[Simplex.EdgeCorners[2 * edge]], nodes[Simplex.EdgeCorners[2 * edge + 1]]),
            all.Natural[nodes[dimension + 1 + edge]]
        );

    // Near ties go to the earlier pattern, so that round-off does not decide.
    private static int[] Shortest(Pattern[] patterns, ReadOnlySpan<int> nodes, Nodes all)
    {
        (int[] best, double shortest) = (patterns[0].Children, double.PositiveInfinity);
        foreach ((int[] children, (int from, int to)) in patterns.Length > 1 ? patterns : [])
        {
            double length = Simplex.SquaredDistance(all.Coordinates, 3, nodes[from], nodes[to]);
            (best, shortest) = length < (1 - 1e-6) * shortest ? (children, length) : (best, shortest);
        }
        return best;
    }

    // A corner whose three edges are split is cut off. The rest is convex, and so it is the cone over its surface from any node
    // that is a corner of all triangles in its own faces. There always is one.
    private static Pattern[] Patterns((int Dimension, int Split, int Order) key)
    {
        if (key.Dimension == 2)
        {
            return [new([.. Triangles(2, face: 3, key.Split, key.Order).SelectMany(triangle => triangle)], default)];
        }
        List<int[]> surface = [.. Enumerable.Range(0, 4).SelectMany(face => Triangles(3, face, key.Split, key.Order))];
        List<int> tips = [];
        for (int corner = 0; corner < 4; corner++)
        {
            int[] around = [.. Enumerable.Range(4, 6).Where(node => (Simplex.Support(3, node) >> corner & 1) != 0)];
            if (Array.TrueForAll(around, node => (key.Split >> (node - 4) & 1) != 0))
            {
                surface.RemoveAll(triangle => triangle.Contains(corner));
                surface.Add(around);
                tips.AddRange([corner, .. around]);
            }
        }
        int[] nodes = [.. surface.SelectMany(triangle => triangle).Distinct().Order()];
        return
        [
            .. from apex in nodes
            let far = surface.FindAll(triangle => !triangle.Contains(apex))
            where !far.Exists(triangle => IsFlat([apex, .. triangle]))
            let across = nodes.FirstOrDefault(node => (Simplex.Support(3, node) | Simplex.Support(3, apex)) == 0b1111, apex)
            select new Pattern([.. tips, .. far.SelectMany(triangle => triangle.Prepend(apex))], (apex, across)),
        ];
    }

    private static int[][] Triangles(int dimension, int face, int split, int order)
    {
        int Between(int a, int b) =>
            Enumerable.Range(dimension + 1, Simplex.EdgeCount(dimension)).First(node => Simplex.Support(dimension, node) == (1 << a | 1 << b));
        int[] corners = [.. Enumerable.Range(0, 4).Where(corner => corner != face)];
        uint edges = (uint)(split & s_edgesOfFace[face]);
        if (edges == 0)
        {
            return [corners];
        }
        int first = (order >> face & 1) == 0 ? BitOperations.TrailingZeroCount(edges) : BitOperations.Log2(edges);
        (int a, int b) = (Simplex.EdgeCorners[2 * first], Simplex.EdgeCorners[2 * first + 1]);
        int c = corners.Sum() - a - b;
        (int ab, int ac, int bc) = (Between(a, b), Between(a, c), Between(b, c));
        int[][] Half(int end, int middle) =>
            (split >> (middle - dimension - 1) & 1) == 0 ? [[end, ab, c]] : [[end, ab, middle], [middle, ab, c]];
        return BitOperations.PopCount(edges) == 3
            ? [[a, ab, ac], [b, ab, bc], [c, ac, bc], [ab, bc, ac]]
            : [.. Half(a, ac), .. Half(b, bc)];
    }

    private static bool IsFlat(int[] nodes)
    {
        double[] positions = [.. nodes.SelectMany(node => Enumerable.Range(1, 3).Select(corner => Simplex.Weight(3, node, corner)))];
        return Simplex.Determinant(positions, [0, 1, 2, 3]) == 0;
    }

    /// <param name="Diagonal">The ends of the edge through the inside, or one node twice if there is none.</param>
    private sealed record Pattern(int[] Children, (int From, int To) Diagonal);
}
