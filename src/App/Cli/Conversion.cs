using PoroHpc.Cases;
using PoroHpc.Fem;
using PoroHpc.MeshFiles;

namespace PoroHpc.Cli;

/// <summary>The verb <c>convert</c>: any mesh, in the form that ranks read in parallel.</summary>
internal static class Conversion
{
    /// <param name="source">A mesh file; or a case, whose mesh comes with its <c>regions</c> and <c>groups</c>.</param>
    public static void Run(string? source, string? target, Action<string> say)
    {
        if (source is not { Length: > 0 } || target?.EndsWith(".xdmf", StringComparison.OrdinalIgnoreCase) is not true)
        {
            throw new InputFailure($"a mesh and a new file that ends in .xdmf are needed, as in {Invocation.Command} convert dam.msh dam.xdmf");
        }
        string heavy = XdmfWriter.HeavyPathOf(target);
        if (Array.Find([target, heavy], Path.Exists) is { } existing)
        {
            throw new InputFailure($"{existing} exists already; remove it, or choose another name");
        }
        MeshFile file = source.EndsWith(".json", StringComparison.OrdinalIgnoreCase)
            ? new CaseReader(CaseFile.Load(source)).Mesh.File ?? throw new InputFailure($"{source} has a box, which needs no file: each rank makes its own part")
            : new MeshFile("mesh", source, Regions: null, Groups: []);
        HashSet<string> warnings = [];
        void Warn(string warning)
        {
            if (warnings.Add(warning))
            {
                say($"warning: {warning}");
            }
        }
        BuiltMesh built = MeshBuilder.Build(file.Read(file.ReadBytes(), Warn), scale: 1, Warn, isCurved: true);
        UnjoinedParts.Warn(built.Mesh, file.Path, Warn);
        Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(target))!);
        XdmfWriter.Write(built, target);
        say($"wrote {target} and {heavy}: {built.Mesh.CellCount} cells, {built.Mesh.Groups.Length - 1} groups, {built.Content.Arrays.Count} arrays; name {target} in mesh.file");
    }
}
