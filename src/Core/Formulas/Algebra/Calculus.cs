using static PoroHpc.Formulas.Expr;

namespace PoroHpc.Formulas;

/// <summary>Symbolic differentiation, and separation into factors of time and of space.</summary>
internal static class Calculus
{
    private const int MaxTerms = 8;

    /// <summary>The partial derivative by a leaf. Conditions count as locally constant.</summary>
    public static Expr Derivative(this Expr value, Expr variable)
    {
        Dictionary<Expr, Expr> derivatives = [];
        foreach (Expr node in Walk([value], node => node.Uses(variable.Dependence)))
        {
            derivatives[node] =
                node == variable ? 1
                : !node.Uses(variable.Dependence) ? 0
                : Rule(node, Array.ConvertAll(node.Operands, operand => derivatives[operand]));
        }
        return derivatives[value];
    }

    /// <summary>Writes an expression as Σ time·space + rest. The terms can be integrated over space once and for all.</summary>
    public static Separated Separate(this Expr value)
    {
        const Dependence Both = Dependence.Space | Dependence.Time;
        Dictionary<Expr, Separated> parts = [];
        foreach (Expr node in Walk([value], node => node.Dependence == Both))
        {
            Expr[] of = node.Operands;
            Separated? result = node.Operation switch
            {
                _ when node.Is(0) => new([], 0),
                _ when !node.Uses(Dependence.Time) => new([new(1, node)], 0),
                _ when !node.Uses(Dependence.Space) => new([new(node, 1)], 0),
                Operation.Negate => parts[of[0]].Times(-1),
                Operation.Add => parts[of[0]].Plus(parts[of[1]]),
                Operation.Subtract => parts[of[0]].Plus(parts[of[1]].Times(-1)),
                Operation.Multiply when of[0].Dependence != Both => parts[of[1]].Times(of[0]),
                Operation.Multiply when of[1].Dependence != Both => parts[of[0]].Times(of[1]),
                Operation.Divide when of[1].Dependence != Both => parts[of[0]].Times(1 / of[1]),
                _ => null,
            };
            parts[node] = result is { Terms.Length: > 0 and <= MaxTerms } || node.Is(0) ? result! : new([], node);
        }
        return parts[value];
    }

    private static Expr Rule(Expr f, Expr[] d)
    {
        if (d.Length == 0)
        {
            return f.Operation == Operation.Table ? Of(f.Table!, slope: true) : 0;
        }
        Expr a = f.Operands[0];
        Expr b = f.Operands[^1];
        Expr da = d[0];
        Expr db = d[^1];
        return f.Operation switch
        {
            Operation.Add => da + db,
            Operation.Subtract => da - db,
            Operation.Multiply => da * b + a * db,
            Operation.Divide => (da - f * db) / b,
            Operation.Power => b * Pow(a, b - 1) * da + db * f * Of(Operation.Log, a),
            Operation.Min => If(Less(b, a), db, da),
            Operation.Max => If(Less(a, b), db, da),
            Operation.Atan2 => (b * da - a * db) / (a * a + b * b),
            Operation.If => If(a, d[1], d[2]),
            Operation.Negate => -da,
            Operation.Sin => Of(Operation.Cos, a) * da,
            Operation.Cos => -Of(Operation.Sin, a) * da,
            Operation.Tan => (1 + f * f) * da,
            Operation.Asin => da / Pow(1 - a * a, 0.5),
            Operation.Acos => -da / Pow(1 - a * a, 0.5),
            Operation.Atan => da / (1 + a * a),
            Operation.Sinh => Of(Operation.Cosh, a) * da,
            Operation.Cosh => Of(Operation.Sinh, a) * da,
            Operation.Tanh => (1 - f * f) * da,
            Operation.Exp => f * da,
            Operation.Log => da / a,
            Operation.Log10 => da / (a * Math.Log(10)),
            Operation.Sqrt => da / (2 * f),
            Operation.Abs => If(Less(a, 0), -da, da),
            Operation.Erf => 2 / Math.Sqrt(Math.PI) * Exp(-(a * a)) * da,
            Operation.Erfc => -2 / Math.Sqrt(Math.PI) * Exp(-(a * a)) * da,
            _ when Operations.IsStep(f.Operation) => 0,
            _ => throw new ArgumentOutOfRangeException(nameof(f)),
        };
    }
}

internal sealed record Product(Expr Time, Expr Space);

internal sealed record Separated(Product[] Terms, Expr Rest)
{
    public Separated Plus(Separated other) => new([.. Terms, .. other.Terms], Rest + other.Rest);

    /// <summary>Scales by a factor of time alone or of space alone.</summary>
    public Separated Times(Expr factor) =>
        new(
            Array.ConvertAll(
                Terms,
                term =>
                    factor.Uses(Dependence.Time)
                        ? term with
                        {
                            Time = Of(Operation.Multiply, term.Time, factor),
                        }
                        : term with
                        {
                            Space = Of(Operation.Multiply, term.Space, factor),
                        }
            ),
            Rest * factor
        );
}
