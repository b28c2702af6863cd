using PoroHpc.Formulas;
using PoroHpc.Models;
using PoroHpc.Physics;

namespace PoroHpc.Stepping;

/// <summary>A field that a checkpoint holds.</summary>
internal sealed record NamedField(string Name, Vec Values, FieldKind Kind)
{
    public const string Displacement = "displacement";
    public const string Pressure = "pressure";
    public const string Content = "content";
    public const string ReferenceDisplacement = "referenceDisplacement";
    public const string ReferencePressure = "referencePressure";
    public const string StartDisplacement = "startDisplacement";
    public const string StartPressure = "startPressure";

    /// <summary>The solution and its past.</summary>
    public static IEnumerable<NamedField> Of(ReferenceState reference, StepHistory history) =>
        [
            .. Series(Displacement, history.Displacements, FieldKind.Displacement),
            .. Series(Pressure, history.Pressures, FieldKind.Pressure),
            .. Series(Content, history.Contents, FieldKind.Pressure),
            new(ReferenceDisplacement, reference.Fields.Displacement, FieldKind.Displacement),
            new(ReferencePressure, reference.Fields.Pressure, FieldKind.Pressure),
            new(StartDisplacement, history.Start.Displacement, FieldKind.Displacement),
            new(StartPressure, history.Start.Pressure, FieldKind.Pressure),
            .. Series("temperature", history.Temperatures, FieldKind.Temperature),
            .. Series(
                "referenceTemperature",
                reference.Temperature is { } initial ? [initial] : [],
                FieldKind.Temperature
            ),
        ];

    /// <summary>Those that a model of several stages needs besides.</summary>
    public static IEnumerable<NamedField> Of(Construction construction, StepHistory history)
    {
        if (construction is { Holding: { } holding, Origin: { } origin })
        {
            yield return new("holdingForce", holding, FieldKind.Displacement);
            yield return new("supportOrigin", origin, FieldKind.Displacement);
        }
        foreach ((double time, Vec displacement) in construction.Placements)
        {
            yield return new($"placement@{TimeAxis.Rounded(time)}", displacement, FieldKind.Displacement);
        }
        foreach ((double time, Vec warming) in construction.PlacedWarming)
        {
            yield return new($"placedWarming@{TimeAxis.Rounded(time)}", warming, FieldKind.Temperature);
        }
        if (history.PlacedContent is { } content)
        {
            yield return new("placedContent", content, FieldKind.Pressure);
        }
    }

    /// <summary>The name of a field so many steps back.</summary>
    public static string Before(string name, int steps) => steps == 0 ? name : $"{name}-{steps}";

    /// <summary>A field and its earlier values, the latest first.</summary>
    public static IEnumerable<NamedField> Series(string name, Vec[] latestFirst, FieldKind kind) =>
        latestFirst.Select((values, steps) => new NamedField(Before(name, steps), values, kind));
}
