using PoroHpc.Formulas;
using static PoroHpc.Formulas.Expr;

namespace PoroHpc.Models;

/// <summary>How permeability changes: a factor on its value at zero strain.</summary>
/// <param name="Clamped">Not zero where the law has been cut off.</param>
/// <param name="Callback">A program's own law. If there is one, the formula only names the inputs that it gets.</param>
internal sealed record PermeabilityLaw(string Type, Formula Factor, Expr Clamped, Func<PermeabilityInput, double>? Callback = null)
{
    public static PermeabilityLaw Calling(Func<PermeabilityInput, double> callback, string key) =>
        new("program's", new Formula(Strain + Pressure, key), Clamped: 0, callback);
}

/// <summary>A law's keys in the case, read and checked on request.</summary>
internal interface ILawParameters
{
    /// <summary>A function of position. Without a fallback it is required.</summary>
    Expr Value(string key, Interval interval, double? fallback = null);

    /// <summary>A formula that may also use time, strain and pressure.</summary>
    Expr Response(string key);

    void RequireOrder(string lowKey, Expr low, string highKey, Expr high);
}

internal sealed record LawType(string[] Keys, Func<ILawParameters, (Expr Factor, Expr Clamped)> Build);

/// <summary>The laws, as expressions in the dilatation. They are compiled like any formula, and differentiated for <c>derive</c>.</summary>
internal static class PermeabilityLaws
{
    public static readonly IReadOnlyDictionary<string, LawType> All = new Dictionary<string, LawType>
    {
        ["constant"] = new([], _ => (1, 0)),
        ["kozeny-carman"] = new(["porosity", "minStrain", "maxStrain"], KozenyCarman),
        ["network"] = new(["porosity", "thresholdPorosity", "floor"], Network),
        ["quadratic"] = new(["porosity", "minPorosity", "maxPorosity"], Quadratic),
        ["exponential"] = new(["exponent"], law => (Exp(law.Value("exponent", Interval.Finite) * Strain), 0)),
        ["holmes-mow"] = new(["porosity", "power", "exponent"], HolmesMow),
        ["formula"] = new(["factor"], law => (law.Response("factor"), 0)),
    };

    // Whatever the case's clamps, pores and grains each keep this fraction of their volume, so factors stay positive and finite.
    private const double Remnant = 1e-3;

    private static (Expr, Expr) KozenyCarman(ILawParameters law)
    {
        Expr initial = law.Value("porosity", Interval.Fraction);
        Expr low = law.Value("minStrain", Interval.Finite, -1e30);
        Expr high = law.Value("maxStrain", Interval.Finite, 1e30);
        law.RequireOrder("minStrain", low, "maxStrain", high);
        (Expr strain, Expr clamped) = Clamp(
            Strain,
            Max(low, (Remnant - 1) * initial / (1 - initial)),
            Min(high, 1 - Remnant)
        );
        return (Pow(1 + (1 - initial) / initial * strain, 3) / Pow(1 - strain, 2), clamped);
    }

    private static (Expr, Expr) Network(ILawParameters law)
    {
        Expr initial = law.Value("porosity", Interval.Fraction);
        Expr threshold = law.Value("thresholdPorosity", Interval.NotNegative);
        law.RequireOrder("thresholdPorosity", threshold, "porosity", initial);
        Expr porosity = 1 - (1 - initial) * Exp(-Strain);
        return (
            Max(porosity - threshold, 0) / (initial - threshold) + law.Value("floor", Interval.NotNegative),
            Less(porosity, threshold)
        );
    }

    private static (Expr, Expr) Quadratic(ILawParameters law)
    {
        Expr initial = law.Value("porosity", Interval.Fraction);
        Expr low = law.Value("minPorosity", Interval.NotNegative, 0);
        Expr high = law.Value("maxPorosity", Interval.Positive, 1);
        law.RequireOrder("minPorosity", low, "maxPorosity", high);
        (Expr porosity, Expr clamped) = Clamp(initial + (1 - initial) * Strain, Max(low, Remnant * initial), high);
        return (Pow(porosity / initial, 2), clamped);
    }

    private static (Expr, Expr) HolmesMow(ILawParameters law)
    {
        Expr initial = law.Value("porosity", Interval.Fraction);
        Expr low = (Remnant - 1) * initial;
        Expr strain = Max(Strain, low);
        return (
            Pow((strain + initial) / initial, law.Value("power", Interval.NotNegative))
                * Exp(law.Value("exponent", Interval.Finite) * (Pow(1 + strain, 2) - 1) / 2),
            Less(Strain, low)
        );
    }

    private static (Expr Value, Expr Clamped) Clamp(Expr value, Expr low, Expr high)
    {
        Expr clamped = Min(Max(value, low), high);
        return (clamped, clamped - value);
    }
}
