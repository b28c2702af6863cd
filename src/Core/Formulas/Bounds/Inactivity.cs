using static PoroHpc.Formulas.Expr;

namespace PoroHpc.Formulas;

/// <summary>
/// Tells when a part of a formula has no effect on it: in a branch that is not taken, or multiplied by zero.
/// </summary>
/// <param name="condition">1 where the part has no effect, and 0 where it may have one.</param>
/// <param name="box">Holds all the points at which the formula acts.</param>
internal sealed class Inactivity(Expr condition, BoundingBox box)
{
    private readonly BoundsProgram? _condition = condition.Is(0) ? null : new(condition);

    /// <summary>The condition for each part of an expression that depends on time.</summary>
    public static Dictionary<Expr, Expr> Conditions(Expr expression)
    {
        Dictionary<Expr, Expr> conditions = new() { [expression] = 0 };
        List<Expr> nodes = Walk([expression], node => node.Uses(Dependence.Time));
        nodes.Reverse();
        foreach (Expr node in nodes.FindAll(node => node.Uses(Dependence.Time)))
        {
            for (int k = 0; k < node.Operands.Length; k++)
            {
                // A part that is used in several places must be without effect in all of them.
                Expr here = Either(conditions[node], Ignores(node, k));
                Expr operand = node.Operands[k];
                conditions[operand] = conditions.TryGetValue(operand, out Expr? elsewhere) ? elsewhere * here : here;
            }
        }
        return conditions;
    }

    /// <summary>Whether the part is sure to have no effect throughout an interval.</summary>
    public bool Holds(double start, double end) => _condition?.Over(box, start, end).Value.Low > 0;

    // The condition under which an operation ignores one of its operands.
    private static Expr Ignores(Expr node, int k) =>
        (node.Operation, k) switch
        {
            (Operation.If, 1) => IsZero(node.Operands[0]),
            (Operation.If, 2) => 1 - IsZero(node.Operands[0]),
            (Operation.Multiply, _) or (Operation.Divide, 1) => IsZero(node.Operands[1 - k]),
            (Operation.Min, _) => Less(node.Operands[1 - k], node.Operands[k]),
            (Operation.Max, _) => Less(node.Operands[k], node.Operands[1 - k]),
            _ => 0,
        };

    private static Expr IsZero(Expr value) => Of(Operation.Equal, value, 0);

    private static Expr Either(Expr a, Expr b) =>
        a.Is(0) ? b
        : b.Is(0) ? a
        : If(a, 1, b);
}
