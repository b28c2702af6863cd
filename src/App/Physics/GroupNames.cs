using PoroHpc.Meshes;

namespace PoroHpc.Physics;

/// <summary>Finds the groups that a case names. Regions and boundaries may share a name or a number.</summary>
internal static class GroupNames
{
    /// <summary>The indices of the matching groups. A number that several dimensions use means the highest.</summary>
    public static int[] Find(Mesh mesh, string name, bool region, string key)
    {
        int[] candidates =
        [
            .. Enumerable.Range(0, mesh.Groups.Length).Where(g => mesh.Groups[g].Dimension == mesh.Dimension == region),
        ];
        int[] Named(StringComparison comparison) =>
            Array.FindAll(candidates, g => name.Equals(mesh.Groups[g].Name, comparison));
        int[] found = Named(StringComparison.Ordinal) is { Length: > 0 } exact
            ? exact
            : Named(StringComparison.OrdinalIgnoreCase);
        if (found.Length == 0 && int.TryParse(name, out int number) && number != 0)
        {
            found =
            [
                .. candidates
                    .Where(g => mesh.Groups[g].Number == number)
                    .OrderBy(g => -mesh.Groups[g].Dimension)
                    .Take(1),
            ];
        }
        if (found.Length > 0)
        {
            return found;
        }
        string kind = region ? "region" : "boundary",
            known = string.Join(", ", candidates.Select(g => Describe(mesh.Groups[g])).Distinct());
        throw new InputFailure(
            $"{key} is {Words.Quote(name)}, but the mesh has no such {kind}; "
                + (
                    known.Length > 0
                        ? $"it has {known}"
                        : "it has no regions at all, so leave the key out, or use \"where\""
                )
        );
    }

    public static string Describe(Group group) =>
        group.Name is null || group.Number == 0 ? group.Title : $"{group.Name} ({group.Number})";
}
