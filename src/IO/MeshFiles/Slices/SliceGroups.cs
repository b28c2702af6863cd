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
        Group[] groups = [.. Sets.SelectMany(set => set).Distinct()];
        double[] places = Array.ConvertAll(groups, group => (double)slice.FirstListed.GetValueOrDefault(group, long.MaxValue));
        world.Reduce(places, Reduction.Min);
        // A mesh that is read whole has its boundaries in this order, and so has their columns in history.csv.
        Groups = [new Group(slice.Dimension - 1, 0, "all"), .. groups.Zip(places).OrderBy(pair => (-pair.First.Dimension, pair.Second, pair.First.Number)).Select(pair => pair.First)];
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
