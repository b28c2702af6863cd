namespace PoroHpc.Meshes.Gmsh;

/// <summary>The content of a Gmsh file in format 2.2, 4.0 or 4.1, with every element split into simplices.</summary>
internal sealed class GmshFile
{
    public const long MaxBytes = 2000L << 20;

    private readonly GmshCursor _in;
    private readonly Dictionary<(int Dimension, int Tag), int> _setOfEntity = [];
    private readonly Dictionary<int, int> _setOfGroup = [];
    private readonly Dictionary<(int Dimension, int Tag), int[]> _partitionsOfEntity = [];
    private readonly GmshNodes _nodes = new();
    private readonly GmshPartitions _partitions = new();
    private int _version;
    private bool _binary;

    public GmshFile(string path, byte[] bytes)
    {
        Path = path;
        _in = new GmshCursor(path, InputFile.Narrow(bytes));
        // Elements name nodes, and more of those may follow them.
        List<int> elementLists = [];
        while (!_in.AtEnd)
        {
            _in.Binary = false;
            string line = _in.Line();
            if (line.StartsWith('$'))
            {
                elementLists.AddRange(line == "$Elements" ? [_in.Position] : []);
                ReadSection(_in.Section = line);
                _in.CloseSection(isSkipped: line == "$Elements");
            }
        }
        if (_version == 0)
        {
            throw new InputFailure(
                $"{path} is not a Gmsh mesh: it has no $MeshFormat section. Mesh a .geo file with gmsh -2 or gmsh -3"
            );
        }
        _nodes.Index(path);
        elementLists.ForEach(ReadElementList);
        _partitions.RequireWhole(path);
    }

    public string Path { get; }

    /// <summary>Ascending; a node's index is its place here.</summary>
    public long[] NodeTags => _nodes.Tags;

    /// <summary>Three for each node.</summary>
    public double[] Coordinates => _nodes.Coordinates;

    public Simplices[] ByDimension { get; } = [new(), new(), new(), new()];

    /// <summary>Lists of physical group numbers. The first is empty.</summary>
    public List<int[]> GroupSets { get; } =
    [
        [],
    ];

    public Dictionary<(int Dimension, int Number), string> Names { get; } = [];

    public bool HasHigherOrder { get; private set; }

    /// <summary>Whether it names groups and has no element in any, as format 2.2 does when Gmsh saves all elements.</summary>
    public bool HasLostGroups => _version < 40 && Names.Count > 0 && GroupSets.TrueForAll(groups => groups.Length == 0);

    private void ReadSection(string name)
    {
        if (
            _version == 0
            && name is "$Nodes" or "$ParametricNodes" or "$Elements" or "$Entities" or "$PartitionedEntities"
        )
        {
            throw _in.Error("$MeshFormat must come first");
        }
        switch (name)
        {
            case "$MeshFormat":
                ReadFormat();
                break;
            case "$PhysicalNames":
                ReadNames();
                break;
            case "$Entities" when _version >= 40:
                ReadEntities(partitioned: false);
                break;
            case "$PartitionedEntities" when _version >= 40:
                ReadEntities(partitioned: true);
                break;
            case "$Nodes":
                ReadNodes(haveEntities: false);
                break;
            case "$ParametricNodes" when _version < 40:
                ReadNodes(haveEntities: true);
                break;
            default:
                _in.SkipSection();
                break;
        }
    }

    private void ReadFormat()
    {
        double version = _in.Double();
        (_version, _binary, _in.SizeBytes) = ((int)Math.Round(10 * version), _in.Int() != 0, _in.Int());
        if (
            _version is not (20 or 21 or 22 or 40 or 41)
            || (_version == 40 && _binary)
            || _in.SizeBytes is not (4 or 8)
        )
        {
            throw _in.Error(
                $"{(_binary ? "binary" : "text")} format {version} with {_in.SizeBytes}-byte sizes cannot be read; "
                    + "save the mesh with gmsh -format msh41 or msh22"
            );
        }
        if (_binary)
        {
            _in.RestOfLine();
            _in.Binary = true;
            _in.BigEndian = _in.Int() switch
            {
                1 => false,
                1 << 24 => true,
                _ => throw _in.Error("the binary data are damaged; was the file copied as text?"),
            };
        }
    }

    private void ReadNames()
    {
        for (int left = _in.Count(_in.Int(), 3, "names"); left > 0; left--)
        {
            Names[(_in.Int(), _in.Int())] = _in.RestOfLine().Trim('"');
        }
    }

    private void ReadEntities(bool partitioned)
    {
        _in.Binary = _binary;
        if (partitioned)
        {
            _partitions.Declared = _in.Size();
            ReadInts(2);
        }
        long[] counts = [_in.Size(), _in.Size(), _in.Size(), _in.Size()];
        for (int dimension = 0; dimension < 4; dimension++)
        {
            for (int left = _in.Count(counts[dimension], 5, "entities"); left > 0; left--)
            {
                int tag = _in.Int(),
                    parentDimension = dimension;
                if (partitioned)
                {
                    parentDimension = _in.Int();
                    _in.Int();
                    _partitionsOfEntity[(dimension, tag)] = ReadInts(1);
                }
                SkipDoubles(dimension == 0 && _version > 40 ? 3 : 6);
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

    private void ReadNodes(bool haveEntities)
    {
        int blocks = 1,
            total;
        if (_version < 40)
        {
            total = _in.Count(_in.Size(), 4, "nodes");
            _in.RestOfLine();
            _in.Binary = _binary;
        }
        else
        {
            (blocks, total) = ReadHeader(4, "nodes");
        }
        long[] tags = new long[total];
        double[] coordinates = new double[3 * total];
        int read = 0;
        for (; blocks > 0; blocks--)
        {
            (int dimension, _, int parametric, int count) =
                _version < 40 ? (0, 0, 0, total) : ReadBlockHeader(total - read);
            for (int n = 0; _version > 40 && n < count; n++)
            {
                tags[read + n] = _in.Size();
            }
            for (int end = read + count; read < end; read++)
            {
                tags[read] = _version > 40 ? tags[read] : _in.Int();
                for (int i = 0; i < 3; i++)
                {
                    coordinates[3 * read + i] =
                        _in.Double() is var value && Math.Abs(value) < 1e100
                            ? value
                            : throw _in.Error($"node {tags[read]} has the coordinate {value}");
                }
                SkipDoubles(parametric != 0 ? dimension : 0);
                if (haveEntities)
                {
                    SkipEntity();
                }
            }
        }
        _nodes.Add(
            read == total ? tags : throw _in.Error($"{total} nodes are declared, but {read} are listed"),
            coordinates
        );
    }

    // Format 2.2 gives a node's entity, and its parameters on a curve or a surface.
    private void SkipEntity()
    {
        int dimension = _in.Int();
        _in.Int();
        SkipDoubles(dimension is 1 or 2 ? dimension : 0);
    }

    private void ReadElementList(int position)
    {
        _in.Position = position;
        _in.Section = "$Elements";
        _in.Binary = false;
        if (_version < 40)
        {
            ReadOldElements();
        }
        else
        {
            ReadElements();
        }
        _in.CloseSection();
    }

    private void ReadOldElements()
    {
        int left = _in.Count(_in.Size(), 4, "elements");
        _in.RestOfLine();
        _in.Binary = _binary;
        while (left > 0)
        {
            // Binary files give the type and tag count once for a run of elements; text files after each one's number.
            int tag = _binary ? 0 : _in.Int(),
                type = _in.Int(),
                run = _binary ? _in.Int() : 1,
                tagCount = _in.Count(_in.Int(), 1, "tags");
            (GmshShape Shape, int Nodes) kind = Kind(type);
            for (
                left -= run > 0 && run <= left ? run : throw _in.Error($"a run of {run} elements, with {left} to go");
                run > 0;
                run--
            )
            {
                tag = _binary ? _in.Int() : tag;
                int group = tagCount > 0 ? (int)Math.Abs((long)_in.Int()) : 0;
                for (int other = 1; other < tagCount; other++)
                {
                    // The entity, the number of partitions, the element's own, and those where it is a ghost.
                    int number = _in.Int();
                    if (other > 3 && number < 0)
                    {
                        _partitions.Mention(-number);
                    }
                    if (other == 3 && number > 0)
                    {
                        _partitions.Add(kind.Shape.Dimension, number);
                    }
                }
                if (!_setOfGroup.TryGetValue(group, out int set))
                {
                    _setOfGroup[group] = set = AddSet(group == 0 ? [] : [group]);
                }
                ReadElement(kind, tag, set);
            }
        }
    }

    private void ReadElements()
    {
        (int blocks, int left) = ReadHeader(2, "elements");
        for (; blocks > 0; blocks--)
        {
            (int dimension, int entity, int type, int count) = ReadBlockHeader(left);
            (GmshShape Shape, int Nodes) kind = Kind(type);
            int set = _setOfEntity.GetValueOrDefault((dimension, entity));
            // An entity between partitions lists them all.
            int[] partitions = count > 0 ? _partitionsOfEntity.GetValueOrDefault((dimension, entity), []) : [];
            Array.ForEach(partitions, _partitions.Mention);
            if (partitions is [int own])
            {
                _partitions.Add(dimension, own);
            }
            for (left -= count; count > 0; count--)
            {
                ReadElement(kind, _in.Size(), set);
            }
        }
        if (left > 0)
        {
            throw _in.Error($"{left} of the declared elements are missing");
        }
    }

    private void ReadElement((GmshShape Shape, int Nodes) kind, long tag, int set)
    {
        GmshShape shape = kind.Shape;
        Span<int> corners = stackalloc int[8];
        for (int a = 0; a < kind.Nodes; a++)
        {
            long node = _version < 40 ? _in.Int() : _in.Size();
            if (a < shape.Corners)
            {
                corners[a] = _nodes.IndexOf(node);
                if (corners[a] < 0)
                {
                    throw _in.Error($"element {tag} uses node {node}, which $Nodes does not list");
                }
            }
        }
        HasHigherOrder |= kind.Nodes > shape.Corners;
        Simplices simplices = ByDimension[shape.Dimension];
        shape.Split(corners[..shape.Corners], Coordinates, simplices.Corners);
        while (simplices.Tags.Count * (shape.Dimension + 1) < simplices.Corners.Count)
        {
            simplices.Tags.Add(tag);
            simplices.Sets.Add(set);
        }
    }

    private (int Blocks, int Total) ReadHeader(int numbersEach, string what)
    {
        _in.Binary = _binary;
        (int, int) header = (_in.Count(_in.Size(), 4, "blocks"), _in.Count(_in.Size(), numbersEach, what));
        if (_version > 40)
        {
            (_, _) = (_in.Size(), _in.Size());
        }
        return header;
    }

    private (int Dimension, int Entity, int Kind, int Count) ReadBlockHeader(int left)
    {
        (int first, int second, int kind, long count) = (_in.Int(), _in.Int(), _in.Int(), _in.Size());
        (int dimension, int entity) = _version > 40 ? (first, second) : (second, first);
        return count >= 0 && count <= left && dimension is >= 0 and <= 3
            ? (dimension, entity, kind, (int)count)
            : throw _in.Error($"a block of dimension {dimension} declares {count} items, with {left} to go");
    }

    private (GmshShape Shape, int Nodes) Kind(int type) =>
        GmshShape.TryGet(type, out (GmshShape, int) kind)
            ? kind
            : throw _in.Error($"element type {type} is not supported; use ordinary cells of order 1 to 9");

    private int[] ReadInts(int each)
    {
        int[] values = new int[each * _in.Count(_in.Size(), each, "tags")];
        for (int i = 0; i < values.Length; i++)
        {
            values[i] = _in.Int();
        }
        return values;
    }

    private void SkipDoubles(int count)
    {
        for (; count > 0; count--)
        {
            _in.Double();
        }
    }

    private int AddSet(int[] groups)
    {
        GroupSets.Add(groups);
        return groups.Length == 0 ? 0 : GroupSets.Count - 1;
    }
}
