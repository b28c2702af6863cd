using PoroHpc.Meshes;
using PoroHpc.MeshFiles;
using PoroHpc.Models;

namespace PoroHpc.Cases;

/// <summary>A box or a file, and what to do with it.</summary>
/// <param name="IsCurved">Whether new vertices go where a second-order file has its geometry.</param>
/// <param name="IsAdapted">Whether <c>accuracy</c> will refine it further.</param>
internal sealed record MeshSource(string Key, Box? Box, MeshFile? File, double Scale, double Refine, bool IsCurved, bool IsAdapted)
{
    /// <summary>A text that differs between any two that give different meshes.</summary>
    public string Describe() =>
        Box is { } box
            ? $"{this} {string.Join(' ', [.. box.Origin, .. box.Size, .. box.Cells.Select(count => (double)count)])}"
            : $"{this} {string.Join(' ', File!.Groups.AsEnumerable())}";
}

/// <summary>Reads the key <c>mesh</c>.</summary>
internal static class MeshReader
{
    public const int MaxCellsPerAxis = 1_000_000;
    public const int MaxRefinements = 12;

    public static MeshSource Read(CaseFile file, Section mesh, bool isAdapted)
    {
        mesh.Either("box", "file", required: true);
        mesh.Either("box", "regions", required: false);
        mesh.Either("box", "groups", required: false);
        return new MeshSource(
            mesh.Key,
            mesh["box"].Optional is { } box ? ReadBox(box) : null,
            mesh["file"].Exists ? ReadFile(file, mesh) : null,
            mesh["scale"].Optional?.Number(Interval.Positive) ?? 1,
            mesh["refine"].Optional?.Number(new(0, Math.BitIncrement(MaxRefinements), $"be from 0 to {MaxRefinements}", IncludesLow: true)) ?? 0,
            mesh["curved"].Optional?.Flag() ?? isAdapted,
            isAdapted
        );
    }

    private static Box ReadBox(Section given)
    {
        int d =
            given["size"].IsList && given["size"].Items.Length is var count and (2 or 3)
                ? count
                : throw given["size"].Refuse("be a list of 2 or 3 lengths");
        var box = new Box(
            given["origin"].Optional?.Point(d) ?? new double[d],
            Array.ConvertAll(given["size"].Items, size => size.Number(Interval.Positive)),
            Array.ConvertAll(given["cells"].Vector(d), cells => cells.Integer(1, MaxCellsPerAxis)),
            Crossed: given["pattern"].Optional?.Word() == 1
        );
        if (box.Crossed && d == 3)
        {
            throw given["pattern"].Refuse("be diagonal, since crossed is for 2D");
        }
        if (Enumerable.Range(0, d).Any(axis => box.Size[axis] / box.Cells[axis] < 1e-10 * Math.Abs(box.Origin[axis])))
        {
            throw given["origin"].Refuse("be nearer to zero: the cells would be lost in its round-off");
        }
        return box;
    }

    private static MeshFile ReadFile(CaseFile file, Section mesh)
    {
        string PathAt(Section path) => file.Resolve(path.Text("be the path of a file"), path.Key);
        GroupFile Group(string name, Section path) =>
            name.Trim().Length == 0 || name.Equals("all", StringComparison.OrdinalIgnoreCase)
                ? throw new InputFailure(
                    $"{path.Key}: a group needs a name other than all, which is the whole outer boundary"
                )
                : new GroupFile(path.Key, name, PathAt(path));
        return new MeshFile(
            mesh.Key,
            PathAt(mesh["file"]),
            mesh["regions"].Optional?.Text("be the name of a cell array"),
            [
                .. mesh["groups"]
                    .Members.Where(group => group.Value.Exists)
                    .Select(group => Group(group.Name, group.Value)),
            ]
        );
    }
}
