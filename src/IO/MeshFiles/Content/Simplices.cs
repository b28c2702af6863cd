namespace PoroHpc.MeshFiles;

/// <summary>The simplices of one dimension, in the order of the file.</summary>
/// <param name="Corners">Indices into the file's nodes, and the centres that follow them.</param>
/// <param name="Sets">For each simplex, an index into <see cref="MeshContent.Sets"/>.</param>
/// <param name="Tags">For each simplex, the number that the file gives its element.</param>
internal sealed record Simplices(List<int> Corners, List<int> Sets, List<long> Tags);
