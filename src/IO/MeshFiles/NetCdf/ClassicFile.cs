using System.Buffers.Binary;

namespace PoroHpc.MeshFiles;

/// <summary>
/// A netCDF file in one of the classic formats, CDF-1, 2 or 5: a header, then big-endian arrays. Variables whose first
/// dimension is the unlimited one take turns at the end of the file, one row of each making a record.
/// </summary>
internal sealed class ClassicFile : NetCdfFile
{
    private const int MostDimensions = 16;

    // By netCDF's number for the type, from 1.
    private static readonly NumberType[] s_types =
    [
        NumberType.Of<sbyte>(),
        NumberType.Of<byte>(),
        NumberType.Of<short>(),
        NumberType.Of<int>(),
        NumberType.Of<float>(),
        NumberType.Of<double>(),
        NumberType.Of<byte>(),
        NumberType.Of<ushort>(),
        NumberType.Of<uint>(),
        NumberType.Of<long>(),
        NumberType.Of<ulong>(),
    ];

    private readonly byte[] _bytes;
    private readonly Dictionary<string, NetCdfVariable> _variables = [];
    private readonly Dictionary<string, long> _lengths = [];

    // The bytes of each variable in a record.
    private readonly List<double> _recordParts = [];
    private int _position = 4;

    public ClassicFile(string path, byte[] bytes)
        : base(path)
    {
        _bytes = bytes;
        long records = Count();
        List<long> dimensions = [];
        for (long left = ListLength(); left > 0; left--)
        {
            dimensions.Add(_lengths[Name()] = Count());
        }
        _ = Attributes();
        for (long left = ListLength(); left > 0; left--)
        {
            ReadVariable(dimensions, records);
        }
    }

    private int Version => _bytes[3];

    // Parts are padded to four bytes, unless there is only one.
    private double RecordSize =>
        _recordParts is [double only] ? only : _recordParts.Sum(part => 4 * Math.Ceiling(part / 4));

    public static bool IsOne(ReadOnlySpan<byte> bytes) => bytes is [(byte)'C', (byte)'D', (byte)'F', 1 or 2 or 5, ..];

    public override NetCdfVariable? Find(string name) => _variables.GetValueOrDefault(name);

    public override long? Length(string dimension) => _lengths.TryGetValue(dimension, out long length) ? length : null;

    private void ReadVariable(List<long> dimensions, long records)
    {
        string name = Name();
        long[] shape = new long[Count() is var rank and <= MostDimensions ? rank : throw Damaged()];
        for (int k = 0; k < shape.Length; k++)
        {
            shape[k] = Count() is var index && index < dimensions.Count ? dimensions[(int)index] : throw Damaged();
        }
        Dictionary<string, string> attributes = Attributes();
        NumberType type = Type();
        // This is the size, which overflows in large files and follows from the shape anyway.
        _ = Take(Version == 5 ? 8 : 4);
        long start = Integer(isLong: Version > 1);
        bool isInRecords = shape is [0, ..];
        if (isInRecords)
        {
            shape[0] = records;
        }
        double rowSize = shape.Skip(1).Aggregate((double)type.Bytes, (product, length) => product * length);
        _recordParts.AddRange(isInRecords ? [rowSize] : []);
        _variables[name] = new NetCdfVariable(
            name,
            shape,
            type,
            IsBigEndian: true,
            (first, rows) => Rows(name, start, rowSize, isInRecords ? RecordSize : rowSize, first, rows),
            attributes.GetValueOrDefault
        );
    }

    private ReadOnlyMemory<byte> Rows(string name, long start, double rowSize, double stride, long first, long rows)
    {
        if (start + (first + rows - 1) * stride + rowSize > _bytes.Length)
        {
            throw Error($"the file ends before the variable {name} does; it is cut short or damaged");
        }
        int StartOf(long row) => (int)(start + (first + row) * stride);
        if (rows == 1 || stride == rowSize)
        {
            return _bytes.AsMemory(StartOf(0), (int)(rows * rowSize));
        }
        byte[] gathered = new byte[(int)(rows * rowSize)];
        for (int row = 0; row < rows; row++)
        {
            Array.Copy(_bytes, StartOf(row), gathered, row * (int)rowSize, (int)rowSize);
        }
        return gathered;
    }

    // Exodus needs only those that are text.
    private Dictionary<string, string> Attributes()
    {
        Dictionary<string, string> attributes = [];
        for (long left = ListLength(); left > 0; left--)
        {
            string name = Name();
            int size = Type().Bytes;
            attributes[name] = Text(Take((double)size * Count()));
        }
        return attributes;
    }

    // A list begins with a tag for its kind, which its place tells as well.
    private long ListLength()
    {
        _ = Take(4);
        return Count();
    }

    private string Name() => Text(Take(Count()));

    private NumberType Type() =>
        Integer(isLong: false) is var type and >= 1 && type <= s_types.Length ? s_types[type - 1] : throw Damaged();

    private long Count() => Integer(isLong: Version == 5);

    private long Integer(bool isLong) =>
        !isLong ? BinaryPrimitives.ReadUInt32BigEndian(Take(4))
        : BinaryPrimitives.ReadInt64BigEndian(Take(8)) is var value and >= 0 ? value
        : throw Damaged();

    // Everything in the header is padded to four bytes.
    private ReadOnlySpan<byte> Take(double length)
    {
        double padded = 4 * Math.Ceiling(length / 4);
        ReadOnlySpan<byte> taken =
            _position + padded <= _bytes.Length ? _bytes.AsSpan(_position, (int)length) : throw Damaged();
        _position += (int)padded;
        return taken;
    }

    private InputFailure Damaged() => Error($"the netCDF header is cut short or damaged, at byte {_position}");
}
