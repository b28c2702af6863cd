using PoroHpc.Formulas;
using PoroHpc.Physics;

namespace PoroHpc.Cases;

/// <summary>Reads one entry of <c>materials</c>. What cannot be checked until there are cells becomes a requirement.</summary>
internal sealed class MaterialReader(Section material, int dimension) : ILawParameters
{
    private readonly List<Requirement> _requirements = [];
    private readonly Section _law = material["permeabilityLaw"];

    public Material Read(bool gravity)
    {
        (Expr lambda, Expr shear) = Elasticity();
        Expr alpha = BiotCoefficient(lambda + 2 * shear / 3);
        Expr? porosity = material["porosity"].Exists ? Value(material["porosity"], Interval.Fraction) : null;
        Expr Density(string key) =>
            material[key].Exists ? Value(material[key], Interval.NotNegative)
            : gravity ? throw material[key].Refuse("be given, since there is gravity")
            : 0;
        Formula? k0 =
            !material["k0"].Exists ? null
            : gravity ? new Formula(Value(material["k0"], Interval.Positive), material["k0"].Key)
            : throw material["k0"]
                .Refuse("be left out, since there is no gravity; give initial.effectiveStress instead");
        return new Material(
            material.Key,
            material["region"].Optional?.Names() ?? [],
            material["where"].Optional?.Formula(Dependence.Space),
            lambda,
            shear,
            alpha,
            Storage(alpha, porosity),
            Value(material["viscosity"], Interval.Positive),
            Permeability(material["permeability"]),
            Law(),
            Density("density"),
            Density("fluidDensity"),
            [.. _requirements]
        )
        {
            K0 = k0,
            Leak = material["leak"].Leak(),
            During = material["during"].Period(),
        };
    }

    Expr ILawParameters.Value(string key, Interval interval, double? fallback) =>
        _law[key].Exists ? Value(_law[key], interval)
        : key == "porosity" && material[key].Exists ? Value(material[key], interval)
        : fallback ?? Value(_law[key], interval);

    Expr ILawParameters.Response(string key) =>
        _law[key]
            .Formula(Dependence.Space | Dependence.Time | Dependence.Strain | Dependence.Pressure, Interval.Positive)
            .Value;

    void ILawParameters.RequireOrder(string lowKey, Expr low, string highKey, Expr high) =>
        Require($"{_law[highKey].Key} minus {lowKey}", high - low, Interval.Positive);

    private (Expr Lambda, Expr Shear) Elasticity()
    {
        (string Key, Interval Values)[] given = Array.FindAll(
            ElasticConstants.All,
            constant => material[constant.Key].Exists
        );
        string names = string.Join(" and ", given.Select(constant => constant.Key));
        if (given.Length != 2)
        {
            throw new InputFailure(
                $"{material.Key} has {(given.Length == 0 ? "no elastic constants" : names)}; it must have one pair: "
                    + $"any two of {string.Join(", ", ElasticConstants.All.Select(constant => constant.Key))}"
            );
        }
        Expr[] values = Array.ConvertAll(given, constant => Value(material[constant.Key], constant.Values));
        (Expr lambda, Expr shear) = ElasticConstants.ToLame(given[0].Key, given[1].Key, values[0], values[1]);
        Require($"{material.Key}: the shear modulus from {names}", shear, Interval.Positive);
        Require(
            names == "lambda and shearModulus"
                ? $"{material["lambda"].Key} + 2/3 shearModulus"
                : $"{material.Key}: the bulk modulus from {names}",
            lambda + 2 * shear / 3,
            Interval.Positive
        );
        return (lambda, shear);
    }

    // Without a value of its own, α = 1 − K/K_s for the grains' modulus K_s.
    private Expr BiotCoefficient(Expr bulkModulus)
    {
        if (material["biotCoefficient"].Exists || material["grainBulkModulus"].Optional is not { } grains)
        {
            return Value(material["biotCoefficient"], Interval.NotNegative);
        }
        Expr alpha = 1 - bulkModulus / Value(grains, Interval.Positive);
        Require($"{material.Key}: the Biot coefficient from grainBulkModulus", alpha, Interval.NotNegative);
        return alpha;
    }

    // 1/M = n/K_f + (α − n)/K_s, for the porosity n.
    private Expr Storage(Expr alpha, Expr? porosity)
    {
        material.Either("biotModulus", "fluidBulkModulus", required: false);
        material.Either("storage", "fluidBulkModulus", required: false);
        Section grains = material["grainBulkModulus"];
        if (!material["fluidBulkModulus"].Exists)
        {
            if (grains.Exists)
            {
                throw material["fluidBulkModulus"]
                    .Refuse("be given with grainBulkModulus, in place of biotModulus or storage");
            }
            if (!material["biotModulus"].Exists && !material["storage"].Exists)
            {
                throw new InputFailure(
                    $"{material.Key} needs biotModulus or storage, or porosity with fluidBulkModulus"
                );
            }
            material.Either("biotModulus", "storage", required: true);
            return material["storage"].Exists
                ? Value(material["storage"], Interval.NotNegative)
                : 1 / Value(material["biotModulus"], Interval.Positive);
        }
        Expr n = porosity ?? throw material["porosity"].Refuse("be given with fluidBulkModulus");
        Expr storage = n / Value(material["fluidBulkModulus"], Interval.Positive);
        if (grains.Exists)
        {
            storage += (alpha - n) / Value(grains, Interval.Positive);
            Require(
                $"{material.Key}: the storage from porosity, fluidBulkModulus and grainBulkModulus",
                storage,
                Interval.NotNegative
            );
        }
        return storage;
    }

    private Expr[] Permeability(Section section)
    {
        if (!section.IsList)
        {
            return [Value(section, Interval.Positive)];
        }
        int d = dimension;
        Section[] rows = section.Vector(d);
        Expr[] k =
        [
            .. Enumerable
                .Range(0, d * d)
                .Select(n =>
                    rows[0].IsList
                        ? Value(rows[n / d].Vector(d)[n % d], n / d == n % d ? Interval.Positive : Interval.Finite)
                    : n / d == n % d ? Value(rows[n / d], Interval.Positive)
                    : 0
                ),
        ];

        // Entries relative to the diagonal, so that the tests have no scale.
        Expr Relative(int i, int j) =>
            j >= d || i >= d ? 0 : k[i * d + j] / Expr.Pow(k[i * d + i], 0.5) / Expr.Pow(k[j * d + j], 0.5);
        (Expr a, Expr b, Expr c) = (Relative(0, 1), Relative(0, 2), Relative(1, 2));
        foreach ((int i, int j) in (ReadOnlySpan<(int, int)>)[(0, 1), (0, 2), (1, 2)])
        {
            Require(
                $"{section.Key}'s relative difference of [{i}][{j}] and [{j}][{i}]",
                Relative(i, j) - Relative(j, i),
                new(-1e-9, 1e-9, "be 0, for a symmetric matrix")
            );
        }
        Require(
            $"{section.Key}'s least scaled principal minor",
            Expr.Min(1 - a * a, 1 + 2 * a * b * c - a * a - b * b - c * c),
            Interval.Positive with
            {
                Rule = "be positive, for a positive definite matrix",
            }
        );
        return k;
    }

    private PermeabilityLaw Law()
    {
        (string type, LawType law) = PermeabilityLaws.All.ElementAt(_law.Exists ? _law["type"].Word() : 0);
        if (
            PermeabilityLaws
                .All.Values.SelectMany(other => other.Keys)
                .Except(law.Keys)
                .FirstOrDefault(key => _law[key].Exists) is
            { } stray
        )
        {
            throw new InputFailure(
                $"{_law[stray].Key} is not a key of the {type} law, which takes {(law.Keys.Length == 0 ? "none" : string.Join(", ", law.Keys))}"
            );
        }
        (Expr factor, Expr clamped) = law.Build(this);
        return new PermeabilityLaw(type, new Formula(factor, _law.Key + (type == "formula" ? ".factor" : "")), clamped);
    }

    private Expr Value(Section section, Interval interval)
    {
        Expr value = section.Formula(Dependence.Space).Value;
        Require(section.Key, value, interval);
        return value;
    }

    private void Require(string key, Expr value, Interval interval)
    {
        if (!value.IsConstant)
        {
            _requirements.Add(new Requirement(new Formula(value, key), interval));
        }
        else if (!interval.Contains(value.Number))
        {
            throw interval.Refuse(key, value.Number);
        }
    }
}
