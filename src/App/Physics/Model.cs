using PoroHpc.Formulas;

namespace PoroHpc.Physics;

/// <summary>The continuous problem. Every Key says where in the case a thing came from, for messages.</summary>
/// <param name="InitialPressure">Null for the steady flow.</param>
/// <param name="Settled">Whether the mechanical loads at t = 0 are already in equilibrium, as opposed to sudden.</param>
internal sealed record Model(
    string Key,
    int Dimension,
    Material[] Materials,
    Boundary[] Boundaries,
    Well[] Wells,
    double[]? Gravity,
    Formula[] BodyForce,
    Formula? Source,
    Formula? InitialPressure,
    bool Settled,
    ExactSolution? Exact
)
{
    /// <summary>Why the mesh lacks the groups that the case may name, where its file shows that; or empty.</summary>
    public string GroupNote { get; init; } = "";

    /// <summary>Every formula that drives the problem.</summary>
    public IEnumerable<Expr> Data =>
        Boundaries
            .SelectMany(boundary => boundary.Data)
            .Concat(BodyForce)
            .Append(Source)
            .Concat(Wells.Select(well => well.Rate))
            .Concat(Materials.Select(material => material.Law.Factor))
            .OfType<Formula>()
            .Select(formula => formula.Value);
}

/// <summary>Values are functions of position, taken at cell centroids.</summary>
/// <param name="Regions">Empty for everywhere else.</param>
/// <param name="Storage">1/M, in 1/pressure.</param>
/// <param name="Permeability">At zero strain, in length²: one value, or the full matrix.</param>
/// <param name="Requirements">What the values must satisfy in every cell.</param>
internal sealed record Material(
    string Key,
    string[] Regions,
    Formula? Where,
    Expr Lambda,
    Expr ShearModulus,
    Expr BiotCoefficient,
    Expr Storage,
    Expr Viscosity,
    Expr[] Permeability,
    PermeabilityLaw Law,
    Expr Density,
    Expr FluidDensity,
    Requirement[] Requirements
)
{
    public Expr PermeabilityAt(int i, int j, int dimension) =>
        Permeability.Length > 1 ? Permeability[i * dimension + j]
        : i == j ? Permeability[0]
        : 0;
}

/// <param name="Displacement">One for each axis; null where the component is not prescribed.</param>
internal sealed record Boundary(
    string Key,
    string[] On,
    Formula? Where,
    Formula?[] Displacement,
    Formula[] Traction,
    Formula? NormalLoad,
    Plate? Plate,
    Formula? Pressure,
    Formula? Inflow
)
{
    public IEnumerable<Formula?> Data => [.. Displacement, .. Traction, NormalLoad, Plate?.Force, Pressure, Inflow];

    public bool HasLoads => Traction.Length > 0 || NormalLoad is not null || Inflow is not null || Plate is not null;
}

internal sealed record Plate(int Axis, Formula Force);

/// <summary>A line source; a point if both ends are the same. The rate is in volume per time.</summary>
internal sealed record Well(string Key, double[] From, double[] To, Formula Rate);

/// <param name="Derive">Whether the body force and the source follow from this solution.</param>
internal sealed record ExactSolution(Formula[] Displacement, Formula Pressure, bool Derive);
