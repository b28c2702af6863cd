using System.Runtime.CompilerServices;
using System.Text.Json.Serialization;

namespace PoroHpc.Physics;

/// <summary>One number for each field, such as a norm or a tolerance. The pressure of each network is a field of its own.</summary>
/// <remarks>It must hold nothing but doubles, since <see cref="FieldNorms.OverRanks"/> sends it as a run of those.</remarks>
internal readonly struct FieldSizes
{
    // Slots past the last network repeat the largest, so they never decide a comparison.
    private readonly Slots _pressures;

    /// <param name="pressure">For all networks, unless they are listed.</param>
    [JsonConstructor]
    public FieldSizes(double displacement, double pressure, double temperature = 0, double[]? networks = null)
        : this(displacement, networks ?? (ReadOnlySpan<double>)[pressure], temperature) { }

    public FieldSizes(double displacement, ReadOnlySpan<double> pressures, double temperature = 0)
    {
        Displacement = displacement;
        Temperature = temperature;
        foreach (double pressure in pressures)
        {
            Pressure = Math.Max(Pressure, pressure);
        }
        Slots slots = default;
        ((Span<double>)slots).Fill(Pressure);
        pressures.CopyTo(slots);
        _pressures = slots;
    }

    public double Displacement { get; init; }

    /// <summary>The largest of the networks'.</summary>
    public double Pressure { get; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public double Temperature { get; init; }

    /// <summary>For checkpoints. Null if all are the same.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double[]? Networks => _pressures[..].ContainsAnyExcept(Pressure) ? _pressures[..].ToArray() : null;

    public static FieldSizes operator +(FieldSizes a, FieldSizes b) => Combine(a, b, static (x, y) => x + y);

    public static FieldSizes operator *(double factor, FieldSizes sizes) =>
        Combine(new FieldSizes(factor, factor, factor), sizes, static (x, y) => x * y);

    public static FieldSizes operator /(FieldSizes a, FieldSizes b) => Combine(a, b, static (x, y) => x / y);

    public static FieldSizes Min(FieldSizes a, FieldSizes b) => Combine(a, b, Math.Min);

    public static FieldSizes Max(FieldSizes a, FieldSizes b) => Combine(a, b, Math.Max);

    public bool IsWithin(FieldSizes limit) => Combine(this, limit, static (x, y) => x <= y ? 0 : 1).Largest == 0;

    /// <summary>The largest of the fields' ratios to a scale. That of 0 is 0, even to a scale of 0.</summary>
    public double RelativeTo(FieldSizes scale) => Combine(this, scale, static (x, y) => x == 0 ? 0 : x / y).Largest;

    private double Largest => Math.Max(Math.Max(Displacement, Pressure), Temperature);

    private static FieldSizes Combine(in FieldSizes a, in FieldSizes b, Func<double, double, double> operation)
    {
        Slots pressures = default;
        for (int slot = 0; slot < Padding.MostNetworks; slot++)
        {
            pressures[slot] = operation(a._pressures[slot], b._pressures[slot]);
        }
        return new FieldSizes(
            operation(a.Displacement, b.Displacement),
            pressures,
            operation(a.Temperature, b.Temperature)
        );
    }

    [InlineArray(Padding.MostNetworks)]
    private struct Slots
    {
        private double _first;
    }
}
