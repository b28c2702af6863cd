using System.Text;

namespace PoroHpc.MeshFiles;

/// <summary>
/// Names a file that is not in a format that can be read, and says how to convert it. All such commands are worded here, and
/// ConversionTests runs each of them.
/// </summary>
internal static class OtherFormats
{
    /// <summary>What to do about polygons and polyhedra.</summary>
    public const string UseStandardCells =
        "mesh it with triangles, quadrilaterals, tetrahedra, hexahedra, wedges or pyramids";

    private const string Readable = "Gmsh, VTU, XDMF and Exodus II files can be read";

    public static InputFailure Refuse(string path, ReadOnlySpan<byte> bytes)
    {
        string start = "\n" + Encoding.Latin1.GetString(bytes[..Math.Min(bytes.Length, 4096)]);
        bool Has(string mark) => start.Contains(mark, StringComparison.OrdinalIgnoreCase);
        string extension =
            Has("# vtk DataFile") ? ".vtk"
            : Has("<febio_spec") ? ".feb"
            : Has("*Heading") || Has("\n*Node") ? ".inp"
            : Path.GetExtension(path).ToLowerInvariant();
        return extension switch
        {
            ".vtk" => Convert(path, "a legacy VTK file", FromVtk(path)),
            ".xdmf" or ".xmf" => new($"{path} is damaged: it does not begin as XDMF does"),
            ".inp" => Convert(path, "an Abaqus input file", Script("abaqus", path, ".msh")),
            ".med" => Med(path),
            ".feb" => new($"{path} is an FEBio model; {Readable}"),
            ".geo" => new($"{path} is a Gmsh geometry. Mesh it with: gmsh -3 {Quoted(path)} -o {Target(path, ".msh")}"),
            _ => new($"{path} is not a Gmsh mesh: it has no $MeshFormat section. Nor is it VTU, XDMF or Exodus II"),
        };
    }

    public static InputFailure Med(string path) => Convert(path, "a MED file", Script("med", path, ".msh"));

    public static InputFailure NotExodus(string path, bool isHdf5) =>
        new(
            $"{path} is {(isHdf5 ? "an HDF5" : "a netCDF")} file without Exodus II's coordinates; {Readable}"
                + (isHdf5 ? ". If it belongs to an XDMF file, name that one" : "")
        );

    /// <summary>The command that takes an Exodus file out of HDF5.</summary>
    public static string ToClassicNetCdf(string path) => Script("netcdf", path, ".exo");

    /// <summary>The command that makes a VTU file of any other data set of VTK.</summary>
    public static string FromVtk(string path) => Script("vtk", path, ".vtu");

    /// <summary>The command that rewrites Gmsh's formats 1 and 3.</summary>
    public static string FromOldGmsh(string path) =>
        $"gmsh {Quoted(path)} -save -format msh41 -o {Target(path, ".msh")}";

    public static InputFailure Convert(string path, string kind, string command) =>
        new($"{path} is {kind}; {Readable}. Convert it with: {command}");

    private static string Script(string format, string path, string extension) =>
        $"python3 {Quoted(Path.Combine(AppContext.BaseDirectory, "convert_mesh.py"))} {format} {Quoted(path)} "
        + Target(path, extension);

    // The plain name might be that of the file from which this one was made.
    private static string Target(string path, string extension) =>
        Quoted(Path.ChangeExtension(path, ".converted" + extension));

    private static string Quoted(string path) => Words.ForShell(path.StartsWith('-') ? "./" + path : path);
}
