using System.Runtime.InteropServices;
using PoroHpc.Meshes;

namespace PoroHpc.Reports;

/// <summary>A point at a fraction of the way from one local vertex to another, or at a vertex if the two are the same.</summary>
internal readonly record struct Site(int From, int To, double Fraction)
{
    public Vector3 PositionIn(Mesh mesh)
    {
        Vector3 from = mesh.Point(From);
        return from + Fraction * (mesh.Point(To) - from);
    }
}

/// <summary>The triangles that one rank adds to a view. Each lies in a cell, and its corners are sites.</summary>
internal sealed class LocalTriangles
{
    private readonly Dictionary<long, int> _siteOfEdge = [];

    public List<Site> Sites { get; } = [];

    /// <summary>Three sites for each triangle.</summary>
    public List<int> Corners { get; } = [];

    public List<int> Cells { get; } = [];

    /// <summary>Whether they lie in one plane.</summary>
    public bool IsFlat { get; private init; } = true;

    /// <summary>The cells of a 2D mesh.</summary>
    public static LocalTriangles OfBody(Mesh mesh)
    {
        var triangles = new LocalTriangles();
        foreach (int cell in mesh.OwnedCells())
        {
            triangles.AddFace(cell, mesh.Corners(cell));
        }
        return triangles;
    }

    /// <summary>The outer facets of a 3D mesh.</summary>
    public static LocalTriangles OfSurface(Mesh mesh)
    {
        var triangles = new LocalTriangles { IsFlat = false };
        foreach (Patch facet in OuterFacets(mesh))
        {
            int[] vertices = mesh.VerticesOf(facet);
            if (vertices[0] < mesh.OwnedVertices)
            {
                triangles.AddFace(facet.Cell, vertices);
            }
        }
        return triangles;
    }

    /// <summary>The cut of a 3D mesh by a plane. Where that runs along facets, it takes the cells on the side of the middle.</summary>
    /// <param name="low">With <paramref name="high"/>, the mesh's extent along the normal.</param>
    public static LocalTriangles OfCut(Mesh mesh, int normal, double level, double low, double high)
    {
        var triangles = new LocalTriangles();
        double inwards = level <= (low + high) / 2 ? 1 : -1;
        double[] heights = new double[mesh.Vertices.Numbering.Count];
        for (int vertex = 0; vertex < heights.Length; vertex++)
        {
            double height = inwards * (mesh.Position(vertex)[normal] - level);
            heights[vertex] = Math.Abs(height) < 1e-9 * (high - low) ? 0 : height;
        }
        foreach (int cell in mesh.OwnedCells())
        {
            triangles.AddCut(cell, mesh.Corners(cell), heights);
        }
        return triangles;
    }

    public static IEnumerable<Patch> OuterFacets(Mesh mesh) =>
        mesh.Patches.Where(patch => patch.Group == Group.All && int.PopCount(patch.Corners) == mesh.Dimension);

    private void AddFace(int cell, ReadOnlySpan<int> vertices)
    {
        Cells.Add(cell);
        foreach (int vertex in vertices)
        {
            Corners.Add(IndexOf(new Site(vertex, vertex, 0)));
        }
    }

    private void AddCut(int cell, ReadOnlySpan<int> vertices, double[] heights)
    {
        Span<int> sites = stackalloc int[4];
        int count = 0;
        foreach (int below in vertices)
        {
            foreach (int above in heights[below] <= 0 ? vertices : [])
            {
                if (heights[above] > 0)
                {
                    double fraction = heights[below] / (heights[below] - heights[above]);
                    sites[count++] = IndexOf(new Site(below, fraction == 0 ? below : above, fraction));
                }
            }
        }
        // Of four cut edges, listed by their lower and then their upper end, the first and the last are opposite.
        for (int first = 0; first + 3 <= count; first++)
        {
            Cells.Add(cell);
            Corners.AddRange(sites.Slice(first, 3));
        }
    }

    private int IndexOf(Site site)
    {
        long edge = (long)site.From * int.MaxValue + site.To;
        ref int index = ref CollectionsMarshal.GetValueRefOrAddDefault(_siteOfEdge, edge, out bool exists);
        if (!exists)
        {
            index = Sites.Count;
            Sites.Add(site);
        }
        return index;
    }
}
