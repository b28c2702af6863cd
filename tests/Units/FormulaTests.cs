using CsCheck;
using PoroHpc.Common;
using PoroHpc.Formulas;

namespace PoroHpc.Tests.Units;

internal sealed class FormulaTests
{
    private const string Seed = "0000000000a1";

    // A formula's text together with its meaning, computed without the product.
    private static readonly Gen<(string Text, Func<double, double, double> Value)> s_formulas = Gen.Recursive<(
        string Text,
        Func<double, double, double> Value
    )>(
        (depth, inner) =>
        {
            Gen<(string, Func<double, double, double>)> leaf = Gen.Int[0, 6]
                .Select<int, (string, Func<double, double, double>)>(k =>
                    k < 3 ? ("x", (x, _) => x)
                    : k < 5 ? ("t", (_, t) => t)
                    : ($"{k / 4.0}", (_, _) => k / 4.0)
                );
            return depth > 3
                ? leaf
                : Gen.Select(Gen.Int[0, 11], inner, inner)
                    .Select<
                        (
                            int,
                            (string Text, Func<double, double, double> Value),
                            (string Text, Func<double, double, double> Value)
                        ),
                        (string, Func<double, double, double>)
                    >(choice =>
                    {
                        (
                            int kind,
                            (string a, Func<double, double, double> f),
                            (string b, Func<double, double, double> g)
                        ) = choice;
                        return kind switch
                        {
                            0 or 1 => ($"({a} + {b})", (x, t) => f(x, t) + g(x, t)),
                            2 => ($"({a} - {b})", (x, t) => f(x, t) - g(x, t)),
                            3 or 4 => ($"{a}*{b}", (x, t) => f(x, t) * g(x, t)),
                            5 => ($"({a}/(2 + ({b})^2))", (x, t) => f(x, t) / (2 + Math.Pow(g(x, t), 2))),
                            6 => ($"sin({a})", (x, t) => Math.Sin(f(x, t))),
                            7 => ($"exp(-cos({a}))", (x, t) => Math.Exp(-Math.Cos(f(x, t)))),
                            8 => ($"log(sqrt(1 + ({a})**2))", (x, t) => Math.Log(1 + f(x, t) * f(x, t)) / 2),
                            9 => (
                                $"atan2({a}, 2 + tanh({b}))",
                                (x, t) => Math.Atan(f(x, t) / (2 + Math.Tanh(g(x, t))))
                            ),
                            10 => (
                                $"(1.5 + sin({a}))^cos({b})",
                                (x, t) => Math.Pow(1.5 + Math.Sin(f(x, t)), Math.Cos(g(x, t)))
                            ),
                            _ => ($"(-{a})", (x, t) => -f(x, t)),
                        };
                    });
        }
    );

    [TestCase("1/2", 0.5)]
    [TestCase("-x^2", -9)]
    [TestCase("2^3^2", 512)]
    [TestCase("2**-1", 0.5)]
    [TestCase("1 - 2 - 3", -4)]
    [TestCase("12/x/2", 2)]
    [TestCase("1e-3*2E+3 + .5", 2.5)]
    [TestCase("if(x > 2, 10, sqrt(-x))", 10)]
    [TestCase("(x >= 3) + (x <= 2) + (x == 3) + (x != 3) + (x < 4)", 3)]
    [TestCase("max(1, x, 2) - min(x, 5) + abs(-x) + log10(100*x/3)", 5)]
    [TestCase("asin(x/3) + acos(0) + 4*atan(x/3) - 2*pi + tan(0) + cosh(x)^2 - sinh(x)^2", 1)]
    [TestCase("erf(x/3)", 0.8427007929497149)]
    [TestCase("1e44*erfc(10*x/3)", 0.20884875837625448)]
    [TestCase("floor(x/2) + 10*floor(-x/2)", -19)]
    [TestCase("(mod(7, x) == 1) + 10*mod(-x, 4) + 100*mod(x, -2)", -89)]
    [TestCase("sin(1e9*x) - sin(3e9)", 0)]
    public void FormulasMeanWhatTheManualSays(string text, double atThree) =>
        Assert.That(Value(Parse(text), 3, 0), Is.EqualTo(atThree).Within(1e-12));

    [TestCase("", "expected a number")]
    [TestCase("2*", "character 3")]
    [TestCase("(x", "closing bracket")]
    [TestCase("2x", "operator")]
    [TestCase("1,5", "decimals take a point")]
    [TestCase("T", "\"T\" is not defined")]
    [TestCase("sine(x)", "did you mean sin?")]
    [TestCase("atan2(x)", "2 arguments")]
    [TestCase("mod(x)", "2 arguments")]
    [TestCase("0 < x < 1", "do not chain")]
    [TestCase("1e999", "not a finite number")]
    public void MistakesAreNamed(string text, string part) =>
        Assert.That(
            () => Parse(text),
            Throws.TypeOf<InputFailure>().With.Message.Contains(part).And.Message.StartsWith("key is")
        );

    [Test]
    public void CompiledFormulasMatchScalarArithmetic() =>
        Sample(
            s_formulas,
            formula =>
            {
                double[] points = [.. Enumerable.Range(0, 300).SelectMany(k => (double[])[k / 100.0 - 1.5, 0])];
                var evaluator = new Evaluator(
                    [new Formula(Parse(formula.Text), "key")],
                    new ListedPoints(points, 2),
                    repeated: true
                );
                evaluator.SetTime(0.7);
                evaluator.Run(Evaluator.Batch);
                return Enumerable
                    .Range(0, 44)
                    .All(k => Near(evaluator[0][k], formula.Value(points[2 * (Evaluator.Batch + k)], 0.7), 1e-11));
            }
        );

    [Test]
    public void DerivativesMatchDifferenceQuotients() =>
        Sample(
            s_formulas,
            formula =>
                Near(
                    Value(Parse(formula.Text).Derivative(Expr.X), 0.4, 0.7),
                    (formula.Value(0.4 + 1e-5, 0.7) - formula.Value(0.4 - 1e-5, 0.7)) / 2e-5,
                    1e-6
                )
                && Near(
                    Value(Parse(formula.Text).Derivative(Expr.Time), 0.4, 0.7),
                    (formula.Value(0.4, 0.7 + 1e-5) - formula.Value(0.4, 0.7 - 1e-5)) / 2e-5,
                    1e-6
                )
        );

    [Test]
    public void SeparatedPartsAddUpToTheFormula() =>
        Sample(
            s_formulas,
            formula =>
            {
                Separated parts = Parse(formula.Text).Separate();
                // Each factor is evaluated with the other's variable wrong, which it must not notice.
                return Near(
                    parts.Terms.Sum(term => Value(term.Time, 9, 0.7) * Value(term.Space, 0.4, 9))
                        + Value(parts.Rest, 0.4, 0.7),
                    formula.Value(0.4, 0.7),
                    1e-11
                );
            }
        );

    [Test]
    public void MutatedFormulasGiveAValueOrARefusal()
    {
        var random = new Random(1);
        int refused = 0;
        for (int trial = 0; trial < 5000; trial++)
        {
            string text = System.Text.Encoding.Latin1.GetString(
                Mutation.Of("if(x<=1.5e-1, atan2(-x^2, t)/3, max(1, 2)**sin(pi*x))"u8.ToArray(), random)
            );
            refused += Mutation.IsRefused(() => Value(Parse(text), 0.3, 0.2), text) ? 1 : 0;
        }
        Assert.That(refused, Is.InRange(1000, 4950), "the mutations must reach both outcomes");
    }

    [TestCase(10, "{0} + 1", null)]
    [TestCase(150, "{0} + x", "limit of 100")]
    [TestCase(60, "{0}*{0} + x", "limit of 200000")]
    public void ChainsOfDefinitionsHaveLimits(int length, string pattern, string? refusal)
    {
        var definitions = new Definitions();
        for (int k = length; k >= 0; k--)
        {
            definitions.Add($"d{k}", k == 0 ? "x" : string.Format(pattern, $"d{k - 1}"), $"definitions.d{k}");
        }
        Assert.That(
            definitions.ParseAll,
            refusal is null
                ? Throws.Nothing
                : Throws.TypeOf<InputFailure>().With.Message.Contains(refusal).And.Message.StartsWith("definitions.d")
        );
    }

    [Test]
    public void LengthAndNestingHaveLimits() =>
        Assert.Multiple(() =>
        {
            Assert.That(
                () => Parse(new string('(', 5000) + "x" + new string(')', 5000)),
                Throws.Exception.Message.Contains("nest deeper")
            );
            Assert.That(() => Parse(new string(' ', 30000) + "1"), Throws.Exception.Message.Contains("characters"));
            Assert.That(
                () => Parse(string.Join('^', Enumerable.Repeat("x", 5000))),
                Throws.Exception.Message.Contains("limit of 2000")
            );
            Assert.That(Value(Parse(new string('-', 10001) + "x"), 3, 0), Is.EqualTo(-3));
        });

    [Test]
    public void TablesAreLinearWithJumpsAndConstantPastTheirEnds()
    {
        var table = new TimeTable([1, 2, 2, 4], [10, 20, 0, 4]);
        Assert.That(((double[])[0, 1.5, 2, 3, 9]).Select(table.ValueAt), Is.EqualTo(new[] { 10, 15, 20, 2, 4 }));
    }

    private static void Sample<T>(Gen<T> values, Func<T, bool> holds)
    {
        var random = PCG.Parse(Seed);
        for (int trial = 0; trial < 400; trial++)
        {
            T value = values.Generate(random, null, out _);
            Assert.That(holds(value), $"{value}");
        }
    }

    private static bool Near(double a, double b, double tolerance) => Math.Abs(a - b) <= tolerance * (1 + Math.Abs(b));

    private static Expr Parse(string text) => new Definitions().Parse(text, "key");

    private static double Value(Expr value, double x, double t) =>
        Evaluator.Evaluate(new Formula(value, "key"), new ListedPoints([x, 0, 0], 3), t)[0];
}
