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

    /// <summary>The name of a field so many steps back.</summary>
    public static string Before(string name, int steps) => steps == 0 ? name : $"{name}-{steps}";

    /// <summary>A field and its earlier values, the latest first.</summary>
    public static IEnumerable<NamedField> Series(string name, Vec[] latestFirst, bool isDisplacement = false) =>
        latestFirst.Select((values, steps) => new NamedField(Before(name, steps), values, isDisplacement));
}
