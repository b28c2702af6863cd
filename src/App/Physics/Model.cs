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

    /// <summary>Whether the mesh stands for a body of revolution: x is the radius, y the axis, and z the hoop direction.</summary>
    public bool IsAxisymmetric { get; init; }

    /// <summary>Whether only the drained final state is sought.</summary>
    public bool IsSteady { get; init; }

    public InitialStress? InitialStress { get; init; }

    /// <summary>Whether the case says what the stress at the start is, so that it need not be in equilibrium.</summary>
    public bool StatesItsStress =>
        InitialStress is not null || Array.Exists(Materials, material => material.K0 is not null);

    /// <summary>Whether some cells are absent at some time.</summary>
    public bool HasChangingCells => Array.Exists(Materials, material => material.During != Period.Always);

    /// <summary>The times at which cells, supports, drains, springs or leaks come or go, ascending. Each begins a stage.</summary>
    public double[] Changes =>
        [
            .. Materials
                .Select(material => material.During)
                .Concat(Boundaries.Where(boundary => !boundary.IsOnlyLoads).Select(boundary => boundary.During))
                .SelectMany(period => (double[])[period.From, period.Until])
                .Where(double.IsFinite)
                .Distinct()
                .Order(),
        ];

    /// <summary>The stages in order. The first holds before the start, and has no length if there is a change at t = 0.</summary>
    public Period[] Stages
    {
        get
        {
            double[] ends = [double.NegativeInfinity, .. Changes, double.PositiveInfinity];
            return [.. ends.Zip(ends.Skip(1), (from, until) => new Period(from, until))];
        }
    }

    /// <summary>The stage in which a step that ends at a time is taken.</summary>
    public Period StageAt(double time) => Array.Find(Stages, stage => time <= stage.Until * (1 + Period.SameTime));

    /// <summary>What comes and goes at the time of a change, such as "materials[1] ends, boundaries[4] begins".</summary>
    public string DescribeChange(double time)
    {
        IEnumerable<(string Name, Period During)> entries = Materials
            .Select((material, m) => ($"materials[{m}]", material.During))
            .Concat(Boundaries.Select((boundary, b) => ($"boundaries[{b}]", boundary.During)));
        return string.Join(
            ", ",
            from entry in entries
            where entry.During.From == time || entry.During.Until == time
            select $"{entry.Name} {(entry.During.From == time ? "begins" : "ends")}"
        );
    }

    /// <summary>Every formula that drives the problem.</summary>
    public IEnumerable<Expr> Data =>
        Boundaries
            .SelectMany(boundary => boundary.Data)
            .Concat(BodyForce)
            .Append(Source)
            .Concat(Wells.Select(well => well.Rate))
            .Concat(Materials.Select(material => material.Law.Factor))
            .Concat(Materials.Select(material => material.Leak?.Pressure))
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
    /// <summary>The settled state's horizontal effective stress over the vertical, if it is given.</summary>
    public Formula? K0 { get; init; }

    public Leak? Leak { get; init; }

    public Period During { get; init; } = Period.Always;

    /// <summary>The values that stand inside the derivatives of the equations.</summary>
    public Expr[] Coefficients =>
        [Lambda, ShearModulus, BiotCoefficient, Viscosity, .. Permeability, Law.Factor.Value, FluidDensity];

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
    /// <summary>The displacement along the outward normal.</summary>
    public Formula? NormalDisplacement { get; init; }

    /// <summary>Stiffness per area: none, one along the normal, or one for each axis.</summary>
    public Formula[] Spring { get; init; } = [];

    public Leak? Leak { get; init; }

    public Period During { get; init; } = Period.Always;

    public IEnumerable<Formula?> Data =>
        [.. Displacement, NormalDisplacement, .. Traction, NormalLoad, Plate?.Force, Pressure, Inflow, Leak?.Pressure];

    public bool HasLoads => Traction.Length > 0 || NormalLoad is not null || Inflow is not null || Plate is not null;

    /// <summary>Whether it has anything but prescribed values, which alone can act on points, edges and regions.</summary>
    public bool NeedsFacets => HasLoads || NormalDisplacement is not null || Spring.Length > 0 || Leak is not null;

    /// <summary>Whether it enters the right-hand sides alone, so that the matrices are the same with and without it.</summary>
    public bool IsOnlyLoads =>
        Array.TrueForAll(Displacement, component => component is null)
        && this is { NormalDisplacement: null, Spring: [], Plate: null, Pressure: null, Leak: null };
}

internal sealed record Plate(int Axis, Formula Force);

/// <summary>Fluid enters at the rate conductance × (pressure − p), per area of a boundary or per volume of a material.</summary>
internal sealed record Leak(Formula Conductance, Formula Pressure);

/// <summary>A line source; a point if both ends are the same. The rate is in volume per time.</summary>
internal sealed record Well(string Key, double[] From, double[] To, Formula Rate, Period During);

/// <summary>The stress that displacement and strain count from.</summary>
/// <param name="Components">In the order xx, yy, zz, xy, yz, xz.</param>
/// <param name="IsTotal">Whether it is the total stress, as opposed to the effective one.</param>
internal sealed record InitialStress(Formula[] Components, bool IsTotal);

/// <param name="Derive">Whether the body force and the source follow from this solution.</param>
internal sealed record ExactSolution(Formula[] Displacement, Formula Pressure, bool Derive);
