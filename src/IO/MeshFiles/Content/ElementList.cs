using System.Runtime.InteropServices;

namespace PoroHpc.MeshFiles;

/// <summary>The elements of one dimension, in the order of the file.</summary>
internal sealed class ElementList(int dimension)
{
    private readonly List<int> _starts = [0];

    public int Count => Tags.Count;

    public bool AreSimplices => Corners.Count == (dimension + 1L) * Count;

    /// <summary>Those of one element after the other, as indices into the file's nodes.</summary>
    public List<int> Corners { get; } = [];

    /// <summary>For each element, an index into <see cref="MeshContent.Sets"/>.</summary>
    public List<int> Sets { get; } = [];

    /// <summary>For each element, the number that the file gives it.</summary>
    public List<long> Tags { get; } = [];

    /// <summary>The corners of one element.</summary>
    public ReadOnlySpan<int> this[int element] =>
        CollectionsMarshal.AsSpan(Corners)[_starts[element].._starts[element + 1]];

    public void Add(ReadOnlySpan<int> corners, long tag, int set)
    {
        Corners.AddRange(corners);
        _starts.Add(Corners.Count);
        Tags.Add(tag);
        Sets.Add(set);
    }
}
