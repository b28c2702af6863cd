using PoroHpc.Meshes;

namespace PoroHpc.MeshFiles;

/// <summary>A whole mesh, which still knows where in its file each vertex and cell came from.</summary>
/// <param name="TagOfCell">It may be longer than the list of cells.</param>
internal sealed record BuiltMesh(Mesh Mesh, MeshContent Content, SplitNodes Nodes, int[] NodeOfVertex, long[] TagOfCell)
{
    /// <summary>One component of one of the file's arrays. All simplices of an element get its value.</summary>
    public MeshField FieldOf(ArrayComponent array)
    {
        Func<int, double> valueAt = array.Read();
        if (array.Array.IsOnCells)
        {
            double[] onCells = [.. TagOfCell.Take(Mesh.CellCount).Select(Content.EntryOfElement).Select(valueAt)];
            return new MeshField(Variation.ConstantInCells, onCells, OnVertices: []);
        }
        double[] onVertices = Array.ConvertAll(NodeOfVertex, node => Nodes.Interpolate(node, valueAt));
        return new MeshField(Variation.LinearInCells, OnCells: [], onVertices);
    }
}
