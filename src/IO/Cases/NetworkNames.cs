using PoroHpc.Physics;

namespace PoroHpc.Cases;

/// <summary>The key <c>networks</c>, and the values that a case gives for each of them. Names ignore letter case.</summary>
internal sealed class NetworkNames
{
    public NetworkNames(Section list)
    {
        Section[] items = list.Items;
        if (list.Exists && items.Length is 0 or > Padding.MostNetworks)
        {
            throw list.Refuse($"list from 1 to {Padding.MostNetworks} names");
        }
        All = Array.ConvertAll(items, item => item.Text("be a name"));
        foreach ((int index, string name) in All.Index())
        {
            if (
                name.Length > 60
                || name != name.Trim()
                || !name.All(c => char.IsLetterOrDigit(c) || c is '_' or '-' or ' ')
            )
            {
                throw items[index].Refuse("be at most 60 letters, digits, spaces, _ and -");
            }
            if (IndexOf(name) < index)
            {
                throw items[index].Refuse("differ from the names before it");
            }
        }
    }

    /// <summary>Empty for a case with one network that has no name.</summary>
    public string[] All { get; }

    public bool Exist => All.Length > 0;

    private string List => string.Join(", ", All);

    /// <summary>The refusal of a name that is not among the known ones.</summary>
    /// <param name="place">The key or the argument that holds it.</param>
    public static InputFailure Unknown(string place, string name, string[] known) =>
        new($"{place}: {Words.Quote(name)} is not a network; the networks are {string.Join(", ", known)}");

    /// <summary>The index of the network that a key names.</summary>
    public int Find(Section name)
    {
        string rule = Exist ? $"be one of the networks: {List}" : "be left out, since the case lists no networks";
        return IndexOf(name.Text(rule)) is int index and >= 0 ? index : throw name.Refuse(rule);
    }

    /// <summary>A key's value for each network, or null where it has none. With networks it is an object by name.</summary>
    /// <param name="needsAll">Whether no network may be left out.</param>
    public Section?[] Split(Section key, bool needsAll = false)
    {
        if (!Exist)
        {
            return [needsAll ? key : key.Optional];
        }
        if (key.Exists ? !key.IsObject : needsAll)
        {
            throw key.Refuse($"be an object by the names of the networks: {List}");
        }
        var parts = new Section?[All.Length];
        foreach ((string name, Section value) in key.Members.Where(member => member.Value.Exists))
        {
            int index = IndexOf(name);
            if (index < 0)
            {
                throw Unknown(key.Key, name, All);
            }
            if (parts[index] is not null)
            {
                throw new InputFailure($"{key.Key}: {Words.Quote(name)} is given twice; the networks are {List}");
            }
            parts[index] = value;
        }
        return needsAll && Array.IndexOf(parts, null) is int missing and >= 0
            ? throw new InputFailure(
                $"{key.Key}.{All[missing]} is missing; it must be given for each of the networks: {List}"
            )
            : parts;
    }

    private int IndexOf(string name) =>
        Array.FindIndex(All, known => known.Equals(name, StringComparison.OrdinalIgnoreCase));
}
