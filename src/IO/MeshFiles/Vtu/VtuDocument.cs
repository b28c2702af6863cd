using System.Buffers;
using System.Text;
using System.Text.Unicode;
using System.Xml;
using PoroHpc.Storage;

namespace PoroHpc.MeshFiles;

/// <summary>A piece of a VTU file: its counts, and its arrays, which are still encoded.</summary>
internal sealed record VtuPiece(long Points, long Cells, List<VtuArray> Arrays)
{
    /// <param name="section">Points, Cells, PointData or CellData.</param>
    public VtuArray? Find(string section, string? name) =>
        Arrays.Find(array => array.Section == section && (name is null || array.Name == name));
}

/// <summary>Reads the XML of a VTU file, or of a .pvtu file that lists several.</summary>
internal sealed class VtuDocument
{
    private static readonly XmlReaderSettings s_settings = new()
    {
        DtdProcessing = DtdProcessing.Prohibit,
        IgnoreComments = true,
        IgnoreProcessingInstructions = true,
        CheckCharacters = false,
    };

    private readonly string _path;
    private readonly Allowance _allowance;
    private readonly List<VtuPiece> _pieces = [];
    private readonly List<string> _sources = [];
    private readonly char[] _chunk = new char[1 << 14];
    private VtuEncoding? _encoding;

    private VtuDocument(string path, Allowance allowance)
    {
        _path = path;
        _allowance = allowance;
    }

    public static bool Begins(ReadOnlySpan<byte> bytes) =>
        bytes.TrimStart(" \t\r\n"u8) is [(byte)'<', ..]
        && bytes[..Math.Min(bytes.Length, 1 << 16)].IndexOf("<VTKFile"u8) >= 0;

    /// <summary>All pieces, from the file itself or from those that it lists.</summary>
    public static List<VtuPiece> Read(string path, byte[] bytes)
    {
        var document = new VtuDocument(path, new Allowance(path));
        document.Parse(bytes);
        foreach (string source in document.SourcePaths())
        {
            var part = new VtuDocument(source, document._allowance);
            byte[] listed = InputFile.ReadBytes(source, Allowance.MaxBytes);
            document._allowance.Take(listed.Length / sizeof(double), "the list of pieces");
            part.Parse(InputFile.Narrow(listed));
            document._pieces.AddRange(
                part._sources.Count == 0
                    ? part._pieces
                    : throw part.Error("it must hold a piece, and lists other files")
            );
        }
        return document._pieces;
    }

    /// <summary>The files that a .pvtu file lists; none for any other file.</summary>
    public static IEnumerable<string> Sources(string path, byte[] bytes)
    {
        var document = new VtuDocument(path, new Allowance(path));
        if (Begins(bytes) && bytes.AsSpan(0, Math.Min(bytes.Length, 1 << 16)).IndexOf("<PUnstructuredGrid"u8) >= 0)
        {
            document.Parse(bytes);
        }
        return document.SourcePaths();
    }

    private IEnumerable<string> SourcePaths() =>
        _sources.Distinct().Select(source => Path.Combine(Path.GetDirectoryName(_path) ?? "", source));

    // Appended data are not XML, so the parser gets only what comes before them.
    private void Parse(byte[] bytes)
    {
        int appended = bytes.AsSpan().IndexOf("<AppendedData"u8);
        int close = appended < 0 ? -1 : Array.IndexOf(bytes, (byte)'>', appended);
        int length = close < 0 ? bytes.Length : close + 1;
        Encoding letters = Utf8.IsValid(bytes.AsSpan(0, length)) ? Encoding.UTF8 : Encoding.Latin1;
        int start = length - bytes.AsSpan(0, length).TrimStart(" \t\r\n"u8).Length;
        using var text = new StreamReader(new MemoryStream(bytes, start, length - start), letters, false, 1 << 16);
        using var xml = XmlReader.Create(text, s_settings);
        try
        {
            ReadElements(xml, bytes.AsMemory(length));
        }
        catch (XmlException error)
        {
            throw Error($"not valid XML: {Words.OneLine(error.Message)} (line {error.LineNumber})");
        }
    }

    private void ReadElements(XmlReader xml, ReadOnlyMemory<byte> rest)
    {
        string section = "";
        while (xml.Read())
        {
            switch (xml.NodeType == XmlNodeType.Element ? (xml.Depth, xml.Name) : (-1, ""))
            {
                case (0, _):
                    ReadRoot(xml);
                    break;
                case (1, "AppendedData"):
                    _encoding!.Append(rest, xml.GetAttribute("encoding"));
                    return;
                case (2, "Piece") when xml.GetAttribute("Source") is { } source:
                    _sources.Add(source);
                    break;
                case (2, "Piece"):
                    _pieces.Add(new VtuPiece(Count(xml, "NumberOfPoints"), Count(xml, "NumberOfCells"), []));
                    break;
                case (3, _):
                    section = xml.Name;
                    break;
                case (4, "DataArray") when _pieces.Count > 0:
                    _pieces[^1].Arrays.Add(ReadArray(xml, section));
                    break;
            }
        }
    }

    private void ReadRoot(XmlReader xml)
    {
        string type = xml.Name == "VTKFile" ? xml.GetAttribute("type") ?? "" : xml.Name;
        if (type is not ("UnstructuredGrid" or "PUnstructuredGrid"))
        {
            string advice = type switch
            {
                "Collection" => ". Name the .vtu or .pvtu file that it lists for one time, if that holds the whole mesh",
                "PolyData" or "ImageData" or "RectilinearGrid" or "StructuredGrid" =>
                    $". Convert it with: {OtherFormats.FromVtk(_path)}",
                _ => "",
            };
            throw Error($"its type is {Words.Quote(type)}, and must be UnstructuredGrid{advice}");
        }
        _encoding = new VtuEncoding(
            _path,
            _allowance,
            xml.GetAttribute("byte_order"),
            xml.GetAttribute("header_type"),
            xml.GetAttribute("compressor")
        );
    }

    private VtuArray ReadArray(XmlReader xml, string section)
    {
        string name = xml.GetAttribute("Name") ?? "";
        string type = xml.GetAttribute("type") ?? "";
        string format = xml.GetAttribute("format") ?? "ascii";
        long components = xml.GetAttribute("NumberOfComponents") is null or "" ? 1 : Count(xml, "NumberOfComponents");
        long offset = format == "appended" ? Count(xml, "offset") : -1;
        _encoding!.Offsets.Add(offset);
        return new VtuArray(
            _encoding,
            section,
            name,
            type,
            (int)Math.Min(components, int.MaxValue),
            format,
            offset,
            OwnText(xml)
        );
    }

    // Without the text of inner elements, where VTK notes an array's range.
    private ReadOnlyMemory<byte> OwnText(XmlReader xml)
    {
        var text = new ArrayBufferWriter<byte>();
        int depth = xml.Depth;
        bool isEmpty = xml.IsEmptyElement;
        while (!isEmpty && xml.Read() && xml.Depth > depth)
        {
            if (xml.Depth == depth + 1 && xml.NodeType is XmlNodeType.Text or XmlNodeType.CDATA)
            {
                for (int count; (count = xml.ReadValueChunk(_chunk, 0, _chunk.Length)) > 0;)
                {
                    text.Advance(Encoding.Latin1.GetBytes(_chunk.AsSpan(0, count), text.GetSpan(count)));
                }
                text.Write(" "u8);
            }
        }
        return text.WrittenMemory;
    }

    private long Count(XmlReader xml, string attribute) =>
        long.TryParse(xml.GetAttribute(attribute), out long count) && count >= 0
            ? count
            : throw Error(
                $"{attribute} of a {xml.Name} is {Words.Quote(xml.GetAttribute(attribute) ?? "")}; it must be a whole number"
            );

    private InputFailure Error(string problem) => new($"{_path}: {problem}");
}
