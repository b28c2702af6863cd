using PoroHpc.Formulas;

namespace PoroHpc.Models;

/// <summary>Values are functions of position, taken at cell centroids.</summary>
/// <param name="Regions">Empty for everywhere else.</param>
/// <param name="Fluids">One for each network.</param>
/// <param name="Requirements">What the values must satisfy in every cell.</param>
internal sealed record Material(
    string Key,
    string[] Regions,
    Formula? Where,
    ISkeleton Skeleton,
    Expr Density,
    Fluid[] Fluids,
    Requirement[] Requirements
)
{
    /// <summary>The settled state's horizontal effective stress over the vertical, if it is given.</summary>
    public Formula? K0 { get; init; }

    public Period During { get; init; } = Period.Always;

    /// <summary>About keys that are allowed, but probably not meant.</summary>
    public string[] Warnings { get; init; } = [];

    public Transfer[] Transfers { get; init; } = [];

    /// <summary>Null in a model without heat.</summary>
    public Thermal? Thermal { get; init; }

    /// <summary>3Kβ: the pressure that a degree of warming causes in a skeleton that cannot expand.</summary>
    public Expr ThermalStress => Thermal is null ? 0 : (3 * Skeleton.LowerBound.Lambda + 2 * Skeleton.LowerBound.Shear) * Thermal.Expansion;

    /// <summary>The permeabilities, and the conductivity of heat.</summary>
    public IEnumerable<SymmetricValues> Conductivities => Fluids.Select(fluid => fluid.Permeability).Append(Thermal?.Conductivity).OfType<SymmetricValues>();

    /// <summary>All its values.</summary>
    public Expr[] Properties =>
        [
            .. Coefficients,
            Density,
            Thermal?.HeatCapacity ?? 0,
            .. Transfers.Select(transfer => transfer.Coefficient),
            .. Fluids.SelectMany(fluid => (Expr[])[fluid.Storage, fluid.ThermalContent, fluid.Leak?.Conductance.Value ?? 0]),
        ];

    /// <summary>The values that stand inside the derivatives of the equations.</summary>
    public Expr[] Coefficients =>
        [
            .. Skeleton.Constants,
            ThermalStress,
            .. Thermal?.Conductivity.Entries ?? [],
            .. Fluids.SelectMany(fluid =>
                (Expr[])
                    [
                        fluid.BiotCoefficient,
                        fluid.Viscosity.Value,
                        .. fluid.Permeability.Entries,
                        fluid.Law.Factor.Value,
                        fluid.Density,
                    ]
            ),
        ];
}

/// <summary>One network of pores in a material, with the fluid in it.</summary>
/// <param name="Storage">1/M, in 1/pressure.</param>
/// <param name="Viscosity">It may depend on the temperature.</param>
/// <param name="Permeability">At zero strain, in length².</param>
/// <param name="ThermalContent">3β(α − n) + nβ_f: the fluid that a degree of warming drives out of a unit of volume.</param>
internal sealed record Fluid(
    Expr BiotCoefficient,
    Expr Storage,
    Formula Viscosity,
    SymmetricValues Permeability,
    PermeabilityLaw Law,
    Expr Density,
    Leak? Leak,
    Expr ThermalContent
);

/// <summary>A symmetric matrix: one value for a multiple of the identity, or all entries row by row.</summary>
internal sealed record SymmetricValues(Expr[] Entries)
{
    public bool IsIsotropic => Entries.Length == 1;

    public Expr At(int i, int j, int dimension) =>
        !IsIsotropic ? Entries[i * dimension + j]
        : i == j ? Entries[0]
        : 0;
}

/// <summary>Fluid passes from one network to another at the rate coefficient × the difference of their pressures, per volume.</summary>
/// <param name="First">The lower of the two networks' indices.</param>
internal sealed record Transfer(int First, int Second, Expr Coefficient);

/// <param name="HeatCapacity">Per volume.</param>
/// <param name="Expansion">β, the skeleton's strain along each axis for a degree.</param>
internal sealed record Thermal(SymmetricValues Conductivity, Expr HeatCapacity, Expr Expansion);
