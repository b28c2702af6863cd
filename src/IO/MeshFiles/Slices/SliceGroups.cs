using PoroHpc.Meshes;

namespace PoroHpc.MeshFiles;

/// <summary>The groups of all ranks' slices, and the sets of them that elements share, in one order for all.</summary>
internal sealed class SliceGroups
{
    // No name in a mesh file has this character.
    private const char Separator = '\u0001';

    private readonly Dictionary<Group, int> _indices;

    /// <summary>Collective.</summary>
    public SliceGroups(Communicator world, MeshContent slice)
    {
        string[] mine = [.. slice.Sets.Select(set => string.Concat(set.Select(group => $"{group.Dimension} {group.Number} {group.Name}{Separator}")))];
        string[] all = world.SortedUnion(mine);
        OfSlice = Array.ConvertAll(mine, text => Array.BinarySearch(all, text, StringComparer.Ordinal));
        Sets = Array.ConvertAll(all, text => Array.ConvertAll(text.Split(Separator)[..^1], Parse));
        Groups =
        [
            new Group(slice.Dimension - 1, 0, "all"),
            .. Sets.SelectMany(set => set).Distinct().OrderBy(group => (-group.Dimension, group.Number)).ThenBy(group => group.Name, StringComparer.Ordinal),
        ];
        _indices = Groups.Index().DistinctBy(group => group.Item).ToDictionary(group => group.Item, group => group.Index);
    }

    /// <summary>As <see cref="MeshContent.Sets"/>.</summary>
    public Group[][] Sets { get; }

    /// <summary>For each of the slice's sets, its place among those.</summary>
    public int[] OfSlice { get; }

    /// <summary>As <see cref="Mesh.Groups"/>.</summary>
    public Group[] Groups { get; }

    public int IndexOf(Group group) => _indices[group];

    private static Group Parse(string text) =>
        text.Split(' ', 3) is [string dimension, string number, string name]
            ? new Group(int.Parse(dimension), int.Parse(number), name.Length > 0 ? name : null)
            : throw new FormatException(text);
}
