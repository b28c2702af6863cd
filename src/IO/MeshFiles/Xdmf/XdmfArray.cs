using System.Xml.Linq;
using PoroHpc.Storage;

namespace PoroHpc.MeshFiles;

/// <summary>A DataItem: a list of numbers, in the XML itself or in a dataset of an HDF5 file. Nothing is read until it is asked for.</summary>
internal sealed class XdmfArray
{
    private const double MostNumbers = 1e15;

    private readonly string _path;
    private readonly string _what;
    private readonly string _dataset = "";
    private double[]? _inline;

    /// <param name="what">Its role, for messages.</param>
    public XdmfArray(string path, XElement item, string what)
    {
        (_path, _what) = (path, what);
        Text = string.Concat(item.Nodes().OfType<XText>().Select(text => text.Value)).Trim();
        string format = (string?)item.Attribute("Format") ?? "XML";
        if (((string?)item.Attribute("ItemType") ?? "Uniform") != "Uniform" || format is not ("XML" or "HDF"))
        {
            throw Error("must be plain XML or a whole HDF5 dataset. With meshio, write it with data_format=\"HDF\"");
        }
        double[] shape = Numbers((string?)item.Attribute("Dimensions") ?? "");
        double length = shape.Aggregate(1.0, (product, side) => product * side);
        if (shape.Length == 0 || !Array.TrueForAll(shape, side => double.IsInteger(side) && side is >= 0 and < MostNumbers) || length > MostNumbers)
        {
            throw Error("needs Dimensions that are whole numbers");
        }
        (Rows, Length) = ((long)shape[0], (long)length);
        IsWhole = ((string?)item.Attribute("NumberType") ?? (string?)item.Attribute("DataType") ?? "") is "Int" or "UInt" or "Char" or "UChar";
        if (format == "HDF")
        {
            int colon = Text.LastIndexOf(':') is > 0 and int at ? at : throw Error("must name a dataset, as in mesh.h5:/geometry");
            (HeavyFile, _dataset) = (Path.Combine(Path.GetDirectoryName(path) ?? "", Text[..colon]), Text[(colon + 1)..]);
        }
    }

    /// <summary>The numbers, or where they are. Arrays with the same text are the same.</summary>
    public string Text { get; }

    /// <summary>The HDF5 file, if they are in one.</summary>
    public string? HeavyFile { get; }

    /// <summary>Its first dimension.</summary>
    public long Rows { get; }

    /// <summary>The count of all its numbers.</summary>
    public long Length { get; }

    /// <summary>Whether they are declared as whole numbers.</summary>
    public bool IsWhole { get; }

    /// <summary>A run of the numbers, whatever their rows.</summary>
    public double[] Read(long first, long count)
    {
        if (HeavyFile is null)
        {
            _inline ??= Numbers(Text);
            return _inline.Length == Length ? _inline[(int)first..(int)(first + count)] : throw Mismatch(_inline.Length);
        }
        using FileStream stream = InputFile.Open(HeavyFile);
        var file = new Hdf5File(HeavyFile, stream, advice: "");
        NetCdfVariable variable = file.Find(_dataset) ?? throw Error($"is the dataset {Words.Quote(_dataset)}, which {HeavyFile} does not have");
        if (variable.RowCount * variable.RowLength != Length)
        {
            throw Mismatch(variable.RowCount * variable.RowLength);
        }
        long width = (long)Math.Max(1, variable.RowLength);
        double[] rows = file.Numbers(variable, first / width, (first + count + width - 1) / width - first / width);
        return rows.Length == count ? rows : rows.AsSpan((int)(first % width), (int)count).ToArray();
    }

    public InputFailure Error(string problem) => new($"{_path}: {_what} {problem}");

    private InputFailure Mismatch(double found) => Error($"declares {Length} numbers, and has {Words.Number(found, 16)}");

    private double[] Numbers(string text)
    {
        const string Blanks = " \t\r\n";
        List<double> numbers = [];
        foreach (Range word in text.AsSpan().SplitAny(Blanks))
        {
            if (text.AsSpan(word) is { IsEmpty: false } letters)
            {
                numbers.Add(
                    double.TryParse(letters, System.Globalization.NumberStyles.Float, null, out double number)
                        ? number
                        : throw Error($"has {Words.Quote(letters[..Math.Min(letters.Length, 40)].ToString())}, which is no number")
                );
            }
        }
        return [.. numbers];
    }
}
