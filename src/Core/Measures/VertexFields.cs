using PoroHpc.Fem;
using PoroHpc.Meshes;
using PoroHpc.Models;
using PoroHpc.Stepping;

namespace PoroHpc.Measures;

/// <summary>A state's fields at the owned vertices, by name. Nothing here communicates.</summary>
internal static class VertexFields
{
    public static double[] Copy(Snapshot state, string name)
    {
        Problem problem = state.Problem;
        Mesh mesh = problem.Mesh;
        string[] scalars = NamedScalars.Names(problem.Model);
        IEnumerable<int> vertices = Enumerable.Range(0, mesh.OwnedVertices);
        double[] values = name switch
        {
            "position" => mesh.Vertices.Coordinates[..(mesh.OwnedVertices * mesh.Dimension)],
            "displacement" => AtVertices(problem.Displacement, state.Displacement.Local),
            "pressure" => [.. vertices.Select(vertex => problem.Pores.MeanAt(state.Pressure.Local, vertex))],
            _ when Array.IndexOf(scalars, name) is int field and >= 0 => [.. vertices.Select(vertex => NamedScalars.At(state, field, vertex))],
            _ => throw new KeyNotFoundException(
                $"there is no field {Words.Quote(name)}; {Words.Suggest(name, ["position", "displacement", "pressure", .. scalars])}"
            ),
        };
        int width = values.Length / Math.Max(1, mesh.OwnedVertices);
        foreach (int vertex in name == "position" ? [] : problem.Scalars.UnusedNodes.Where(vertex => vertex < mesh.OwnedVertices))
        {
            values.AsSpan(vertex * width, width).Fill(double.NaN);
        }
        return values;
    }

    // A cell's first nodes are at its corners, whatever the order of the space.
    private static double[] AtVertices(Space space, ReadOnlySpan<double> field)
    {
        int width = space.Components;
        double[] values = new double[space.Mesh.OwnedVertices * width];
        for (int cell = 0; cell < space.Mesh.CellCount; cell++)
        {
            ReadOnlySpan<int> corners = space.Mesh.Corners(cell);
            for (int a = 0; a < corners.Length; a++)
            {
                if (corners[a] < space.Mesh.OwnedVertices)
                {
                    field.Slice(space.NodesOf(cell)[a] * width, width).CopyTo(values.AsSpan(corners[a] * width));
                }
            }
        }
        return values;
    }
}
