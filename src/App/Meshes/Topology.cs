using System.Runtime.CompilerServices;

namespace PoroHpc.Meshes;

/// <summary>Checks how the cells of a whole mesh meet. Every cell's corners ascend.</summary>
/// <param name="describe">Names a cell for the user.</param>
internal sealed class Topology(int dimension, double[] coordinates, int[] cells, Func<int, string> describe)
{
    private readonly int _corners = dimension + 1;
    private readonly Graph _cellsOfVertex = Graph.CellsOfNodes(cells, dimension + 1, coordinates.Length / dimension);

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
        for (int vertex = 0; vertex < _cellsOfVertex.Rows; vertex++)
        {
            if (keys.Length < _cellsOfVertex[vertex].Length * dimension)
            {
                keys = new long[2 * _cellsOfVertex[vertex].Length * dimension];
                sides = new int[2 * _cellsOfVertex[vertex].Length * dimension];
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
    public int[] Bodies()
    {
        int[] body = new int[_cellsOfVertex.Rows];
        int[] stack = new int[body.Length];
        int[] ofCell = new int[cells.Length / _corners];
        Array.Fill(body, -1);
        Array.Fill(ofCell, -1);
        for (int seed = 0, count = 0; seed < body.Length; seed++)
        {
            int height = 0;
            if (body[seed] < 0)
            {
                body[stack[height++] = seed] = count++;
            }
            while (height > 0)
            {
                foreach (int cell in _cellsOfVertex[stack[--height]])
                {
                    foreach (int vertex in ofCell[cell] < 0 ? Corners(cell) : [])
                    {
                        if (body[vertex] < 0)
                        {
                            body[stack[height++] = vertex] = body[seed];
                        }
                    }
                    ofCell[cell] = body[seed];
                }
            }
        }
        return ofCell;
    }

    /// <summary>The patch with these ascending vertices, on the first cell that has them all.</summary>
    public Patch? Find(ReadOnlySpan<int> vertices, int group)
    {
        foreach (int cell in vertices[0] < 0 ? [] : _cellsOfVertex[vertices[0]])
        {
            int corners = 0;
            for (int a = 0; a < _corners; a++)
            {
                corners |= vertices.Contains(cells[cell * _corners + a]) ? 1 << a : 0;
            }
            if (int.PopCount(corners) == vertices.Length)
            {
                return new Patch(cell, corners, group);
            }
        }
        return null;
    }

    // The facets whose lowest vertex this is, keyed by their other vertices. A side is 4 × cell + the opposite corner.
    [MethodImpl(Kernel.Hot)]
    private int FacetsFrom(int vertex, long[] keys, int[] sides)
    {
        int count = 0;
        foreach (int cell in _cellsOfVertex[vertex])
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
        bool[] positive = new bool[cells.Length / _corners];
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

    private ReadOnlySpan<int> Corners(int cell) => cells.AsSpan(cell * _corners, _corners);

    private string Place(int cell) => Words.Point(coordinates.AsSpan(Corners(cell)[0] * dimension, dimension));
}
