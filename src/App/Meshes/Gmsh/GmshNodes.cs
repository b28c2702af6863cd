using System.Runtime.CompilerServices;

namespace PoroHpc.Meshes.Gmsh;

/// <summary>The nodes of a Gmsh file, from all of its lists. A node's index is its place in the order of the tags.</summary>
internal sealed class GmshNodes
{
    private readonly List<(long[] Tags, double[] Coordinates)> _lists = [];
    private int[]? _denseIndex;

    /// <summary>Ascending.</summary>
    public long[] Tags { get; private set; } = [];

    /// <summary>Three for each node.</summary>
    public double[] Coordinates { get; private set; } = [];

    public void Add(long[] tags, double[] coordinates) => _lists.Add((tags, coordinates));

    /// <summary>Numbers the nodes, once all lists are in. Lists may share nodes, as those of partitions do.</summary>
    public void Index(string path)
    {
        (long[] tags, double[] listed) = _lists is [var only]
            ? only
            : ([.. _lists.SelectMany(list => list.Tags)], [.. _lists.SelectMany(list => list.Coordinates)]);
        _lists.Clear();
        int[] order = [.. Enumerable.Range(0, tags.Length)];
        Array.Sort(tags, order);
        double[] coordinates = new double[listed.Length];
        _denseIndex = tags is [>= 0, .., long last] && last < 4L * tags.Length + 1000 ? new int[last + 1] : null;
        int count = 0;
        for (int k = 0; k < tags.Length; k++)
        {
            ReadOnlySpan<double> position = listed.AsSpan(3 * order[k], 3);
            if (count == 0 || tags[k] != tags[count - 1])
            {
                position.CopyTo(coordinates.AsSpan(3 * count));
                tags[count++] = tags[k];
                _denseIndex?[tags[k]] = count;
            }
            else if (!position.SequenceEqual(coordinates.AsSpan(3 * count - 3, 3)))
            {
                throw new InputFailure($"{path}: in $Nodes, node {tags[k]} is listed twice, at different places");
            }
        }
        Array.Resize(ref tags, count);
        Array.Resize(ref coordinates, 3 * count);
        Tags = tags;
        Coordinates = coordinates;
    }

    /// <summary>The index of the node with a tag, or a negative number.</summary>
    [MethodImpl(Kernel.Inline)]
    public int IndexOf(long tag) =>
        _denseIndex is null ? Array.BinarySearch(Tags, tag)
        : (ulong)tag < (ulong)_denseIndex.Length ? _denseIndex[tag] - 1
        : -1;
}
