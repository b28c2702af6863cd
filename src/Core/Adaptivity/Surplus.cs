using PoroHpc.Fem;
using PoroHpc.Meshes;

namespace PoroHpc.Adaptivity;

/// <summary>
/// What a field on a uniformly refined mesh holds beyond the coarse mesh's elements: x − Ix, where I interpolates from the coarse
/// nodes. It also tells which coarse edge each fine node speaks for. Every method is collective.
/// </summary>
internal sealed class Surplus
{
    private readonly Communicator _world;
    private readonly Refinement _twin;
    private readonly Space _space;

    // With quadratic elements: for each owned node on a fine edge, that edge in one of its cells; and each owned vertex's node.
    private readonly List<(int Node, int Cell, int Edge)> _onEdges = [];
    private readonly int[] _nodeOfVertex = [];

    /// <param name="space">On all cells of the fine mesh.</param>
    public Surplus(Refinement twin, Space space)
    {
        (_world, _twin, _space) = (space.World, twin, space);
        if (space.Basis.Order == 1)
        {
            return;
        }
        Mesh fine = twin.Fine;
        _nodeOfVertex = new int[fine.OwnedVertices];
        bool[] isListed = new bool[space.Numbering.OwnedCount];
        for (int k = 0; k < space.CellNodes.Length; k++)
        {
            (int node, (int cell, int a)) = (space.CellNodes[k], Math.DivRem(k, space.Basis.Count));
            if (node < isListed.Length && !isListed[node])
            {
                isListed[node] = true;
                if (a < fine.CornerCount)
                {
                    _nodeOfVertex[fine.Corners(cell)[a]] = node;
                }
                else
                {
                    _onEdges.Add((node, cell, a - fine.CornerCount));
                }
            }
        }
    }

    /// <summary>Writes the owned values. The field needs current ghosts.</summary>
    public void Find(ReadOnlySpan<double> field, Span<double> surplus)
    {
        surplus.Clear();
        if (_space.Basis.Order == 1)
        {
            FindLinear(field, surplus);
        }
        else
        {
            FindQuadratic(field, surplus);
        }
    }

    /// <summary>Sums a value at each owned node by coarse edges, each of which goes by the owned fine vertex at its middle.</summary>
    public double[] ByEdge(double[] atNodes)
    {
        if (_space.Basis.Order == 1)
        {
            return atNodes;
        }
        Mesh fine = _twin.Fine;
        double[] sums = new double[fine.Vertices.Numbering.Count];
        Span<double> alignments = stackalloc double[Simplex.EdgeCount(fine.Dimension)];
        foreach ((int node, int cell, int edge) in _onEdges)
        {
            // A fine edge is parallel to one coarse edge, with the factor 1/4, unless it is the diagonal inside a tetrahedron.
            _twin.Alignments(cell, edge, alignments);
            int parallel = alignments.Count(0.25);
            ReadOnlySpan<int> midpoints = _twin.Midpoints.NodesOf(_twin.ParentOf(cell))[fine.CornerCount..];
            for (int e = 0; e < midpoints.Length; e++)
            {
                sums[midpoints[e]] += alignments[e] > 0 ? atNodes[node] / parallel : 0;
            }
        }
        fine.Vertices.Numbering.AddToOwners(_world, sums, 1);
        return sums[..fine.OwnedVertices];
    }

    private void FindLinear(ReadOnlySpan<double> field, Span<double> surplus)
    {
        (int corners, int width) = (_twin.Coarse.CornerCount, _space.Components);
        for (int cell = 0; cell < _twin.Coarse.CellCount; cell++)
        {
            ReadOnlySpan<int> nodes = _twin.Midpoints.NodesOf(cell);
            for (int e = 0; e < nodes.Length - corners; e++)
            {
                (int from, int to, int middle) = (nodes[Simplex.EdgeCorners[2 * e]], nodes[Simplex.EdgeCorners[2 * e + 1]], nodes[corners + e]);
                for (int i = 0; i < width && middle < _twin.Fine.OwnedVertices; i++)
                {
                    surplus[middle * width + i] = field[middle * width + i] - (field[from * width + i] + field[to * width + i]) / 2;
                }
            }
        }
    }

    // The coarse mesh's quadratic nodes are the fine mesh's vertices.
    private void FindQuadratic(ReadOnlySpan<double> field, Span<double> surplus)
    {
        (int d, int width) = (_twin.Fine.Dimension, _space.Components);
        double[] atVertices = _twin.Fine.Vertices.Numbering.WithGhosts<double>(_world, Submesh.Select(field.ToArray(), width, _nodeOfVertex), width);
        Span<double> point = stackalloc double[d + 1];
        Span<double> shape = stackalloc double[_space.Basis.Count];
        foreach ((int node, int cell, int edge) in _onEdges)
        {
            (int from, int to) = (_twin.PlaceOf(cell, Simplex.EdgeCorners[2 * edge]), _twin.PlaceOf(cell, Simplex.EdgeCorners[2 * edge + 1]));
            for (int corner = 0; corner <= d; corner++)
            {
                point[corner] = (Simplex.Weight(d, from, corner) + Simplex.Weight(d, to, corner)) / 2;
            }
            _space.Basis.Values(point, shape);
            ReadOnlySpan<int> coarse = _twin.Midpoints.NodesOf(_twin.ParentOf(cell));
            for (int i = 0; i < width; i++)
            {
                double interpolated = 0;
                for (int a = 0; a < coarse.Length; a++)
                {
                    interpolated += shape[a] * atVertices[coarse[a] * width + i];
                }
                surplus[node * width + i] = field[node * width + i] - interpolated;
            }
        }
    }
}
