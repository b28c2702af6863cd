using PoroHpc.Formulas;
using PoroHpc.Models;

namespace PoroHpc.Cases;

/// <summary>Reads one entry of <c>materials</c>.</summary>
internal sealed class MaterialReader(Section material, int dimension, NetworkNames networks)
{
    private readonly Values _values = new(dimension);

    /// <summary>A density, which only gravity needs.</summary>
    public static Expr Density(Section density, bool hasGravity, Values values) =>
        density.Exists ? values.Read(density, Interval.NotNegative)
        : hasGravity ? throw density.Refuse("be given, since there is gravity")
        : 0;

    /// <param name="hasSteadyFlow">Whether the run will look for a steady pressure, at its start or in place of steps.</param>
    public Material Read(double[]? gravity, bool hasSteadyFlow)
    {
        IsotropicSkeleton skeleton = Elasticity();
        Formula? k0 =
            !material["k0"].Exists ? null
            : gravity?.Sum(g => g * g) > 0
                ? new Formula(_values.Read(material["k0"], Interval.Positive), material["k0"].Key)
            : throw material["k0"]
                .Refuse(
                    $"be left out, since {(gravity is null ? "there is no gravity" : "gravity is 0")}; give initial.effectiveStress instead"
                );
        Expr density = Density(material["density"], gravity is not null, _values);
        Fluid[] fluids = Fluids(skeleton.LowerBound.BulkModulus, gravity is not null);
        Transfer[] transfers = Array.ConvertAll(material["transfer"].Items, Transfer);
        if (networks.Exist)
        {
            RequireOutlets(fluids, transfers, hasSteadyFlow);
        }
        Thermal? thermal = material["thermal"].Optional is { } given
            ? new Thermal(
                _values.Matrix(given["conductivity"]),
                _values.Read(given["heatCapacity"], Interval.Positive),
                _values.Read(given["expansion"], Interval.Finite)
            )
            : null;
        return new Material(
            material.Key,
            material["region"].Optional?.Names() ?? [],
            material["where"].Optional?.Formula(Dependence.Space),
            skeleton,
            density,
            fluids,
            [.. _values.Requirements]
        )
        {
            K0 = k0,
            During = material["during"].Period(),
            Transfers = transfers,
            Thermal = thermal,
            Warnings = [.. _values.Warnings],
        };
    }

    private IsotropicSkeleton Elasticity()
    {
        (string Key, Interval Values)[] given = Array.FindAll(ElasticConstants.All, constant =>
            material[constant.Key].Exists
        );
        string names = string.Join(" and ", given.Select(constant => constant.Key));
        if (given.Length != 2)
        {
            throw new InputFailure(
                $"{material.Key} has {(given.Length == 0 ? "no elastic constants" : names)}; it must have one pair: "
                    + $"any two of {string.Join(", ", ElasticConstants.All.Select(constant => constant.Key))}"
            );
        }
        Expr[] values = Array.ConvertAll(given, constant => _values.Read(material[constant.Key], constant.Values));
        (Expr lambda, Expr shear) = ElasticConstants.ToLame(given[0].Key, given[1].Key, values[0], values[1]);
        _values.Require($"{material.Key}: the shear modulus from {names}", shear, Interval.Positive);
        _values.Require(
            names == "lambda and shearModulus"
                ? $"{material["lambda"].Key} + 2/3 shearModulus"
                : $"{material.Key}: the bulk modulus from {names}",
            lambda + 2 * shear / 3,
            Interval.Positive
        );
        return new IsotropicSkeleton(lambda, shear);
    }

    // Networks without a porosity of their own share the material's in proportion to α.
    private Fluid[] Fluids(Expr bulkModulus, bool gravity)
    {
        if (!networks.Exist && material["networks"].Exists)
        {
            throw material["networks"]
                .Refuse("be left out, unless the key networks at the top of the case lists their names");
        }
        Section?[] entries = networks.Exist ? networks.Split(material["networks"], needsAll: true) : [material];
        if (networks.Exist && Array.Find(FluidReader.OwnKeys, key => material[key].Exists) is { } stray)
        {
            throw material[stray].Refuse($"be given under networks, for each of {string.Join(", ", networks.All)}");
        }
        FluidReader[] readers = Array.ConvertAll(entries, entry => new FluidReader(entry!, material, _values));
        Expr[] alphas = Array.ConvertAll(readers, reader => reader.BiotCoefficient(bulkModulus));
        Expr total = Expr.Sum(alphas.Length, i => alphas[i]);
        Expr Share(int i) =>
            alphas.Length == 1 ? 1 : Expr.If(Expr.Less(0, total), alphas[i] / total, 1.0 / alphas.Length);
        Section?[] leaks = networks.Split(material["leak"]);
        return [.. readers.Select((reader, i) => reader.Read(alphas[i], Share(i), gravity, leaks[i]))];
    }

    // The pressure of a network that conducts nothing follows from its storage, its leak, or transfers that lead to one that does.
    private void RequireOutlets(Fluid[] fluids, Transfer[] transfers, bool hasSteadyFlow)
    {
        static Expr IsPositive(Expr value) => Expr.Less(0, value);
        Expr[] isDetermined = Array.ConvertAll(fluids, fluid =>
            IsPositive(fluid.Permeability.Entries[0])
            + IsPositive(fluid.Leak?.Conductance.Value ?? 0)
            + IsPositive(hasSteadyFlow ? 0 : fluid.Storage)
        );
        for (int round = 1; round < fluids.Length; round++)
        {
            foreach ((int i, int j, Expr coefficient) in transfers)
            {
                isDetermined[i] = Expr.Max(isDetermined[i], IsPositive(coefficient) * isDetermined[j]);
                isDetermined[j] = Expr.Max(isDetermined[j], IsPositive(coefficient) * isDetermined[i]);
            }
        }
        string rule = hasSteadyFlow
            ? "be positive for a steady flow, unless the network leaks or a transfer joins it to one that conducts"
            : "be positive, unless the network has storage, a leak, or a transfer to one that conducts";
        foreach ((string name, Expr determined) in networks.All.Zip(isDetermined))
        {
            _values.Require($"{material.Key}.networks.{name}.permeability", determined, Interval.Positive with { Rule = rule });
        }
    }

    private Transfer Transfer(Section entry)
    {
        Section between = entry["between"];
        if (!networks.Exist)
        {
            throw entry.Refuse("be left out, since the case lists no networks");
        }
        int[] ends = between.IsList ? Array.ConvertAll(between.Items, networks.Find) : [];
        return ends is [int first, int second] && first != second
            ? new Transfer(
                Math.Min(first, second),
                Math.Max(first, second),
                _values.Read(entry["coefficient"], Interval.NotNegative)
            )
            : throw between.Refuse($"list two different ones of the networks: {string.Join(", ", networks.All)}");
    }
}
