using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace PoroHpc.MeshFiles;

/// <summary>
/// Splits a file's elements into simplices, so that neighbours cut a shared face alike. A quadrilateral face is cut along the
/// diagonal from its lowest node, and a solid is the cone from its lowest node over the faces without that node.
/// <para>
/// A diagonal misses the middle of a warped face. In a thin cell that can fold the cone, or change its volume much. Such faces
/// get a node at their centre and are cut into four. A solid with any such face is the cone from a node at its own centre.
/// With all warped faces cut so, it has exactly the volume of the trilinear cell, whatever its numbering.
/// </para>
/// </summary>
internal sealed class Splitter
{
    // How far a cone's volume may be from its cell's, relatively, before centres are added.
    private const double VolumeTolerance = 0.1;

    // A volume below this fraction of its cell's counts as none.
    private const double NoVolume = 1e-9;

    private readonly MeshContent _file;
    private readonly int _dimension;
    private readonly int[]? _joined;

    public Splitter(MeshContent file)
    {
        _file = file;
        _dimension = file.Dimension;
        _joined = Pinches.JoinNodes(file);
        Nodes = new SplitNodes(file.Coordinates);
        // A concave cell may have a cone from a corner and none from its centre. Then only folds are mended.
        if (_dimension == 3 && !file.ByDimension[3].AreSimplices && !AddCentres(VolumeTolerance))
        {
            Nodes = new SplitNodes(file.Coordinates);
            _ = AddCentres(double.PositiveInfinity);
        }
    }

    public SplitNodes Nodes { get; }

    /// <summary>Whether it has neither joined nor added any.</summary>
    public bool KeepsNodes => _joined is null && Nodes.Count == _file.NodeCount;

    /// <summary>The simplices of all elements of a dimension. One that is pinched flat has none.</summary>
    [MethodImpl(Kernel.Hot)]
    public Simplices Split(int dimension)
    {
        ElementList elements = _file.ByDimension[dimension];
        if (elements.AreSimplices && _joined is null)
        {
            return new Simplices(elements.Corners, elements.Sets, elements.Tags);
        }
        var simplices = new Simplices([], [], []);
        Span<int> room = stackalloc int[ElementShape.MostCorners];
        for (int element = 0; element < elements.Count; element++)
        {
            ReadOnlySpan<int> corners = Joined(elements[element], room);
            if (corners.Length == dimension + 1)
            {
                simplices.Corners.AddRange(AreDistinct(corners) ? corners : []);
            }
            else if (dimension == 3)
            {
                SplitSolid(corners, simplices.Corners);
            }
            else if (_dimension == 3)
            {
                SplitFace(corners, [], simplices.Corners);
            }
            else
            {
                int from = Lowest(corners);
                Fan(corners, IsInside(corners, from) ? from : (from + 1) % 4, [], simplices.Corners);
            }
            while (simplices.Tags.Count * (dimension + 1) < simplices.Corners.Count)
            {
                simplices.Tags.Add(elements.Tags[element]);
                simplices.Sets.Add(elements.Sets[element]);
            }
        }
        return simplices;
    }

    private static bool AreDistinct(ReadOnlySpan<int> nodes)
    {
        for (int a = 1; a < nodes.Length; a++)
        {
            if (nodes[..a].Contains(nodes[a]))
            {
                return false;
            }
        }
        return true;
    }

    private static int Lowest(ReadOnlySpan<int> nodes)
    {
        int lowest = 0;
        for (int a = 1; a < nodes.Length; a++)
        {
            lowest = nodes[a] < nodes[lowest] ? a : lowest;
        }
        return lowest;
    }

    private static ReadOnlySpan<int> Pick(ReadOnlySpan<int> from, ReadOnlySpan<int> places, Span<int> room)
    {
        for (int a = 0; a < places.Length; a++)
        {
            room[a] = from[places[a]];
        }
        return room[..places.Length];
    }

    // Leaves out the triangles that repeat a node, as in a hexahedron that stands for a prism.
    private static void Fan(ReadOnlySpan<int> polygon, int from, ReadOnlySpan<int> apex, List<int> simplices)
    {
        int n = polygon.Length;
        for (int a = 1; a + 1 < n; a++)
        {
            ReadOnlySpan<int> triangle = [polygon[from], polygon[(from + a) % n], polygon[(from + a + 1) % n]];
            if (AreDistinct(triangle))
            {
                simplices.AddRange(apex);
                simplices.AddRange(triangle);
            }
        }
    }

    private ReadOnlySpan<int> Joined(ReadOnlySpan<int> corners, Span<int> room) =>
        _joined is null ? corners : Pick(_joined, corners, room);

    // Whether the diagonal from a corner has the other two corners on its two sides, as it may not in a concave cell.
    private bool IsInside(ReadOnlySpan<int> quad, int from)
    {
        (Vector3 a, Vector3 diagonal, Vector3 b) = Vector3.Differences(
            _file.Coordinates,
            [quad[from], quad[(from + 1) % 4], quad[(from + 2) % 4], quad[(from + 3) % 4]]
        );
        return diagonal.Cross(a) * diagonal.Cross(b) < -1e-9 * (diagonal * diagonal) * Math.Sqrt(a * a * (b * b));
    }

    private void SplitFace(ReadOnlySpan<int> face, ReadOnlySpan<int> apex, List<int> simplices)
    {
        if (Nodes.FindCentre(face) is not { } centre)
        {
            Fan(face, Lowest(face), apex, simplices);
            return;
        }
        for (int a = 0; a < face.Length; a++)
        {
            Fan([centre, face[a], face[(a + 1) % face.Length]], 0, apex, simplices);
        }
    }

    [MethodImpl(Kernel.Hot)]
    private void SplitSolid(ReadOnlySpan<int> corners, List<int> simplices)
    {
        int[][] faces = ElementShape.Of(3, corners.Length).Faces;
        Span<int> room = stackalloc int[4];
        int apex = corners[Lowest(corners)];
        int start = simplices.Count;
        bool hasCentres = false;
        foreach (int[] places in faces)
        {
            ReadOnlySpan<int> face = Pick(corners, places, room);
            hasCentres |= Nodes.FindCentre(face) is not null;
            SplitFace(face.Contains(apex) ? [] : face, [apex], simplices);
        }
        bool isFlat = simplices.Count == start;
        if (hasCentres && !isFlat)
        {
            CollectionsMarshal.SetCount(simplices, start);
            apex = Nodes.CentreOf(corners);
            foreach (int[] places in faces)
            {
                SplitFace(Pick(corners, places, room), [apex], simplices);
            }
        }
    }

    // Gives centres to the faces of unsound cells, and looks again at the cells around those. Returns whether all are sound.
    [MethodImpl(Kernel.Hot)]
    private bool AddCentres(double volumeTolerance)
    {
        ElementList cells = _file.ByDimension[3];
        Span<int> room = stackalloc int[ElementShape.MostCorners];
        List<int> cone = [];
        // For each node, the last pass that must look at its cells.
        int[] dueIn = new int[_file.NodeCount];
        bool areSound = true;
        for (int pass = 0, last = 0; pass <= last; pass++)
        {
            for (int cell = 0; cell < cells.Count; cell++)
            {
                ReadOnlySpan<int> corners = Joined(cells[cell], room);
                int due = 0;
                foreach (int node in corners)
                {
                    due = Math.Max(due, dueIn[node]);
                }
                if (corners.Length == 4 || due < pass)
                {
                    continue;
                }
                cone.Clear();
                SplitSolid(corners, cone);
                double volume = TrilinearVolume(corners);
                if (IsSound(cone, volume, volumeTolerance))
                {
                    continue;
                }
                // Flat faces come last, since each centre spreads to a neighbour.
                if (!CentreFaces(corners, NoVolume * Math.Abs(volume)) && !CentreFaces(corners, leastWarp: 0))
                {
                    areSound = false;
                    continue;
                }
                last = pass + 1;
                foreach (int node in corners)
                {
                    dueIn[node] = last;
                }
            }
        }
        return areSound;
    }

    // A face's warp is the volume between its two ways of being cut. Returns whether any centre is new.
    private bool CentreFaces(ReadOnlySpan<int> corners, double leastWarp)
    {
        Span<int> room = stackalloc int[4];
        int before = Nodes.Count;
        foreach (int[] places in ElementShape.Of(3, corners.Length).Faces)
        {
            ReadOnlySpan<int> face = Pick(corners, places, room);
            if (face is [int a, int b, int c, int d] && AreDistinct(face) && Math.Abs(Volume(a, b, c, d)) >= leastWarp)
            {
                _ = Nodes.CentreOf(face);
            }
        }
        return Nodes.Count > before;
    }

    // Whether the tetrahedra all have the cell's orientation, and about its volume together.
    [MethodImpl(Kernel.Hot)]
    private bool IsSound(List<int> cone, double volume, double tolerance)
    {
        double sum = 0;
        for (int k = 0; k < cone.Count; k += 4)
        {
            double fraction = Volume(cone[k], cone[k + 1], cone[k + 2], cone[k + 3]) / volume;
            if (!(fraction > NoVolume))
            {
                return false;
            }
            sum += fraction;
        }
        return cone.Count == 0 || Math.Abs(sum - 1) <= tolerance;
    }

    // A bilinear face encloses the mean of what its two cuts enclose.
    [MethodImpl(Kernel.Hot)]
    private double TrilinearVolume(ReadOnlySpan<int> corners)
    {
        Span<int> room = stackalloc int[4];
        double volume = 0;
        foreach (int[] places in ElementShape.Of(3, corners.Length).Faces)
        {
            ReadOnlySpan<int> face = Pick(corners, places, room);
            volume += Volume(corners[0], face[0], face[1], face[2]);
            if (face is [int a, int b, int c, int d])
            {
                volume += Volume(corners[0], a, c, d) + Volume(a, b, c, d) / 2;
            }
        }
        return volume;
    }

    // Positive if b, c and d run clockwise as seen from a.
    [MethodImpl(Kernel.Inline)]
    private double Volume(int a, int b, int c, int d)
    {
        Vector3 origin = Nodes[a];
        return (Nodes[b] - origin).Cross(Nodes[c] - origin) * (Nodes[d] - origin) / 6;
    }
}
