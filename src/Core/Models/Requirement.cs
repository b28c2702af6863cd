using PoroHpc.Formulas;

namespace PoroHpc.Models;

/// <summary>The values that a quantity may take, and how to say so.</summary>
internal sealed record Interval(double Low, double High, string Rule, bool IncludesLow = false)
{
    public static readonly Interval Finite = new(double.NegativeInfinity, double.PositiveInfinity, "be finite");
    public static readonly Interval Positive = new(0, double.PositiveInfinity, "be positive");
    public static readonly Interval NotNegative = new(0, double.PositiveInfinity, "not be negative", IncludesLow: true);
    public static readonly Interval Fraction = new(0, 1, "lie between 0 and 1");

    public bool Contains(double value) => (value > Low || (IncludesLow && value == Low)) && value < High;

    public InputFailure Refuse(string key, double value, string place = "") =>
        new($"{key} is {Words.Number(value)}{place}; it must {(double.IsFinite(value) ? Rule : Finite.Rule)}");
}

/// <summary>A function of position that must stay within an interval.</summary>
internal sealed record Requirement(Formula Quantity, Interval Interval)
{
    public void Check(Points points)
    {
        var evaluator = new Evaluator([Quantity], points);
        for (int start = 0; start < points.Count; start += Evaluator.Batch)
        {
            evaluator.RunUnchecked(start);
            for (int i = 0; i < evaluator[0].Length; i++)
            {
                if (!Interval.Contains(evaluator[0][i]))
                {
                    throw Interval.Refuse(Quantity.Key, evaluator[0][i], $" at {points.Describe(start + i)}");
                }
            }
        }
    }
}
