using PoroHpc.Formulas;
using PoroHpc.Models;

namespace PoroHpc.Cases;

/// <summary>Reads the keys of one network in a material.</summary>
/// <param name="own">The network's entry, or the material itself in a case without networks.</param>
internal sealed class FluidReader(Section own, Section material, Values values) : ILawParameters
{
    /// <summary>Keys that add up over the networks, so that none can take them from the material.</summary>
    public static readonly string[] OwnKeys =
    [
        "biotCoefficient",
        "biotModulus",
        "storage",
        "fluidBulkModulus",
        "grainBulkModulus",
        "permeability",
    ];

    private Section LawKeys => Shared("permeabilityLaw");

    private Dependence OfHeat => material["thermal"].Exists ? Dependence.Temperature : Dependence.None;

    /// <summary>Without a value of its own, α = 1 − K/K_s for the grains' modulus K_s. That does not hold for one network of several.</summary>
    public Expr BiotCoefficient(Expr bulkModulus)
    {
        if (own != material || own["biotCoefficient"].Exists || own["grainBulkModulus"].Optional is not { } grains)
        {
            return values.Read(own["biotCoefficient"], Interval.NotNegative);
        }
        Expr alpha = 1 - bulkModulus / values.Read(grains, Interval.Positive);
        values.Require($"{own.Key}: the Biot coefficient from grainBulkModulus", alpha, Interval.NotNegative);
        return alpha;
    }

    /// <param name="share">Of the material's porosity, for a network that has none of its own.</param>
    /// <param name="leak">The material's for this network.</param>
    public Fluid Read(Expr alpha, Expr share, bool hasGravity, Section? leak)
    {
        Expr? porosity = Porosity(alpha, share);
        if (own != material && leak is not null && own["leak"].Exists)
        {
            throw leak.Refuse("be left out, since the network has a leak of its own");
        }
        Expr storage = Storage(alpha, porosity);
        Section viscosity = Shared("viscosity");
        return new Fluid(
            alpha,
            storage,
            new Formula(values.Read(viscosity, Interval.Positive, OfHeat), viscosity.Key),
            values.Matrix(own["permeability"], mayBeZero: own != material),
            Law(),
            MaterialReader.Density(Shared("fluidDensity"), hasGravity, values),
            (leak ?? own["leak"]).Leak(),
            ThermalContent(alpha, porosity)
        );
    }

    Expr ILawParameters.Value(string key, Interval interval, double? fallback) =>
        LawKeys[key].Exists ? values.Read(LawKeys[key], interval, OfHeat)
        : key == "porosity" && Shared(key).Exists ? values.Read(Shared(key), interval)
        : fallback ?? values.Read(LawKeys[key], interval);

    Expr ILawParameters.Response(string key) =>
        LawKeys[key]
            .Formula(
                Dependence.Space | Dependence.Time | Dependence.Strain | Dependence.Pressure | OfHeat,
                Interval.Positive
            )
            .Value;

    void ILawParameters.RequireOrder(string lowKey, Expr low, string highKey, Expr high) =>
        values.Require($"{LawKeys[highKey].Key} minus {lowKey}", high - low, Interval.Positive);

    // The network's own, or else the material's.
    private Section Shared(string key) => own[key].Optional ?? material[key].Optional ?? own[key];

    private Expr? Porosity(Expr alpha, Expr share)
    {
        if (own["porosity"].Exists)
        {
            return values.Read(own["porosity"], Interval.Fraction);
        }
        if (!material["porosity"].Exists)
        {
            return null;
        }
        bool isNeeded = own["fluidBulkModulus"].Exists || material["thermal"].Exists;
        if (isNeeded && alpha is { IsConstant: true, Number: 0 } && share is not { IsConstant: true, Number: > 0 })
        {
            values.Warnings.Add(
                $"{own.Key} gets no share of the porosity, since its biotCoefficient is 0. Give it a porosity of its own"
            );
        }
        return share * values.Read(material["porosity"], Interval.Fraction);
    }

    // 1/M = n/K_f + (α − n)/K_s, for the porosity n.
    private Expr Storage(Expr alpha, Expr? porosity)
    {
        own.Either("biotModulus", "fluidBulkModulus", required: false);
        own.Either("storage", "fluidBulkModulus", required: false);
        Section grains = own["grainBulkModulus"];
        if (!own["fluidBulkModulus"].Exists)
        {
            if (grains.Exists)
            {
                throw own["fluidBulkModulus"]
                    .Refuse("be given with grainBulkModulus, in place of biotModulus or storage");
            }
            if (!own["biotModulus"].Exists && !own["storage"].Exists)
            {
                throw new InputFailure($"{own.Key} needs biotModulus or storage, or porosity with fluidBulkModulus");
            }
            own.Either("biotModulus", "storage", required: true);
            return own["storage"].Exists
                ? values.Read(own["storage"], Interval.NotNegative)
                : 1 / values.Read(own["biotModulus"], Interval.Positive);
        }
        Expr n = porosity ?? throw own["porosity"].Refuse("be given with fluidBulkModulus");
        Expr storage = n / values.Read(own["fluidBulkModulus"], Interval.Positive);
        if (grains.Exists)
        {
            storage += (alpha - n) / values.Read(grains, Interval.Positive);
            values.Require(
                $"{own.Key}: the storage from porosity, fluidBulkModulus and grainBulkModulus",
                storage,
                Interval.NotNegative
            );
        }
        return storage;
    }

    // 3β(α − n) + nβ_f
    private Expr ThermalContent(Expr alpha, Expr? porosity)
    {
        if (material["thermal"].Optional is not { } thermal)
        {
            return 0;
        }
        Expr n = porosity ?? throw material["porosity"].Refuse("be given with thermal");
        return 3 * values.Read(thermal["expansion"], Interval.Finite) * (alpha - n)
            + n * values.Read(thermal["fluidExpansion"], Interval.Finite);
    }

    private PermeabilityLaw Law()
    {
        Section keys = LawKeys;
        (string type, LawType law) = PermeabilityLaws.All.ElementAt(keys.Exists ? keys["type"].Word() : 0);
        IEnumerable<string> ofOthers = PermeabilityLaws.All.Values.SelectMany(other => other.Keys).Except(law.Keys);
        if (ofOthers.FirstOrDefault(key => keys[key].Exists) is { } stray)
        {
            throw new InputFailure(
                $"{keys[stray].Key} is not a key of the {type} law, which takes {(law.Keys.Length == 0 ? "none" : string.Join(", ", law.Keys))}"
            );
        }
        (Expr factor, Expr clamped) = law.Build(this);
        return new PermeabilityLaw(type, new Formula(factor, keys.Key + (type == "formula" ? ".factor" : "")), clamped);
    }
}
