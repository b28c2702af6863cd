namespace PoroHpc.MeshFiles;

/// <summary>A block, a side set or a node set.</summary>
/// <param name="Kind">block, sideset or nodeset.</param>
/// <param name="Index">Its place among its kind, from 1. The names of its variables end in it.</param>
/// <param name="Id">The number that users know it by.</param>
internal sealed record ExodusSet(string Kind, int Index, long Id, string? Name)
{
    private const int MostOfOneKind = 100_000;

    public string Title => $"{Kind} {Id}";

    /// <summary>All sets of a kind that are not empty.</summary>
    /// <param name="prefix">Of the variables with their numbers and names: eb, ss or ns.</param>
    /// <param name="members">The variables that may list a set's members, without the index.</param>
    public static List<(ExodusSet Set, NetCdfVariable Members)> AllOf(
        NetCdfFile file,
        string kind,
        string prefix,
        params string[] members
    )
    {
        double[]? ids = file.Find($"{prefix}_prop1") is { } listed ? file.Numbers(listed) : null;
        string[] names = file.Texts($"{prefix}_names");
        if (ids?.Length > MostOfOneKind)
        {
            throw file.Error($"it has {ids.Length} {kind}s, which is past the limit of {MostOfOneKind}");
        }
        List<(ExodusSet, NetCdfVariable)> sets = [];
        for (int k = 0; k < (ids?.Length ?? MostOfOneKind); k++)
        {
            NetCdfVariable? variable = members
                .Select(name => file.Find($"{name}{k + 1}"))
                .FirstOrDefault(found => found is not null);
            if (variable is null && ids is null)
            {
                break;
            }
            if (variable is { RowCount: > 0 })
            {
                string? name = names.ElementAtOrDefault(k) is { Length: > 0 } given ? given : null;
                sets.Add((new ExodusSet(kind, k + 1, (long)(ids?[k] ?? k + 1), name), variable));
            }
        }
        return sets;
    }

    /// <summary>Turns a number that counts from 1 into an index, refusing one that is out of range.</summary>
    public int IndexOf(NetCdfFile file, string what, double number, int count) =>
        number >= 1 && number <= count && double.IsInteger(number)
            ? (int)number - 1
            : throw file.Error($"{Title} uses {what} {Words.Number(number, 12)}, and there are {count}");
}
