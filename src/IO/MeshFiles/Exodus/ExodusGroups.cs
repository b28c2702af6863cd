using PoroHpc.Meshes;

namespace PoroHpc.MeshFiles;

/// <summary>A face, an edge or a point of an element, or a whole element.</summary>
internal sealed record Piece(ElementShape Shape, int[] Nodes);

/// <summary>
/// Makes groups of Exodus's sets. Each kind of set counts on its own, but a case has one list of boundaries. The first set
/// with a number or a name keeps it, and a later one goes by what it has left, or by a name such as nodeset_3.
/// </summary>
/// <param name="dimension">The mesh's.</param>
internal sealed class ExodusGroups(MeshContent content, int dimension)
{
    private readonly Dictionary<(bool IsRegion, string Word), ExodusSet> _holders = [];

    public double[] Coordinates => content.Coordinates;

    /// <param name="twin">An earlier set with the same pieces, with which it may share its number and name.</param>
    /// <param name="doubt">What a case that uses the set is warned of, after the set's title.</param>
    public void Add(ExodusSet set, List<Piece> pieces, ExodusSet? twin = null, string? doubt = null)
    {
        foreach (IGrouping<bool, Piece> alike in pieces.GroupBy(piece => piece.Shape.Dimension == dimension))
        {
            Group group = Name(set, alike.Max(piece => piece.Shape.Dimension), twin);
            foreach (string word in doubt is null ? [] : (string[])[group.Title, $"{group.Number}"])
            {
                content.Ambiguities[(false, word)] = $"in {content.Path}, {set.Title} {doubt}";
            }
            int index = content.AddSet([group]);
            foreach (Piece piece in alike)
            {
                content.Add(piece.Shape, piece.Nodes, MeshContent.Borrowed, index);
            }
        }
    }

    public Group Name(ExodusSet set, int ownDimension, ExodusSet? twin = null)
    {
        List<(string Word, ExodusSet Holder)> lost = [];
        bool Claim(string word)
        {
            (bool, string) key = (ownDimension == dimension, word);
            ExodusSet holder = _holders[key] = _holders.GetValueOrDefault(key, set);
            bool isHeld = holder == set || holder == twin;
            lost.AddRange(isHeld ? [] : [(word, holder)]);
            return isHeld;
        }
        bool hasNumber = Claim($"{set.Id}");
        // A group's number must fit an int, and 0 stands for none. Other numbers serve as names.
        int number = hasNumber && Math.Abs((double)set.Id) <= int.MaxValue ? (int)set.Id : 0;
        string? name =
            set.Name is { } given && !IsAll(given, ownDimension) && Claim(given) ? given
            : number != 0 && set.Name is null ? null
            : hasNumber && set.Name is null ? $"{set.Id}"
            : $"{set.Kind}_{set.Id}";
        var group = new Group(ownDimension, number, name);
        foreach ((string word, ExodusSet holder) in lost)
        {
            content.Ambiguities[(ownDimension == dimension, word)] =
                $"in {content.Path}, {word} means {holder.Title}; for {set.Title}, write {group.Title}";
        }
        if (set.Name is { } hidden && IsAll(hidden, ownDimension))
        {
            content.Ambiguities[(false, hidden)] =
                $"{hidden} means the whole outer boundary; for {set.Title} of {content.Path}, write {group.Title}";
        }
        return group;
    }

    private bool IsAll(string name, int ownDimension) =>
        ownDimension < dimension && name.Equals("all", StringComparison.OrdinalIgnoreCase);
}
