using PoroHpc.Meshes;

namespace PoroHpc.MeshFiles;

/// <summary>What a mesh file of any format holds. Only the numbers are checked.</summary>
internal sealed class MeshContent
{
    /// <summary>The tag of an element that another file lists again, in order to put it in a group.</summary>
    public const long Borrowed = long.MinValue;

    public const double LargestCoordinate = 1e100;

    /// <param name="coordinates">Three for each node.</param>
    public MeshContent(string path, double[] coordinates)
    {
        Path = path;
        Coordinates = coordinates;
        Curves = new CurvedEdges(coordinates);
        int wild = Array.FindIndex(coordinates, value => !(Math.Abs(value) < LargestCoordinate));
        if (wild >= 0)
        {
            throw new InputFailure($"{path}: a node has the coordinate {coordinates[wild]}");
        }
    }

    public string Path { get; }

    public double[] Coordinates { get; }

    public int NodeCount => Coordinates.Length / 3;

    /// <summary>The number that the file gives the node with an index.</summary>
    public Func<int, long> NodeTag { get; init; } = node => node;

    /// <summary>The number that the file gives the element with a tag.</summary>
    public Func<long, long> ElementNumber { get; init; } = tag => tag;

    /// <summary>The place in the cell arrays of the element with a tag. It is negative for one that has none.</summary>
    public Func<long, int> EntryOfElement { get; set; } = tag => (int)tag;

    public ElementList[] ByDimension { get; } = [new(0), new(1), new(2), new(3)];

    /// <summary>That of the highest elements. All lower ones only mark boundaries.</summary>
    public int Dimension => Math.Max(LeastDimension, Array.FindLastIndex(ByDimension, elements => elements.Count > 0));

    /// <summary>For a slice of a file, which may lack cells: the dimension of the whole.</summary>
    public int LeastDimension { get; init; } = -1;

    /// <summary>Lists of groups, which elements share. The first is empty.</summary>
    public List<Group[]> Sets { get; } =
    [
        [],
    ];

    /// <summary>For a slice: where in the whole file each of its groups first has an element. That gives the groups their order.</summary>
    public Dictionary<Group, long> FirstListed { get; } = [];

    public List<MeshArray> Arrays { get; } = [];

    public CurvedEdges Curves { get; set; }

    /// <summary>Why the mesh may lack a group that a case names, where the file shows that; or empty.</summary>
    public string GroupNote { get; set; } = "";

    /// <summary>For each name or number that several groups have, a warning that says which of them it means.</summary>
    public Dictionary<(bool IsRegion, string Word), string> Ambiguities { get; } = [];

    /// <summary>Returns the index of a new entry of <see cref="Sets"/>.</summary>
    public int AddSet(Group[] groups)
    {
        Sets.Add(groups);
        return groups.Length == 0 ? 0 : Sets.Count - 1;
    }

    /// <param name="nodes">Indices of nodes. They begin with the corners.</param>
    public void Add(ElementShape shape, ReadOnlySpan<int> nodes, long tag, int set) =>
        ByDimension[shape.Dimension].Add(nodes[..shape.Corners], tag, set);

    public void RequireCells(string advice)
    {
        if (Dimension < 2)
        {
            throw new InputFailure($"{Path} has no surface or volume cells. {advice}");
        }
    }
}

/// <summary>Values that a file holds for its elements or its nodes. They are decoded only if they are wanted.</summary>
/// <param name="Read">Gives the components of one element or node after the other. A missing value is NaN.</param>
internal sealed record MeshArray(string Name, bool IsOnCells, int Components, Func<double[]> Read);

/// <param name="Component">Counted from 0.</param>
internal sealed record ArrayComponent(MeshArray Array, int Component)
{
    /// <summary>Decodes it, and gives the value of an element or a node. That is collective for a slice.</summary>
    public Func<int, double> Read()
    {
        double[] listed = Array.Read();
        return entry => listed[entry * Array.Components + Component];
    }
}
