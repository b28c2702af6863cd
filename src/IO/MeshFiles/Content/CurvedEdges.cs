using PoroHpc.Meshes;

namespace PoroHpc.MeshFiles;

/// <summary>
/// The edges of a file's second-order elements whose middle nodes lie off the straight line. They are kept by the positions of their
/// ends, which stay the same when nodes are joined or numbered anew.
/// </summary>
/// <param name="coordinates">Three for each node of the file.</param>
internal sealed class CurvedEdges(double[] coordinates)
{
    // An offset below this fraction of its edge is the rounding of the coordinates.
    private const double Rounding = 1e-7;

    private readonly Dictionary<(Vector3 From, Vector3 To), Vector3> _bulges = [];

    // Whether some element has more nodes than corners, and whether the edges of such an element could not be read, as at order 3.
    private bool _hasHigherOrder;
    private bool _isIncomplete;

    /// <summary>Whether some edge is not straight.</summary>
    public bool IsCurved => _bulges.Count > 0;

    /// <summary>Says so if nodes are left out.</summary>
    /// <param name="areUsed">Whether the mesh is to follow the curves.</param>
    public void Warn(string path, bool areUsed, Action<string> warn)
    {
        if (areUsed ? _isIncomplete : _hasHigherOrder)
        {
            warn($"{path} has higher-order cells; only their corners are used{(areUsed ? ", since mesh.curved needs plain cells of order 2" : "")}");
        }
    }

    /// <summary>Takes note of an element.</summary>
    /// <param name="nodes">All of them, which begin with the corners.</param>
    /// <param name="edges">Those of the nodes that follow, from <see cref="EdgeOrder"/>. Null unless it is of second order.</param>
    public void Add(ElementShape shape, ReadOnlySpan<int> nodes, int[][]? edges)
    {
        if (nodes.Length == shape.Corners)
        {
            return;
        }
        _hasHigherOrder = true;
        if (edges is null || nodes.Length < shape.Corners + edges.Length || nodes.ContainsAnyExceptInRange(0, coordinates.Length / 3 - 1))
        {
            _isIncomplete = true;
            return;
        }
        Vector3 sum = default;
        bool isCurved = false;
        for (int e = 0; e < edges.Length; e++)
        {
            (Vector3 from, Vector3 to) = (At(nodes[edges[e][0]]), At(nodes[edges[e][1]]));
            Vector3 bulge = At(nodes[shape.Corners + e]) - 0.5 * (from + to);
            if (bulge.Length > Rounding * (to - from).Length)
            {
                Keep(from, to, bulge);
                (sum, isCurved) = (sum + bulge, true);
            }
        }
        if (isCurved)
        {
            AddDiagonals(shape, Array.ConvertAll(nodes[..shape.Corners].ToArray(), At), sum);
        }
    }

    /// <summary>The <see cref="Mesh.Bulges"/> of some simplices.</summary>
    /// <param name="positionOf">Gives that of a corner in the file.</param>
    public double[] Bulges(int d, int[] corners, Func<int, Vector3> positionOf, double scale)
    {
        (int cells, int edges) = (corners.Length / (d + 1), Simplex.EdgeCount(d));
        double[] bulges = new double[checked(cells * edges * d)];
        for (int k = 0; k < cells * edges; k++)
        {
            Vector3 End(int end) => positionOf(corners[k / edges * (d + 1) + Simplex.EdgeCorners[k % edges * 2 + end]]);
            (scale * _bulges.GetValueOrDefault((End(0), End(1)))).CopyTo(bulges.AsSpan(k * d, d));
        }
        return bulges;
    }

    // Splitting an element adds diagonals. They pass through the centre that blending its edges gives (Gordon and Hall).
    private void AddDiagonals(ElementShape shape, Vector3[] corners, Vector3 sumOfBulges)
    {
        int[][] faces = shape == ElementShape.Quadrilateral ? [[0, 1, 2, 3]] : shape.Faces;
        foreach (Vector3[] face in faces.Where(face => face.Length == 4).Select(face => Array.ConvertAll(face, corner => corners[corner])))
        {
            Vector3[] sides = [.. face.Select((corner, k) => _bulges.GetValueOrDefault((corner, face[(k + 1) % 4])))];
            if (Array.TrueForAll(sides, side => side == default))
            {
                continue;
            }
            Vector3 blend = 0.5 * (sides[0] + sides[1] + sides[2] + sides[3]);
            Vector3 normal = (face[2] - face[0]).Cross(face[3] - face[1]);
            // In a warped face, the two diagonals pass on either side of the centre.
            Vector3 warp = normal.Length > 0 ? (face[1] - face[0]) * normal / (2 * (normal * normal)) * normal : default;
            Keep(face[0], face[2], blend + warp);
            Keep(face[1], face[3], blend - warp);
        }
        for (int corner = 0; corner < 4 && shape == ElementShape.Hexahedron; corner++)
        {
            Keep(corners[corner], corners[4 + (corner + 2) % 4], 0.25 * sumOfBulges);
        }
    }

    private void Keep(Vector3 from, Vector3 to, Vector3 bulge) => _bulges[(from, to)] = _bulges[(to, from)] = bulge;

    private Vector3 At(int node) => Vector3.At(coordinates, node);
}
