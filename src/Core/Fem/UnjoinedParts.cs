using PoroHpc.Meshes;

namespace PoroHpc.Fem;

/// <summary>
/// Finds parts of a mesh that touch or overlap where they share no node. Two polyhedra meet only if an edge on the
/// surface of one meets a cell at the surface of the other, or if one lies wholly within the other.
/// </summary>
internal sealed class UnjoinedParts
{
    /// <summary>The widest gap that counts as touching, in barycentric coordinates.</summary>
    private const double Gap = 1e-3;

    private readonly Mesh _mesh;
    private readonly Geometry _geometry;
    private readonly HashSet<int> _touching = [];
    private double[]? _firstContact;

    private UnjoinedParts(Mesh whole)
    {
        _mesh = whole;
        _geometry = new Geometry(whole);
    }

    /// <summary>Warns once if there are such parts, or nodes that hang. It does not communicate.</summary>
    /// <param name="whole">A mesh that this rank holds whole.</param>
    public static void Warn(Mesh whole, string path, Action<string> warn)
    {
        // These make parts too, which merging nodes would not join.
        if (HangingNodes.Find(whole) is { Count: > 0 } hanging)
        {
            warn(
                $"{path} has hanging nodes, as at {Words.Point(whole.Position(hanging.Min))}: they lie within an edge of a "
                    + "neighbouring cell. The cells do not match there, so the mesh has a crack that neither force nor fluid "
                    + "crosses. Mesh again, so that neighbours share whole faces"
            );
            return;
        }
        int parts = whole.PartCount;
        if (parts == 1)
        {
            return;
        }
        var search = new UnjoinedParts(whole);
        Patch[] surface = Array.FindAll(whole.Patches, patch => patch.Group == Group.All);
        search.FindMeetingSurfaces(surface);
        search.FindEnclosedParts(surface);
        if (search._firstContact is { } place)
        {
            string which = search._touching.Count == parts ? " that" : $", of which {search._touching.Count}";
            warn(
                $"{path} has {parts} parts{which} touch or overlap without sharing nodes, as at {Words.Point(place)}. "
                    + "Neither force nor fluid passes there. To join them in Gmsh, use BooleanFragments with the "
                    + "OpenCASCADE kernel, or Coherence, and mesh again. In other programs, merge the nodes that coincide"
            );
        }
    }

    private void FindMeetingSurfaces(Patch[] surface)
    {
        int[] cells = [.. surface.Select(facet => facet.Cell).Distinct()];
        var tree = new BoxTree(Array.ConvertAll(cells, BoxOf));
        List<int> near = [];
        foreach (Patch facet in surface)
        {
            int part = _mesh.PartOf(facet.Cell);
            int[] vertices = _mesh.VerticesOf(facet);
            tree.Find(Envelope.Around(_mesh, vertices), near);
            foreach (int index in near)
            {
                for (int edge = 0; edge < Simplex.EdgeCount(_mesh.Dimension - 1); edge++)
                {
                    int from = vertices[Simplex.EdgeCorners[2 * edge]];
                    int to = vertices[Simplex.EdgeCorners[2 * edge + 1]];
                    NoteContact(part, from, to, cells[index]);
                }
            }
        }
    }

    // If a part lies wholly within another, so does any one of its edges.
    private void FindEnclosedParts(Patch[] surface)
    {
        Patch[] samples = [.. surface.DistinctBy(facet => _mesh.PartOf(facet.Cell))];
        int[][] vertices = Array.ConvertAll(samples, _mesh.VerticesOf);
        var tree = new BoxTree(Array.ConvertAll(vertices, corners => Envelope.Around(_mesh, corners)));
        List<int> near = [];
        for (int cell = 0; cell < _mesh.CellCount; cell++)
        {
            tree.Find(BoxOf(cell), near);
            foreach (int index in near)
            {
                NoteContact(_mesh.PartOf(samples[index].Cell), vertices[index][0], vertices[index][1], cell);
            }
        }
    }

    // Notes both parts if this edge of one meets a cell of another, away from the nodes that the two share.
    private void NoteContact(int part, int from, int to, int cell)
    {
        int other = _mesh.PartOf(cell);
        if (part == other || (_touching.Contains(part) && _touching.Contains(other)))
        {
            return;
        }
        Span<double> start = stackalloc double[_mesh.CornerCount];
        Span<double> end = stackalloc double[_mesh.CornerCount];
        _geometry.Barycentric(cell, _mesh.Position(from), start);
        _geometry.Barycentric(cell, _mesh.Position(to), end);
        (double enter, double leave) = Segment.Clip(start, end, Gap);

        // The half of the edge next to a shared node is left out, since the parts are joined there.
        if (_mesh.Corners(cell).Contains(from))
        {
            enter = Math.Max(enter, 0.5);
        }
        if (_mesh.Corners(cell).Contains(to))
        {
            leave = Math.Min(leave, 0.5);
        }
        if (enter < leave)
        {
            _touching.Add(part);
            _touching.Add(other);
            _firstContact ??= PointOnEdge(from, to, enter, leave);
        }
    }

    // A point of the stretch from enter to leave: an end of the edge if it has one, since that is a node to look for.
    private double[] PointOnEdge(int from, int to, double enter, double leave)
    {
        double fraction =
            enter == 0 ? 0
            : leave == 1 ? 1
            : (enter + leave) / 2;
        double[] point = new double[_mesh.Dimension];
        for (int i = 0; i < point.Length; i++)
        {
            point[i] = (1 - fraction) * _mesh.Position(from)[i] + fraction * _mesh.Position(to)[i];
        }
        return point;
    }

    private Envelope BoxOf(int cell) => Envelope.Around(_mesh, _mesh.Corners(cell)).Widened(_mesh.CornerCount * Gap);
}
