namespace PoroHpc.Formulas;

/// <summary>Values that stand for users' data in space.</summary>
/// <param name="AreAll">Whether the data take no others. If they do, these are spread over their range.</param>
internal sealed record DataLevels(double[] Values, bool AreAll);

/// <summary>
/// Takes users' data in space out of a formula, for step control, which bounds formulas over boxes and cannot look data up.
/// It writes the formula as Σ fᵢ gᵢ, in which no f uses data and no g uses time. Steps that follow every f follow the formula.
/// A part that cannot be written so gives an f for each of the data's levels.
/// </summary>
/// <param name="levelsOf">For the data with an index.</param>
internal sealed class TimeFactors(Func<int, DataLevels> levelsOf)
{
    private const int MostFactors = 256;

    /// <summary>The factors f. A formula without data is its own only one.</summary>
    public Expr[] Of(Formula formula)
    {
        Dictionary<Expr, Expr[]> factors = [];
        Expr[] Split(Expr node)
        {
            if (!factors.TryGetValue(node, out Expr[]? found))
            {
                factors[node] = found =
                    !node.HasData ? [node]
                    : !node.Uses(Dependence.Time) ? [1]
                    : Combine(node, Split) is { Length: <= MostFactors } combined ? combined
                    : AtLevels(node, formula.Key);
            }
            return found;
        }
        return Split(formula.Value);
    }

    private static Expr[]? Combine(Expr node, Func<Expr, Expr[]> split) =>
        (node.Operation, node.Operands) switch
        {
            (Operation.Negate, [Expr a]) => split(a),
            (Operation.Add or Operation.Subtract, [Expr a, Expr b]) => [.. split(a), .. split(b)],
            (Operation.Multiply, [Expr a, Expr b]) => [.. from f in split(a) from g in split(b) select f * g],
            (Operation.Divide, [Expr a, Expr b]) when split(b) is [Expr divisor] =>
            [
                .. split(a).Select(f => f / divisor),
            ],
            (Operation.If, [{ HasData: false } condition, Expr a, Expr b]) =>
            [
                .. split(a).Select(f => Expr.If(condition, f, 0)),
                .. split(b).Select(f => Expr.If(condition, 0, f)),
            ],
            (Operation.If, [Expr condition, Expr a, Expr b]) when !condition.Uses(Dependence.Time) =>
            [
                .. split(a),
                .. split(b),
            ],
            _ => null,
        };

    // Steps must land on a jump. If the data set its time, that takes all of their values.
    private Expr[] AtLevels(Expr part, string key)
    {
        List<Expr> nodes = Expr.Walk([part]);
        bool dataSetJumps = nodes.Exists(node =>
            Operations.IsStep(node.Operation) && node.HasData && node.Uses(Dependence.Time)
        );
        Expr[] copies = [part];
        foreach (Expr data in nodes.Where(node => node.Operation == Operation.Data))
        {
            DataLevels levels = levelsOf((int)data.Number);
            if ((dataSetJumps && !levels.AreAll) || copies.Length * levels.Values.Length > MostFactors)
            {
                throw new InputFailure(
                    $"{key} {(dataSetJumps ? "compares t with a field or a table of points that has many values" : "mixes t with too many fields or tables of points")}, "
                        + "so the steps could not follow it. Write it as a sum of products such as data * f(t), or with min and max"
                );
            }
            copies = [.. from copy in copies from value in levels.Values select copy.Replace((data, value))];
        }
        return copies;
    }
}
