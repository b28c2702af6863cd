using PoroHpc.Meshes;

namespace PoroHpc.MeshFiles;

/// <summary>A Gmsh file's physical groups: their names, and which of them each element belongs to.</summary>
internal sealed class GmshGroups(GmshCursor input, GmshFormat format, GmshPartitions partitions)
{
    // Format 2.0 names a number without saying its dimension.
    private const int AnyDimension = -1;

    private readonly Dictionary<(int Dimension, int Number), string> _names = [];
    private readonly Dictionary<(int Dimension, int Tag), int[]> _numbersOfEntity = [];
    private readonly Dictionary<(int Dimension, int Tag), int[]> _partitionsOfEntity = [];
    private readonly Dictionary<(int Dimension, int Number), int> _setOfGroup = [];

    /// <summary>Whether groups are named and no element is in any, as in format 2.2 when Gmsh saves all elements.</summary>
    public bool AreLost => format.Version < 40 && _names.Count > 0 && _setOfGroup.Count == 0;

    public void ReadNames()
    {
        for (int left = input.Count(input.Int(), 3, "names"); left > 0; left--)
        {
            int first = input.Int();
            _names[input.AtQuote ? (AnyDimension, first) : (first, input.Int())] = input.RestOfLine().Trim('"');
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
                int tag = input.Int();
                int parentDimension = dimension;
                if (partitioned)
                {
                    parentDimension = input.Int();
                    input.Int();
                    _partitionsOfEntity[(dimension, tag)] = ReadInts(1);
                }
                input.SkipDoubles(dimension == 0 && format.Version > 40 ? 3 : 6);
                // A negative number reverses the orientation. Borders between partitions are not in their parent's groups.
                int[] groups = Array.ConvertAll(ReadInts(1), number => (int)Math.Abs((long)number));
                _numbersOfEntity[(dimension, tag)] = parentDimension == dimension ? groups : [];
                if (dimension > 0)
                {
                    ReadInts(1);
                }
            }
        }
    }

    /// <summary>The groups of an element in format 4, where they belong to the entity that it lies on.</summary>
    public Group[] OfEntity(int dimension, int tag, int elementDimension) =>
        [
            .. _numbersOfEntity
                .GetValueOrDefault((dimension, tag), [])
                .Select(number => GroupOf(elementDimension, number)),
        ];

    /// <summary>The set of an element in format 2.2, where it names one group, or 0 for none.</summary>
    public int SetOfGroup(MeshContent content, int dimension, int number)
    {
        int set = 0;
        if (number != 0 && !_setOfGroup.TryGetValue((dimension, number), out set))
        {
            _setOfGroup[(dimension, number)] = set = content.AddSet([GroupOf(dimension, number)]);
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

    private Group GroupOf(int dimension, int number)
    {
        string? name =
            _names.GetValueOrDefault((dimension, number)) ?? _names.GetValueOrDefault((AnyDimension, number));
        return new Group(dimension, number, name is "" ? null : name);
    }
}
