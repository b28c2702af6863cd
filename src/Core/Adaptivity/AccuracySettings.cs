using PoroHpc.Measures;

namespace PoroHpc.Adaptivity;

/// <summary>The key <c>accuracy</c>.</summary>
/// <param name="Tolerance">Null if the error is only to be estimated.</param>
/// <param name="Of">The names of the watched columns, or none for the default.</param>
/// <param name="MaxUnknowns">Null for as many as the memory holds.</param>
internal sealed record AccuracySettings(string Key, double? Tolerance, string[] Of, long? MaxUnknowns)
{
    /// <summary>The indices of the probes that lie on a wall of straight facets.</summary>
    public int[] OnFacetedWalls { get; init; } = [];

    /// <summary>What sets the limit on the unknowns, for messages.</summary>
    public string LimitName => MaxUnknowns is null ? "what the memory holds; use more machines" : "accuracy.maxUnknowns";

    /// <summary>Whether history.csv needs the fields' norms, in order that they can be watched.</summary>
    public bool NeedsNorms(Probe[] probes) =>
        Of.Length == 0 ? probes.Length == 0 : Array.Exists(Of, name => name.Split('.')[0].EndsWith("L2", StringComparison.Ordinal));

    /// <summary>The places of the watched columns among those of history.csv.</summary>
    public int[] Choose(HistoryColumn[] columns)
    {
        if (Of.Length == 0)
        {
            return [.. Enumerable.Range(0, columns.Length).Where(c => columns[c].IsFieldAtProbe || columns[c].IsNorm)];
        }
        int Find(string name) =>
            Array.FindIndex(columns, column => column.Name == name && column.Reading != Reading.Bookkeeping) is int found and >= 0
                ? found
                : throw new InputFailure(
                    $"{Key}.of names {Words.Quote(name)}, which is no result in history.csv; "
                        + Words.Suggest(name, columns.Where(column => column.Reading != Reading.Bookkeeping).Select(column => column.Name))
                );
        return [.. Of.Select(Find).Distinct()];
    }
}
