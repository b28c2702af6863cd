using System.Text;

namespace PoroHpc.Meshes.Content;

/// <summary>Names a file that is not in a format that can be read, and says how to convert it.</summary>
internal static class OtherFormats
{
    private const string Readable = "Gmsh, VTU and Exodus II files can be read";

    public static InputFailure Refuse(string path, ReadOnlySpan<byte> bytes)
    {
        string start = Encoding.Latin1.GetString(bytes[..Math.Min(bytes.Length, 4096)]);
        bool Has(string mark) => start.Contains(mark, StringComparison.OrdinalIgnoreCase);
        string extension = Path.GetExtension(path).ToLowerInvariant();
        return Has("# vtk DataFile") ? Convert(path, "a legacy VTK file", "vtk")
            : Has("<Xdmf") ? Convert(path, "an XDMF file", "xdmf")
            : Has("<febio_spec") ? FeBio(path)
            : Has("*Heading") || Has("\n*Node") || start.StartsWith("*Node", StringComparison.OrdinalIgnoreCase)
                ? Abaqus(path)
            : extension switch
            {
                ".vtk" => Convert(path, "a legacy VTK file", "vtk"),
                ".xdmf" or ".xmf" => Convert(path, "an XDMF file", "xdmf"),
                ".feb" => FeBio(path),
                ".inp" => Abaqus(path),
                ".med" => Med(path),
                _ => new InputFailure(
                    $"{path} is not a Gmsh mesh: it has no $MeshFormat section. Nor is it VTU or Exodus II. Mesh a .geo file with gmsh -2 or gmsh -3"
                ),
            };
    }

    public static InputFailure Med(string path) =>
        new(
            $"{path} is a MED file; {Readable}. Set mesh.regions to cell_tags, and convert it with: {Command(path, "med")}"
        );

    public static InputFailure NotExodus(string path, bool isHdf5) =>
        new(
            $"{path} is {(isHdf5 ? "an HDF5" : "a netCDF")} file without Exodus II's coordinates; {Readable}"
                + (
                    isHdf5
                        ? $". If it belongs to an XDMF file, convert that with: {Command(Path.ChangeExtension(path, ".xdmf"), "xdmf")}"
                        : ""
                )
        );

    /// <summary>The command that takes an Exodus file out of HDF5.</summary>
    public static string ToClassicNetCdf(string path) =>
        $"nccopy -k cdf5 {Quoted(path)} {Quoted(path, ".classic.exo")}";

    /// <summary>The command that rewrites a file as a plain VTU file.</summary>
    public static string Command(string path, string format) =>
        $"meshio convert -i {format} {Quoted(path)} {Quoted(path, format == "vtu" ? ".zlib.vtu" : ".vtu")}";

    private static InputFailure Convert(string path, string kind, string format) =>
        new($"{path} is {kind}; {Readable}. Convert it with: {Command(path, format)}");

    private static InputFailure Abaqus(string path) =>
        new(
            $"{path} is an Abaqus input file; {Readable}. Convert it with: meshio convert -i abaqus {Quoted(path)} {Quoted(path, ".exo")}"
        );

    private static InputFailure FeBio(string path) =>
        new(
            $"{path} is an FEBio model; {Readable}. Export its mesh from FEBio Studio as legacy VTK, and convert that with: "
                + Command(Path.ChangeExtension(path, ".vtk"), "vtk")
        );

    private static string Quoted(string path, string? extension = null)
    {
        string name = extension is null ? path : Path.ChangeExtension(path, extension);
        return Words.ForShell(name.StartsWith('-') ? "./" + name : name);
    }
}
