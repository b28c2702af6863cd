namespace PoroHpc.Meshes.Content;

/// <summary>The simplices of one dimension, in the order of the file.</summary>
internal sealed class Simplices
{
    /// <summary>Indices into the file's nodes.</summary>
    public List<int> Corners { get; } = [];

    /// <summary>For each simplex, an index into <see cref="MeshContent.Sets"/>.</summary>
    public List<int> Sets { get; } = [];

    /// <summary>For each simplex, the number that the file gives its element.</summary>
    public List<long> Tags { get; } = [];
}
