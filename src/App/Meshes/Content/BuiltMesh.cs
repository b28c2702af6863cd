namespace PoroHpc.Meshes.Content;

/// <summary>A whole mesh, which still knows where in its file each vertex and cell came from.</summary>
/// <param name="TagOfCell">It may be longer than the list of cells.</param>
internal sealed record BuiltMesh(Mesh Mesh, MeshContent Content, int[] NodeOfVertex, long[] TagOfCell)
{
    /// <summary>One component of one of the file's arrays. All simplices of an element get its value.</summary>
    public MeshField FieldOf(MeshArray array, int component)
    {
        double[] listed = array.Read();
        double[] values = new double[array.IsOnCells ? Mesh.CellCount : NodeOfVertex.Length];
        for (int k = 0; k < values.Length; k++)
        {
            int entry = array.IsOnCells ? Content.EntryOfElement(TagOfCell[k]) : NodeOfVertex[k];
            values[k] = listed[entry * array.Components + component];
        }
        return array.IsOnCells
            ? new MeshField(Variation.ConstantInCells, OnCells: values, OnVertices: [])
            : new MeshField(Variation.LinearInCells, OnCells: [], OnVertices: values);
    }
}
