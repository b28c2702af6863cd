using PoroHpc.Storage;

namespace PoroHpc.MeshFiles;

/// <summary>A named array of a netCDF file. Its rows are the slices along its first dimension.</summary>
/// <param name="Rows">Gives the bytes of so many rows, from a first one.</param>
/// <param name="Attribute">Gives the text of an attribute, or null.</param>
internal sealed record NetCdfVariable(
    string Name,
    long[] Shape,
    NumberType Type,
    bool IsBigEndian,
    Func<long, long, ReadOnlyMemory<byte>> Rows,
    Func<string, string?> Attribute
)
{
    public long RowCount => Shape.Length == 0 ? 1 : Shape[0];

    /// <summary>The entries of one row. It is a double, since a damaged file can declare any size.</summary>
    public double RowLength => Shape.Skip(1).Aggregate(1.0, (product, length) => product * length);
}

/// <summary>The container of Exodus II: a classic netCDF file, or a netCDF-4 file, which is HDF5.</summary>
internal abstract class NetCdfFile(string path)
{
    private readonly Allowance _allowance = new(path);

    public string Path => path;

    public static bool Begins(ReadOnlySpan<byte> bytes) => ClassicFile.IsOne(bytes) || Hdf5File.IsOne(bytes);

    public static NetCdfFile Open(string path, byte[] bytes) =>
        ClassicFile.IsOne(bytes)
            ? new ClassicFile(path, bytes)
            : new Hdf5File(path, new MemoryStream(bytes, writable: false), $". If it is not damaged, convert it with: {OtherFormats.ToClassicNetCdf(path)}");

    /// <summary>Null if the file has no such variable.</summary>
    public abstract NetCdfVariable? Find(string name);

    /// <summary>The length of a named dimension, or null if the file has none.</summary>
    public abstract long? Length(string dimension);

    public NetCdfVariable Require(string name) => Find(name) ?? throw Error($"the variable {name} is missing");

    public double[] Numbers(NetCdfVariable variable) => Numbers(variable, 0, variable.RowCount);

    /// <summary>The last row, which is the last time step of a result. It is empty if there is none.</summary>
    public double[] LastRow(NetCdfVariable variable) =>
        variable.RowCount == 0 ? [] : Numbers(variable, variable.RowCount - 1, 1);

    /// <summary>The rows of a variable of letters; none if it is missing.</summary>
    public string[] Texts(string name)
    {
        if (Find(name) is not { Shape: [> 0, > 0], Type.Bytes: 1 } variable)
        {
            return [];
        }
        _allowance.Take(variable.RowCount * variable.RowLength, name);
        ReadOnlyMemory<byte> letters = BytesOf(variable, 0, variable.RowCount);
        int length = (int)variable.RowLength;
        return
        [
            .. Enumerable
                .Range(0, (int)variable.RowCount)
                .Select(row => Text(letters.Span.Slice(row * length, length))),
        ];
    }

    public InputFailure Error(string problem) => new($"{path}: {problem}");

    /// <summary>Text that may be padded with zeros or blanks.</summary>
    protected static string Text(ReadOnlySpan<byte> letters) =>
        InputFile.Decode(letters.IndexOf((byte)0) is int end and >= 0 ? letters[..end] : letters).Trim();

    private ReadOnlyMemory<byte> BytesOf(NetCdfVariable variable, long firstRow, long rows) =>
        variable.Rows(firstRow, rows) is var bytes && bytes.Length == rows * variable.RowLength * variable.Type.Bytes
            ? bytes
            : throw Error($"the variable {variable.Name} is damaged");

    public double[] Numbers(NetCdfVariable variable, long firstRow, long rows)
    {
        int count = _allowance.Take(rows * variable.RowLength, variable.Name);
        if (count == 0)
        {
            return [];
        }
        ReadOnlyMemory<byte> bytes = BytesOf(variable, firstRow, rows);
        double[] numbers = new double[count];
        variable.Type.Decode(bytes.Span, variable.IsBigEndian, numbers);
        return numbers;
    }
}
