using PoroHpc.Equations;
using PoroHpc.Schemes;

namespace PoroHpc.Stepping;

/// <summary>A field that a checkpoint holds.</summary>
/// <param name="IsDisplacement">Whether it lives on the displacement's nodes, as opposed to the vertices.</param>
internal sealed record NamedField(string Name, Vec Values, bool IsDisplacement)
{
    public const string Displacement = "displacement";
    public const string Pressure = "pressure";
    public const string Content = "content";
    public const string ReferenceDisplacement = "referenceDisplacement";
    public const string ReferencePressure = "referencePressure";
    public const string StartDisplacement = "startDisplacement";
    public const string StartPressure = "startPressure";

    /// <summary>Those that a model of several stages needs besides.</summary>
    public static IEnumerable<NamedField> Of(Construction construction, StepHistory history)
    {
        if (construction is { Holding: { } holding, Origin: { } origin })
        {
            yield return new("holdingForce", holding, IsDisplacement: true);
            yield return new("supportOrigin", origin, IsDisplacement: true);
        }
        foreach ((double time, Vec displacement) in construction.Placements)
        {
            yield return new($"placement@{time}", displacement, IsDisplacement: true);
        }
        if (history.PlacedContent is { } content)
        {
            yield return new("placedContent", content, IsDisplacement: false);
        }
    }

    /// <summary>The name of a field so many steps back.</summary>
    public static string Before(string name, int steps) => steps == 0 ? name : $"{name}-{steps}";

    /// <summary>A field and its earlier values, the latest first.</summary>
    public static IEnumerable<NamedField> Series(string name, Vec[] latestFirst, bool isDisplacement = false) =>
        latestFirst.Select((values, steps) => new NamedField(Before(name, steps), values, isDisplacement));
}
