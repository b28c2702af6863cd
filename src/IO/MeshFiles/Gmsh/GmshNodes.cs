using System.Runtime.CompilerServices;

namespace PoroHpc.MeshFiles;

/// <summary>The nodes of a Gmsh file, from all of its lists. A node's index is its place in the order of the tags.</summary>
internal sealed class GmshNodes(GmshCursor input, GmshFormat format)
{
    private readonly List<(long[] Tags, double[] Coordinates)> _lists = [];
    private int[]? _denseIndex;

    /// <summary>Ascending.</summary>
    public long[] Tags { get; private set; } = [];

    /// <summary>Three for each node.</summary>
    public double[] Coordinates { get; private set; } = [];

    /// <summary>Reads one list.</summary>
    /// <param name="haveEntities">Whether it is a $ParametricNodes section of format 2.2.</param>
    public void Read(bool haveEntities)
    {
        int blocks = 1;
        int total;
        if (format.Version < 40)
        {
            total = input.Count(input.Size(), 4, "nodes");
            input.RestOfLine();
            input.Binary = format.IsBinary;
        }
        else
        {
            (blocks, total) = format.ReadHeader(4, "nodes");
        }
        long[] tags = new long[total];
        double[] coordinates = new double[3 * total];
        int read = 0;
        for (; blocks > 0; blocks--)
        {
            (int dimension, _, int parametric, int count) =
                format.Version < 40 ? (0, 0, 0, total) : format.ReadBlockHeader(total - read);
            for (int n = 0; format.Version > 40 && n < count; n++)
            {
                tags[read + n] = input.Size();
            }
            for (int end = read + count; read < end; read++)
            {
                tags[read] = format.Version > 40 ? tags[read] : input.Int();
                for (int i = 0; i < 3; i++)
                {
                    coordinates[3 * read + i] =
                        input.Double() is var value && Math.Abs(value) < MeshContent.LargestCoordinate
                            ? value
                            : throw input.Error($"node {tags[read]} has the coordinate {value}");
                }
                input.SkipDoubles(parametric != 0 ? dimension : 0);
                if (haveEntities)
                {
                    SkipEntity();
                }
            }
        }
        if (read != total)
        {
            throw input.Error($"{total} nodes are declared, but {read} are listed");
        }
        _lists.Add((tags, coordinates));
    }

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

    // Format 2.2 gives a node's entity, and its parameters on a curve or a surface.
    private void SkipEntity()
    {
        int dimension = input.Int();
        input.Int();
        input.SkipDoubles(dimension is 1 or 2 ? dimension : 0);
    }
}
