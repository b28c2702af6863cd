using PoroHpc.Formulas;

namespace PoroHpc.Models;

/// <summary>An entry of <c>boundaries</c>.</summary>
/// <param name="Displacement">One for each axis; null where the component is not prescribed.</param>
/// <param name="Pressure">One for each network, or null for one that it leaves alone. So are the inflow and the leak.</param>
internal sealed record Boundary(
    string Key,
    string[] On,
    Formula? Where,
    Formula?[] Displacement,
    Formula[] Traction,
    Formula? NormalLoad,
    Plate? Plate,
    Formula?[] Pressure,
    Formula?[] Inflow,
    Leak?[] Leak
)
{
    /// <summary>The displacement along the outward normal.</summary>
    public Formula? NormalDisplacement { get; init; }

    /// <summary>Stiffness per area: none, one along the normal, or one for each axis.</summary>
    public Formula[] Spring { get; init; } = [];

    public Formula? Temperature { get; init; }

    /// <summary>Positive inward.</summary>
    public Formula? HeatFlux { get; init; }

    public Period During { get; init; } = Period.Always;

    /// <summary>The data that bring in fluid or heat, so that their integrals over time matter.</summary>
    public IEnumerable<Formula?> Rates => [.. Inflow, .. Leak.Select(leak => leak?.Pressure), HeatFlux];

    public IEnumerable<Formula?> Data =>
        [
            .. Displacement,
            NormalDisplacement,
            .. Traction,
            NormalLoad,
            Plate?.Force,
            .. Pressure,
            Temperature,
            .. Rates,
        ];

    public bool HasLoads =>
        Traction.Length > 0 || NormalLoad is not null || Has(Inflow) || HeatFlux is not null || Plate is not null;

    public bool HasLeak => Has(Leak);

    /// <summary>Whether it prescribes a pressure or the temperature.</summary>
    public bool HoldsScalars => Has(Pressure) || Temperature is not null;

    /// <summary>Whether it has anything but prescribed values, which alone can act on points, edges and regions.</summary>
    public bool NeedsFacets => HasLoads || NormalDisplacement is not null || Spring.Length > 0 || HasLeak;

    /// <summary>Whether it enters the right-hand sides alone, so that the matrices are the same with and without it.</summary>
    public bool IsOnlyLoads =>
        !Has(Displacement)
        && this is { NormalDisplacement: null, Spring: [], Plate: null, HoldsScalars: false, HasLeak: false };

    private static bool Has(IEnumerable<object?> values) => values.Any(value => value is not null);
}

internal sealed record Plate(int Axis, Formula Force);

/// <summary>Fluid enters at the rate conductance × (pressure − p), per area of a boundary or per volume of a material.</summary>
internal sealed record Leak(Formula Conductance, Formula Pressure);
