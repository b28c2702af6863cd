using PoroHpc.Formulas;

namespace PoroHpc.Models;

/// <summary>The times after one, up to and including another. As in a table, the earlier state holds at the very time of a change.</summary>
/// <param name="From">−∞ for what is there before the start.</param>
internal readonly record struct Period(double From, double Until)
{
    public static Period Always => new(double.NegativeInfinity, double.PositiveInfinity);

    public bool IsFromTheStart => double.IsNegativeInfinity(From);

    public bool Overlaps(Period other) => TimeAxis.IsBefore(From, other.Until) && TimeAxis.IsBefore(other.From, Until);

    /// <summary>A formula that is zero outside this period.</summary>
    public Formula Confine(Formula formula)
    {
        Expr hasBegun = IsFromTheStart ? 1 : Expr.Less(From, Expr.Time);
        Expr goesOn = double.IsFinite(Until) ? Expr.Of(Operation.LessOrEqual, Expr.Time, Until) : 1;
        Expr acts = hasBegun * goesOn;
        // A function of time may have no value outside. A plain product is cheaper to integrate.
        bool needsBranch = formula.Value.Uses(Dependence.Time) && !acts.IsConstant;
        return formula with { Value = needsBranch ? Expr.If(acts, formula.Value, 0) : acts * formula.Value };
    }
}
