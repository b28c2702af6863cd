using System.Text;
using PoroHpc.Fem;
using PoroHpc.Meshes;
using PoroHpc.MeshFiles;

namespace PoroHpc.Tests.Support;

/// <summary>A mesh file that is read within the test process, with its warnings and the sizes of its groups.</summary>
internal sealed class LoadedMesh
{
    public LoadedMesh(string path, byte[]? bytes = null)
    {
        MeshContent content = new MeshFile("mesh", path, Regions: null, Groups: []).Read(bytes ?? File.ReadAllBytes(path), Warnings.Add);
        Built = MeshBuilder.Build(content, 1, Warnings.Add);
        UnjoinedParts.Warn(Mesh, path, Warnings.Add);
    }

    public BuiltMesh Built { get; }

    public Mesh Mesh => Built.Mesh;

    public List<string> Warnings { get; } = [];

    public double Volume => new Geometry(Mesh).Volumes.Sum();

    /// <summary>Each group but "all" in order, with its size to six digits, or its count of edges or points.</summary>
    public string Groups =>
        string.Join(
            ", ",
            Mesh.Groups.Index().Skip(1).Select(group => $"{group.Item.Title} {SizeOf(group.Index):g6}").Order()
        );

    public static string FaultyFile(string name) => Path.Combine(Repository, "tests", "Faults", "meshes", name);

    /// <summary>A Gmsh file, from its rows of "x y z" and of "type group nodes…". Nodes count from 1.</summary>
    public static LoadedMesh OfGmsh(IEnumerable<string> nodes, IEnumerable<string> elements, string more = "")
    {
        static string Section(string name, string[] rows) =>
            $"${name}\n{rows.Length}\n{string.Concat(rows.Select((row, k) => $"{k + 1} {row}\n"))}$End{name}\n";
        string text =
            "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n"
            + Section("Nodes", [.. nodes])
            + Section("Elements", [.. elements.Select(row => row.Insert(row.IndexOf(' '), " 1"))]);
        return new LoadedMesh("test.msh", Encoding.UTF8.GetBytes(text + more));
    }

    public static string RefusalOf(string path, byte[]? bytes = null) =>
        Assert.Throws<Common.InputFailure>(() => _ = new LoadedMesh(path, bytes))!.Message;

    public MeshField Field(string name) => Built.FieldOf(new(Built.Content.Arrays.Single(array => array.Name == name), 0));

    public double SizeOf(int group)
    {
        var geometry = new Geometry(Mesh);
        return Mesh.OwnedCells()
                .Where(cell => Mesh.Labels[Mesh.CellLabels[cell]].Groups.Contains(group))
                .Sum(cell => geometry.Volumes[cell])
            + Mesh.Patches.Where(patch => patch.Group == group)
                .Sum(patch => int.PopCount(patch.Corners) == Mesh.Dimension ? geometry.Area(patch) : 1);
    }
}
