using PoroHpc.Meshes;

namespace PoroHpc.Models;

/// <summary>Finds the regions, or the boundaries, that a case names. The two kinds may share a name or a number.</summary>
internal sealed class GroupNames
{
    private readonly Group[] _groups;
    private readonly bool _areRegions;
    private readonly string _note;
    private readonly int[] _candidates;
    private readonly ILookup<string, int> _byName;
    private readonly ILookup<int, int> _byNumber;

    public GroupNames(Model model, Mesh mesh, bool regions)
    {
        _groups = mesh.Groups;
        _areRegions = regions;
        _note = model.GroupNote;
        _candidates =
        [
            .. Enumerable.Range(0, _groups.Length).Where(g => _groups[g].Dimension == mesh.Dimension == regions),
        ];
        _byName = _candidates.ToLookup(g => _groups[g].Name ?? "", StringComparer.OrdinalIgnoreCase);
        _byNumber = _candidates.ToLookup(g => _groups[g].Number);
    }

    public static string Describe(Group group) =>
        group.Name is null || group.Number == 0 ? group.Title : $"{group.Name} ({group.Number})";

    /// <summary>The indices of the matching groups, if any. A number that several dimensions use means the highest.</summary>
    public int[] Matching(string name)
    {
        int[] alike = [.. _byName[name]];
        int[] found = Array.FindAll(alike, g => _groups[g].Name == name) is { Length: > 0 } exact ? exact : alike;
        if (found.Length == 0 && int.TryParse(name, out int number) && number != 0)
        {
            found = [.. _byNumber[number].OrderBy(g => -_groups[g].Dimension).Take(1)];
        }
        return found;
    }

    /// <summary>The same, for a name that must exist.</summary>
    public int[] Find(string name, string key)
    {
        if (Matching(name) is { Length: > 0 } found)
        {
            return found;
        }
        string known = string.Join(", ", _candidates.Select(g => Describe(_groups[g])).Distinct());
        throw new InputFailure(
            $"{key} is {Words.Quote(name)}, but the mesh has no such {(_areRegions ? "region" : "boundary")}; "
                + (
                    known.Length > 0 ? $"it has {known}{(_note.Length > 0 ? ". " + _note : "")}"
                    : _note.Length > 0 ? _note
                    : "it has no regions at all, so leave the key out, or use \"where\""
                )
        );
    }
}
