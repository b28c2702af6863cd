using System.Runtime.CompilerServices;

namespace PoroHpc.Meshes;

/// <summary>Checks how the cells of a whole mesh meet. Every cell's corners ascend.</summary>
/// <param name="describe">Names a cell for the user.</param>
internal sealed class Topology(int dimension, double[] coordinates, int[] cells, Func<int, string> describe)
{
    private readonly int _vertexCount = coordinates.Length / dimension;
    private readonly CellLookup _lookup = new(cells, dimension + 1, coordinates.Length / dimension);

    /// <summary>Pairs the cells across their facets. Refuses cells without volume, and cells that overlap across a facet.</summary>
    /// <returns>The facets with one cell; and for each cell, the number of its part: all that it reaches across facets.</returns>
    [MethodImpl(Kernel.Hot)]
    public (List<Patch> OuterFacets, int[] Parts) MatchFacets()
    {
        bool[] positive = Orientations();
        List<Patch> outer = [];
        var parts = new DisjointSets(positive.Length);
        long[] keys = [];
        int[] sides = [];
        for (int vertex = 0; vertex < _vertexCount; vertex++)
        {
            if (keys.Length < _lookup.Around(vertex).Length * dimension)
            {
                keys = new long[2 * _lookup.Around(vertex).Length * dimension];
                sides = new int[2 * _lookup.Around(vertex).Length * dimension];
            }
            int count = FacetsFrom(vertex, keys, sides);
            Array.Sort(keys, sides, 0, count);
            for (int k = 0; k < count; k++)
            {
                int cell = sides[k] >> 2;
                int opposite = sides[k] & 3;
                if (k + 1 == count || keys[k + 1] != keys[k])
                {
                    outer.Add(new Patch(cell, Simplex.Facet(dimension, opposite), Group.All));
                    continue;
                }
                int other = sides[++k];
                bool sameSide = (positive[cell] == (opposite % 2 == 0)) == (positive[other >> 2] == (other % 2 == 0));
                if (sameSide || (k + 1 < count && keys[k + 1] == keys[k]))
                {
                    throw new InputFailure(
                        $"{describe(cell)} at {Place(cell)} overlaps its neighbour; the mesh is folded or meshed twice there"
                    );
                }
                parts.Join(cell, other >> 2);
            }
        }
        return (outer, parts.Number());
    }

    /// <summary>For each cell, the number of the connected piece that it is in.</summary>
    [MethodImpl(Kernel.Hot)]
    public int[] Bodies()
    {
        var pieces = new DisjointSets(_vertexCount);
        for (int cell = 0; cell < _lookup.CellCount; cell++)
        {
            ReadOnlySpan<int> corners = Corners(cell);
            foreach (int vertex in corners[1..])
            {
                pieces.Join(corners[0], vertex);
            }
        }
        int[] ofVertex = pieces.Number();
        return [.. Enumerable.Range(0, _lookup.CellCount).Select(cell => ofVertex[Corners(cell)[0]])];
    }

    /// <summary>The patch with these ascending vertices, on the first cell that has them all.</summary>
    public Patch? Find(ReadOnlySpan<int> vertices, int group) =>
        vertices[0] >= 0 && _lookup.Find(vertices) is >= 0 and int cell
            ? new Patch(cell, _lookup.CornerBits(cell, vertices), group)
            : null;

    // The facets whose lowest vertex this is, keyed by their other vertices. A side is 4 × cell + the opposite corner.
    [MethodImpl(Kernel.Hot)]
    private int FacetsFrom(int vertex, long[] keys, int[] sides)
    {
        int count = 0;
        foreach (int cell in _lookup.Around(vertex))
        {
            ReadOnlySpan<int> corners = Corners(cell);
            (int first, int last) =
                corners[0] == vertex ? (1, dimension)
                : corners[1] == vertex ? (0, 0)
                : (0, -1);
            for (int opposite = first; opposite <= last; opposite++)
            {
                long second = corners[opposite <= 1 ? 2 : 1];
                long third = corners[opposite == dimension ? dimension - 1 : dimension];
                (keys[count], sides[count++]) = (second << 32 | third, cell << 2 | opposite);
            }
        }
        return count;
    }

    [MethodImpl(Kernel.Hot)]
    private bool[] Orientations()
    {
        bool[] positive = new bool[_lookup.CellCount];
        for (int cell = 0; cell < positive.Length; cell++)
        {
            ReadOnlySpan<int> corners = Corners(cell);
            double determinant = Simplex.Determinant(coordinates, corners);
            double squaredLengths = 1;
            foreach (int vertex in corners[1..])
            {
                squaredLengths *= Simplex.SquaredDistance(coordinates, dimension, corners[0], vertex);
            }
            if (!(Math.Abs(determinant) > 1e-11 * Math.Sqrt(squaredLengths)))
            {
                throw new InputFailure(
                    $"{describe(cell)} at {Place(cell)} is degenerate: it has no {(dimension == 2 ? "area" : "volume")}"
                );
            }
            positive[cell] = determinant > 0;
        }
        return positive;
    }

    private ReadOnlySpan<int> Corners(int cell) => _lookup.Corners(cell);

    private string Place(int cell) => Words.Point(coordinates.AsSpan(Corners(cell)[0] * dimension, dimension));
}
