using PoroHpc.MeshFiles;

namespace PoroHpc.Cases;

/// <summary>A definition that is an array of the mesh file.</summary>
/// <param name="Component">Counted from 1. It may be null for an array with only one.</param>
/// <param name="IsOnCells">It may be null unless cells and points both have an array of that name.</param>
internal sealed record ArraySource(string Name, string Key, string Array, int? Component, bool? IsOnCells)
    : DataSource(Name, Key)
{
    public ArrayComponent Choose(MeshContent content)
    {
        MeshArray array = Find(content);
        return (Component ?? array.Components) <= array.Components && (Component is not null || array.Components == 1)
            ? new ArrayComponent(array, (Component ?? 1) - 1)
            : throw new InputFailure(
                $"{Key}.component is {Component?.ToString() ?? "missing"}; it must be from 1 to {array.Components}, the number "
                    + $"of components that {Words.Quote(Array)} has in {content.Path}"
            );
    }

    private MeshArray Find(MeshContent content)
    {
        List<MeshArray> candidates = content.Arrays.FindAll(array => array.IsOnCells == (IsOnCells ?? array.IsOnCells));
        string kind =
            IsOnCells is not { } isOnCells ? "array"
            : isOnCells ? "cell array"
            : "point array";
        return candidates.FindAll(array => array.Name == Array) switch
        {
            [MeshArray only] => only,
            [] => throw new InputFailure(
                $"{Key}.field is {Words.Quote(Array)}, but {content.Path} has no such {kind}; "
                    + (
                        candidates.Count == 0
                            ? "it has none at all"
                            : Words.Suggest(Array, candidates.Select(array => Words.OneLine(array.Name)).Distinct())
                    )
            ),
            var alike when alike.Exists(array => array.IsOnCells != alike[0].IsOnCells) => throw new InputFailure(
                $"{Key}.on is missing; it must be cells or points, since both have an array {Words.Quote(Array)} in {content.Path}"
            ),
            _ => throw new InputFailure(
                $"{Key}.field is {Words.Quote(Array)}, and {content.Path} has several of that name; rename one"
            ),
        };
    }
}
