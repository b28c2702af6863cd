using PoroHpc.Storage;

namespace PoroHpc.MeshFiles;

/// <summary>A mesh file, and what a case adds to it.</summary>
/// <param name="Key">Where the case names it, such as "dam.json: mesh".</param>
/// <param name="Regions">The cell array that numbers the regions of a VTU or an XDMF file, or null for the usual ones.</param>
/// <param name="Groups">Boundaries and regions that are kept in files of their own.</param>
internal sealed record MeshFile(string Key, string Path, string? Regions, GroupFile[] Groups)
{
    /// <summary>The files that a mesh file refers to: the pieces of a .pvtu file, or the HDF5 files of an XDMF file.</summary>
    public static IEnumerable<string> Sources(string path, byte[] bytes) =>
        InputFile.Narrow(bytes) is var text && XdmfDocument.Begins(text) ? new XdmfDocument(path, text).HeavyFiles : VtuDocument.Sources(path, text);

    public byte[] ReadBytes() => InputFile.ReadBytes(Path, Allowance.MaxBytes);

    /// <summary>The whole of it, with the groups from other files.</summary>
    public MeshContent Read(byte[] bytes, Action<string> warn)
    {
        if (InputFile.Narrow(bytes) is var text && XdmfDocument.Begins(text))
        {
            (GroupFile Entry, XdmfDocument Document)[] groups = XdmfGroups(Readers.One);
            MeshContent mesh = XdmfFile.Read(Readers.One, this, new XdmfDocument(Path, text), groups);
            GroupFiles.AddTo(mesh, [.. Groups.Except(groups.Select(group => group.Entry))], warn);
            return mesh;
        }
        MeshContent content = Parse(bytes);
        GroupFiles.AddTo(content, Groups, warn);
        return content;
    }

    /// <summary>That of its cells. An XDMF file may be too large to read here, so its XML has to tell.</summary>
    public int FindDimension() => XdmfFile.Open(Readers.One, Path)?.Topology.Dimension ?? Read(ReadBytes(), warn: _ => { }).Dimension;

    /// <summary>This rank's slice of it, or null if its format must be read whole. Collective.</summary>
    /// <param name="bytes">Those of the file, on the root.</param>
    public MeshContent? ReadSlice(Communicator world, byte[] bytes)
    {
        var readers = new Readers(world);
        byte[] text = readers.FromFirst(() => InputFile.Narrow(bytes) is var narrow && XdmfDocument.Begins(narrow) ? narrow : []);
        return text.Length > 0 && XdmfGroups(readers) is var groups && groups.Length == Groups.Length ? XdmfFile.Read(readers, this, new XdmfDocument(Path, text), groups) : null;
    }

    // Tells the other formats apart by their first bytes.
    private MeshContent Parse(byte[] bytes)
    {
        bool isExodus = NetCdfFile.Begins(bytes);
        bytes = isExodus ? bytes : InputFile.Narrow(bytes);
        if (!isExodus && VtuDocument.Begins(bytes))
        {
            return VtuFile.Read(Path, bytes, Regions, $"{Key}.regions");
        }
        MeshContent content = isExodus ? ExodusFile.Read(Path, bytes) : GmshFile.Read(Path, bytes);
        return Regions is null
            ? content
            : throw new InputFailure(
                $"{Key}.regions is {Words.Quote(Regions)}; it must be left out, since {Path} is not a VTU or an XDMF file and has regions of its own"
            );
    }

    private (GroupFile Entry, XdmfDocument Document)[] XdmfGroups(Readers readers) =>
        [.. from entry in Groups let document = XdmfFile.Open(readers, entry.Path) where document is not null select (entry, document)];
}
