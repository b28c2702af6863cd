using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Runtime.InteropServices;
using PureHDF;
using PureHDF.Filters;
using PureHDF.Selections;
using PureHDF.VOL.Native;

namespace PoroHpc.MeshFiles;

/// <summary>
/// An HDF5 file, such as a netCDF-4 file, whose datasets are its variables. PureHDF reads it. That library trusts its input, so sizes
/// are checked here first, and whatever it throws becomes a refusal. For a damaged header it may reserve up to 4 GiB, which
/// it never touches, since the read fails.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "The caller owns the stream, and there is nothing else to release.")]
internal sealed class Hdf5File : NetCdfFile
{
    // Its entry in the index, and a number.
    private const int LeastBytesOfChunk = 12;

    // A row may lie in several chunks, which must all stay unpacked while the next rows are read.
    private const int CachedBytes = 64 << 20;

    private readonly MeteredStream _stream;
    private readonly NativeFile _file;
    private readonly string _advice;

    static Hdf5File() => H5Filter.Register(new BoundedInflate());

    /// <param name="advice">It ends the message about a file that cannot be read.</param>
    public Hdf5File(string path, Stream stream, string advice)
        : base(path)
    {
        (_stream, _advice) = (new MeteredStream(stream), advice);
        _file = Guarded("its header", () => H5File.Open(_stream));
    }

    public static bool IsOne(ReadOnlySpan<byte> bytes) => bytes is [0x89, (byte)'H', (byte)'D', (byte)'F', ..];

    /// <summary>Whether the file has a group or a dataset of that name.</summary>
    public bool Has(string name) => Guarded(name, () => _file.LinkExists(name));

    public override NetCdfVariable? Find(string name) =>
        Guarded(name, () =>
            _file.LinkExists(name) && _file.Get(name) is NativeDataset dataset ? Describe(name, dataset) : null
        );

    // A dimension is kept as an empty dataset of its length.
    public override long? Length(string dimension) => Find(dimension)?.RowCount;

    // PureHDF has no public way to ask this.
    private static bool IsInOtherFiles(NativeDataset dataset) =>
        dataset.Layout.Class == H5DataLayoutClass.VirtualStorage
        || typeof(NativeDataset)
            .GetProperty("InternalExternalFileList", BindingFlags.Instance | BindingFlags.NonPublic)!
            .GetValue(dataset)
            is not null;

    private static NumberType? TypeOf(IH5DataType type) =>
        (type.Class, type.Size) switch
        {
            (H5DataTypeClass.FloatingPoint, 4) => NumberType.Of<float>(),
            (H5DataTypeClass.FloatingPoint, 8) => NumberType.Of<double>(),
            (H5DataTypeClass.String or H5DataTypeClass.FixedPoint, 1) => NumberType.Of<byte>(),
            (H5DataTypeClass.FixedPoint, 2) => type.FixedPoint.IsSigned
                ? NumberType.Of<short>()
                : NumberType.Of<ushort>(),
            (H5DataTypeClass.FixedPoint, 4) => type.FixedPoint.IsSigned ? NumberType.Of<int>() : NumberType.Of<uint>(),
            (H5DataTypeClass.FixedPoint, 8) => NumberType.Of<long>(),
            _ => null,
        };

    private static string? TextOf(IH5Attribute attribute) =>
        attribute.Type.Class is H5DataTypeClass.String or H5DataTypeClass.VariableLength
        && attribute.Space.Dimensions is [] or [1]
            ? attribute.Read<string[]>()[0].Split('\0')[0].Trim()
            : null;

    // Asked for bytes, PureHDF hands them out in any order. Asked for numbers, it refuses all orders but the machine's.
    private static byte[] Bytes(NativeDataset dataset, Selection? rows)
    {
        var access = new H5DatasetAccess(ChunkCache: new SimpleReadingChunkCache(byteCount: CachedBytes));
        return dataset.Type.Size switch
        {
            2 => MemoryMarshal.AsBytes<short>(dataset.Read<short[]>(access, rows)).ToArray(),
            4 => MemoryMarshal.AsBytes<int>(dataset.Read<int[]>(access, rows)).ToArray(),
            8 => MemoryMarshal.AsBytes<long>(dataset.Read<long[]>(access, rows)).ToArray(),
            _ => dataset.Read<byte[]>(access, rows),
        };
    }

    private NetCdfVariable Describe(string name, NativeDataset dataset)
    {
        if (IsInOtherFiles(dataset) || TypeOf(dataset.Type) is not { } type)
        {
            throw Error($"the variable {name} must hold plain numbers or letters, in this file");
        }
        return new NetCdfVariable(
            name,
            Array.ConvertAll(dataset.Space.Dimensions, length => checked((long)length)),
            type,
            IsBigEndian: !BitConverter.IsLittleEndian,
            (first, rows) => Guarded(name, () => Rows(name, dataset, (ulong)first, (ulong)rows)),
            attribute =>
                Guarded(name, () => dataset.AttributeExists(attribute) ? TextOf(dataset.Attribute(attribute)) : null)
        );
    }

    private byte[] Rows(string name, NativeDataset dataset, ulong first, ulong rows)
    {
        if (dataset.Space.Dimensions is not [_, .. ulong[] row])
        {
            return Bytes(dataset, rows: null);
        }
        ulong[] shape = [rows, .. row];
        ulong[] chunk = dataset.Layout.Class == H5DataLayoutClass.Chunked ? dataset.Layout.Chunks : shape;
        // Every chunk that the rows touch is unpacked whole.
        double chunks = shape
            .Zip(chunk)
            .Aggregate(1.0, (product, axis) => product * Math.Ceiling((double)axis.First / axis.Second));
        double unpacked = chunk.Aggregate(chunks * dataset.Type.Size, (product, side) => product * side);
        double room = Math.Min((double)Allowance.BestCompression * _stream.Length, Allowance.MaxBytes);
        if (!(unpacked <= room && chunks * LeastBytesOfChunk <= _stream.Length))
        {
            throw Error(
                $"the variable {name} declares {Words.Number(unpacked, 12)} bytes, which is more than the file can hold"
            );
        }
        return Bytes(
            dataset,
            new HyperslabSelection(shape.Length, starts: [first, .. new ulong[row.Length]], blocks: shape)
        );
    }

    private T Guarded<T>(string what, Func<T> read)
    {
        try
        {
            _stream.Reset();
            return read();
        }
        catch (Exception error) when (error is not Failure)
        {
            throw Error($"cannot read {what} from this HDF5 file: {Words.OneLine(error.GetBaseException().Message).TrimEnd('.')}{_advice}");
        }
    }
}
