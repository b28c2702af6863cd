using CsCheck;
using PoroHpc.Formulas;

namespace PoroHpc.Tests.Support;

/// <summary>Random formulas as text, the same in every run of the tests.</summary>
internal static class RandomFormulas
{
    /// <summary>Operations that are smooth and finite for any operands.</summary>
    public static readonly string[] Smooth =
    [
        "({0} + {1})",
        "({0} - {1})",
        "({0}*{1})",
        "({0}/(1 + ({1})^2))",
        "sin(3*{0})",
        "cos({0})",
        "tanh(5*{0})",
        "atan({0})",
        "erf(2*{0})",
        "exp(-9*({0})^2)",
        "sqrt(0.1 + ({0})^2)",
    ];

    /// <summary>Every operation, with operands that may make it singular or NaN.</summary>
    public static readonly string[] Any =
    [
        .. Smooth,
        .. "sin cos tan asin acos sinh cosh exp log log10 sqrt abs erfc floor -"
            .Split(' ')
            .Select(name => $"({name}({{0}}))"),
        .. "/ ^ < <= == !=".Split(' ').Select(symbol => $"({{0}} {symbol} {{1}})"),
        .. "min max atan2 mod".Split(' ').Select(name => name + "({0}, {1})"),
        .. "3 -1 -2 11 1.5 -0.5".Split(' ').Select(power => $"({{0}}^{power})"),
        "if({0}, {1}, {2})",
        "if({0} < {1}, {2}, {0})",
    ];

    public static IEnumerable<string> Of(string[] operations, string[] leaves, int maxDepth, int count)
    {
        Gen<string> formulas = Gen.Recursive<string>(
            (depth, inner) =>
                depth >= maxDepth
                    ? Gen.OneOfConst(leaves)
                    : Gen.Select(Gen.OneOfConst(operations), inner, inner, inner, (pattern, a, b, c) =>
                        string.Format(pattern, a, b, c)
                    )
        );
        var random = PCG.Parse("0000000000b2");
        for (int i = 0; i < count; i++)
        {
            yield return formulas.Generate(random, null, out _);
        }
    }

    /// <summary>Parses a formula that may use q, a table with corners and a jump.</summary>
    public static Expr Parse(string text)
    {
        var definitions = new Definitions();
        definitions.Add("q", () => Expr.Of(new TimeTable([0.2, 0.5, 0.5, 0.8, 1.3], [1, -0.5, 0.7, 0.1, 0.4])), "q");
        return definitions.Parse(text, "key");
    }
}
