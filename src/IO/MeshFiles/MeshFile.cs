using PoroHpc.Storage;

namespace PoroHpc.MeshFiles;

/// <summary>A mesh file, and what a case adds to it.</summary>
/// <param name="Key">Where the case names it, such as "dam.json: mesh".</param>
/// <param name="Regions">The cell array that numbers the regions of a VTU file, or null for the usual ones.</param>
/// <param name="Groups">Boundaries and regions that are kept in VTU files of their own.</param>
internal sealed record MeshFile(string Key, string Path, string? Regions, GroupFile[] Groups)
{
    public MeshContent Read(Action<string> warn)
    {
        MeshContent content = Parse(InputFile.ReadBytes(Path, Allowance.MaxBytes));
        GroupFiles.AddTo(content, Groups, warn);
        return content;
    }

    /// <summary>Tells the formats apart by their first bytes.</summary>
    public MeshContent Parse(byte[] bytes)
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
                $"{Key}.regions is {Words.Quote(Regions)}; it must be left out, since {Path} is not a VTU file and has regions of its own"
            );
    }
}
