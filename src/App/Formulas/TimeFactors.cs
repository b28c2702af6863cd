namespace PoroHpc.Formulas;

/// <summary>
/// Takes users' data in space out of a formula, for step control, which bounds formulas over boxes and cannot look data up.
/// It writes the formula as Σ fᵢ gᵢ, in which no f uses data and no g uses time. Steps that follow every f follow the formula.
/// </summary>
internal static class TimeFactors
{
    private const int MostFactors = 64;

    /// <summary>The factors f. A formula without data is its own only one.</summary>
    public static Expr[] Of(Formula formula)
    {
        Dictionary<Expr, Expr[]> factors = [];
        foreach (Expr node in Expr.Walk([formula.Value], node => node.HasData && node.Uses(Dependence.Time)))
        {
            factors[node] =
                !node.HasData ? [node]
                : !node.Uses(Dependence.Time) ? [1]
                : Combine(node, Array.ConvertAll(node.Operands, operand => factors[operand]))
                    is { Length: <= MostFactors } found
                    ? found
                : throw new InputFailure(
                    $"{formula.Key} mixes t with a field or a table of points inside a function or a comparison, where the steps "
                        + "could not follow it. Write it as a sum of products such as data * f(t), or as if(t < 5, data, other)"
                );
        }
        return factors[formula.Value];
    }

    private static Expr[]? Combine(Expr node, Expr[][] of) =>
        (node.Operation, node.Operands[0]) switch
        {
            (Operation.Negate, _) => of[0],
            (Operation.Add or Operation.Subtract, _) => [.. of[0], .. of[1]],
            (Operation.Multiply, _) => [.. from a in of[0] from b in of[1] select a * b],
            (Operation.Divide, _) when of[1] is [Expr divisor] => [.. of[0].Select(a => a / divisor)],
            (Operation.If, { HasData: false } condition) =>
            [
                .. of[1].Select(a => Expr.If(condition, a, 0)),
                .. of[2].Select(b => Expr.If(condition, 0, b)),
            ],
            (Operation.If, Expr condition) when !condition.Uses(Dependence.Time) => [.. of[1], .. of[2]],
            _ => null,
        };
}
