using PoroHpc.Formulas;
using PoroHpc.Models;

namespace PoroHpc.Cases;

/// <summary>Reads the values of one material. What cannot be checked until there are cells becomes a requirement.</summary>
internal sealed class Values(int dimension)
{
    public List<Requirement> Requirements { get; } = [];

    public List<string> Warnings { get; } = [];

    /// <summary>A function of position, and of what else is allowed. That is checked only as the run meets it.</summary>
    public Expr Read(Section section, Interval interval, Dependence besides = Dependence.None)
    {
        Expr value = section.Formula(Dependence.Space | besides).Value;
        Require(section.Key, value, interval);
        return value;
    }

    public void Require(string key, Expr value, Interval interval)
    {
        if (value.Dependence == Dependence.Space)
        {
            Requirements.Add(new Requirement(new Formula(value, key), interval));
        }
        else if (value.IsConstant && !interval.Contains(value.Number))
        {
            throw interval.Refuse(key, value.Number);
        }
    }

    /// <summary>A positive definite matrix: one value, a diagonal, or all rows.</summary>
    /// <param name="mayBeZero">Whether a single value may be 0.</param>
    public SymmetricValues Matrix(Section section, bool mayBeZero = false)
    {
        if (!section.IsList)
        {
            return new([Read(section, mayBeZero ? Interval.NotNegative : Interval.Positive)]);
        }
        int d = dimension;
        Section[] rows = section.Vector(d);
        Expr Entry(int i, int j) =>
            rows[0].IsList ? Read(rows[i].Vector(d)[j], i == j ? Interval.Positive : Interval.Finite)
            : i == j ? Read(rows[i], Interval.Positive)
            : 0;
        Expr[] k = [.. Enumerable.Range(0, d * d).Select(n => Entry(n / d, n % d))];

        // Entries relative to the diagonal, so that the tests have no scale.
        Expr Relative(int i, int j) =>
            j >= d || i >= d ? 0 : k[i * d + j] / Expr.Pow(k[i * d + i], 0.5) / Expr.Pow(k[j * d + j], 0.5);
        Expr a = Relative(0, 1);
        Expr b = Relative(0, 2);
        Expr c = Relative(1, 2);
        foreach ((int i, int j) in (ReadOnlySpan<(int, int)>)[(0, 1), (0, 2), (1, 2)])
        {
            Require(
                $"{section.Key}'s relative difference of [{i}][{j}] and [{j}][{i}]",
                Relative(i, j) - Relative(j, i),
                new(-1e-9, 1e-9, "be 0, for a symmetric matrix")
            );
        }
        Require(
            $"{section.Key}'s least scaled principal minor",
            Expr.Min(1 - a * a, 1 + 2 * a * b * c - a * a - b * b - c * c),
            Interval.Positive with
            {
                Rule = "be positive, for a positive definite matrix",
            }
        );
        return new(k);
    }
}
