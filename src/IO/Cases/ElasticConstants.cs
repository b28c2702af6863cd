using PoroHpc.Formulas;
using PoroHpc.Models;

namespace PoroHpc.Cases;

/// <summary>The five constants of an isotropic skeleton, any two of which give Lamé's λ and μ.</summary>
internal static class ElasticConstants
{
    /// <summary>Their keys, and the values that each may take.</summary>
    public static readonly (string Key, Interval Values)[] All =
    [
        ("lambda", Interval.Finite),
        ("youngsModulus", Interval.Positive),
        ("poissonRatio", new(-1, 0.5, "lie between -1 and 0.5")),
        ("bulkModulus", Interval.Positive),
        ("shearModulus", Interval.Positive),
    ];

    /// <summary>Converts the values a and b of two keys, which are in the order of <see cref="All"/>.</summary>
    public static (Expr Lambda, Expr Shear) ToLame(string first, string second, Expr a, Expr b) =>
        (first, second) switch
        {
            ("lambda", "youngsModulus") => (a, (b - 3 * a + Expr.Pow(b * b + 9 * a * a + 2 * a * b, 0.5)) / 4),
            ("lambda", "poissonRatio") => (a, Expr.Of(Operation.Divide, a * (1 - 2 * b), 2 * b)),
            ("lambda", "bulkModulus") => (a, 1.5 * (b - a)),
            ("lambda", _) => (a, b),
            ("youngsModulus", "poissonRatio") => (a * b / ((1 + b) * (1 - 2 * b)), a / (2 * (1 + b))),
            ("youngsModulus", "bulkModulus") => (3 * b * (3 * b - a) / (9 * b - a), 3 * b * a / (9 * b - a)),
            ("youngsModulus", _) => (b * (a - 2 * b) / (3 * b - a), b),
            ("poissonRatio", "bulkModulus") => (3 * b * a / (1 + a), 1.5 * b * (1 - 2 * a) / (1 + a)),
            ("poissonRatio", _) => (2 * b * a / (1 - 2 * a), b),
            _ => (a - 2 * b / 3, b),
        };
}
