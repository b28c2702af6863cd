namespace PoroHpc.Meshes.Gmsh;

/// <summary>A Gmsh file's physical groups: their names, and which of them each element belongs to.</summary>
internal sealed class GmshGroups(GmshCursor input, GmshFormat format, GmshPartitions partitions)
{
    private readonly Dictionary<(int Dimension, int Tag), int> _setOfEntity = [];
    private readonly Dictionary<int, int> _setOfGroup = [];
    private readonly Dictionary<(int Dimension, int Tag), int[]> _partitionsOfEntity = [];

    /// <summary>Lists of physical group numbers, which elements share. The first is empty.</summary>
    public List<int[]> Sets { get; } =
    [
        [],
    ];

    public Dictionary<(int Dimension, int Number), string> Names { get; } = [];

    /// <summary>Whether groups are named and no element is in any, as in format 2.2 when Gmsh saves all elements.</summary>
    public bool AreLost => format.Version < 40 && Names.Count > 0 && Sets.TrueForAll(groups => groups.Length == 0);

    public void ReadNames()
    {
        for (int left = input.Count(input.Int(), 3, "names"); left > 0; left--)
        {
            Names[(input.Int(), input.Int())] = input.RestOfLine().Trim('"');
        }
    }

    public void ReadEntities(bool partitioned)
    {
        input.Binary = format.IsBinary;
        if (partitioned)
        {
            partitions.Declared = input.Size();
            ReadInts(2);
        }
        long[] counts = [input.Size(), input.Size(), input.Size(), input.Size()];
        for (int dimension = 0; dimension < 4; dimension++)
        {
            for (int left = input.Count(counts[dimension], 5, "entities"); left > 0; left--)
            {
                int tag = input.Int(),
                    parentDimension = dimension;
                if (partitioned)
                {
                    parentDimension = input.Int();
                    input.Int();
                    _partitionsOfEntity[(dimension, tag)] = ReadInts(1);
                }
                input.SkipDoubles(dimension == 0 && format.Version > 40 ? 3 : 6);
                // A negative number reverses the orientation. Borders between partitions are not in their parent's groups.
                int[] groups = Array.ConvertAll(ReadInts(1), number => (int)Math.Abs((long)number));
                _setOfEntity[(dimension, tag)] = parentDimension == dimension ? AddSet(groups) : 0;
                if (dimension > 0)
                {
                    ReadInts(1);
                }
            }
        }
    }

    /// <summary>The set of an element in format 4, where groups belong to the entity that it lies on.</summary>
    public int SetOfEntity(int dimension, int tag) => _setOfEntity.GetValueOrDefault((dimension, tag));

    /// <summary>The set of an element in format 2.2, where it names one group, or 0 for none.</summary>
    public int SetOfGroup(int group)
    {
        if (!_setOfGroup.TryGetValue(group, out int set))
        {
            _setOfGroup[group] = set = AddSet(group == 0 ? [] : [group]);
        }
        return set;
    }

    /// <summary>An entity between partitions lists them all.</summary>
    public int[] PartitionsOfEntity(int dimension, int tag) =>
        _partitionsOfEntity.GetValueOrDefault((dimension, tag), []);

    private int[] ReadInts(int each)
    {
        int[] values = new int[each * input.Count(input.Size(), each, "tags")];
        for (int i = 0; i < values.Length; i++)
        {
            values[i] = input.Int();
        }
        return values;
    }

    private int AddSet(int[] groups)
    {
        Sets.Add(groups);
        return groups.Length == 0 ? 0 : Sets.Count - 1;
    }
}
