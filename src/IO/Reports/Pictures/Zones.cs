using PoroHpc.Meshes;
using PoroHpc.Models;

namespace PoroHpc.Reports;

/// <summary>The parts that a picture outlines: cells of one material in one region. Fields may jump between them.</summary>
internal sealed class Zones
{
    /// <summary>Facets meet in a sharp edge if the cosine of the angle between their normals is less than this.</summary>
    public const double SharpCosine = 0.8;

    /// <summary>The number of values in <see cref="SideAt"/>.</summary>
    public const int Sides = 7;

    private readonly Problem _problem;

    /// <summary>Collective.</summary>
    public Zones(Communicator world, Problem problem)
    {
        _problem = problem;
        Mesh mesh = problem.Mesh;
        int[] counts = new int[mesh.Vertices.Numbering.Count];
        CountInterfaces(mesh, counts);
        Vector3[] outwards = CountFaces(mesh, counts);
        int[] sides = [.. counts.Select((count, vertex) => count > 1 ? Sides - 1 : SideOf(outwards[vertex]))];
        SideAt = mesh.Vertices.Numbering.WithGhosts<int>(world, sides, 1);
        FacesAt = mesh.Vertices.Numbering.WithGhosts<int>(world, counts, 1);
    }

    /// <summary>
    /// For each local vertex, how many faces of the body meet there, and one more if it is between zones. A thinned picture
    /// keeps the vertices with the most, and so keeps its corners and edges.
    /// </summary>
    public int[] FacesAt { get; }

    /// <summary>For each local vertex on the surface, which of six ways it faces. One on an edge has a seventh number.</summary>
    public int[] SideAt { get; }

    public long Of(int cell) =>
        (long)_problem.Mesh.CellLabels[cell] * _problem.Model.Materials.Length + _problem.Materials.MaterialOf[cell];

    // The weights keep round-off from deciding on a face at 45°.
    private static int SideOf(Vector3 normal)
    {
        double x = Math.Abs(normal.X);
        double y = 1.01 * Math.Abs(normal.Y);
        double z = 1.02 * Math.Abs(normal.Z);
        int axis =
            z >= Math.Max(x, y) ? 2
            : y >= x ? 1
            : 0;
        return normal[axis] > 0 ? axis : 3 + axis;
    }

    private void CountInterfaces(Mesh mesh, int[] counts)
    {
        long[] lastZones = new long[counts.Length];
        Array.Fill(lastZones, -1);
        for (int cell = 0; cell < mesh.CellCount; cell++)
        {
            long zone = Of(cell);
            foreach (int vertex in mesh.Corners(cell))
            {
                if (lastZones[vertex] >= 0 && lastZones[vertex] != zone)
                {
                    counts[vertex] = 1;
                }
                lastZones[vertex] = zone;
            }
        }
    }

    // Returns the sum of the facets' normals at each vertex.
    private Vector3[] CountFaces(Mesh mesh, int[] counts)
    {
        var outwards = new Vector3[counts.Length];
        var normalsAt = new List<Vector3>?[counts.Length];
        foreach (Patch facet in LocalTriangles.OuterFacets(mesh))
        {
            Vector3 normal = _problem.Geometry.UnitNormal(facet);
            foreach (int vertex in mesh.VerticesOf(facet))
            {
                outwards[vertex] += normal;
                List<Vector3> normals = normalsAt[vertex] ??= [];
                if (normals.TrueForAll(other => other * normal < SharpCosine))
                {
                    normals.Add(normal);
                    counts[vertex]++;
                }
            }
        }
        return outwards;
    }
}
