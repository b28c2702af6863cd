using System.Text.RegularExpressions;
using PoroHpc.Output.Reports.Pictures;

namespace PoroHpc.Output.Reports;

/// <summary>The least and the greatest value of a named quantity.</summary>
internal sealed record Extent(string Name, double Low, double High)
{
    public double Size => Math.Max(Math.Abs(Low), Math.Abs(High));

    /// <summary>Of the finite values. Without any, both ends are zero.</summary>
    public static Extent Of(string name, IEnumerable<double> values)
    {
        double[] finite = [.. values.Where(double.IsFinite).DefaultIfEmpty()];
        return new(name, finite.Min(), finite.Max());
    }
}

/// <summary>Tells the quantities that are worth a picture from those that are constant.</summary>
internal sealed partial class Ranges(IEnumerable<Extent> extents)
{
    private const double RoundOff = 1e-12;

    // A component that varies by less than this share of another one shows only the solvers' noise.
    private const double Noise = 1e-7;

    private readonly List<Extent> _extents = [.. extents];

    /// <summary>A name in words: effectiveStressXX gives "effective stress xx". What follows a dot is the user's, and stays.</summary>
    public static string Title(string name)
    {
        string[] parts = name.Split('.', 2);
        parts[0] =
            parts[0] == "permeabilityFactor"
                ? "change in permeability, κ/κ₀"
                : Capitals().Replace(parts[0], " $0").ToLowerInvariant();
        return string.Join(", ", parts);
    }

    public bool IsConstant(string name)
    {
        Extent own = _extents.Find(extent => extent.Name == name)!;
        return own.High - own.Low <= Resolution(name);
    }

    /// <summary>Such as "permeability = 1e-15; displacement x = 0".</summary>
    public string DescribeConstants() =>
        string.Join(
            "; ",
            from extent in _extents
            where IsConstant(extent.Name)
            let value = extent.Size <= Resolution(extent.Name) ? 0 : extent.High
            select $"{Title(extent.Name)} = {Numbers.Text(value)}"
        );

    [GeneratedRegex("[A-Z]+")]
    private static partial Regex Capitals();

    private double Resolution(string name) =>
        _extents
            .Where(extent => Quantity.FamilyOf(extent.Name) == Quantity.FamilyOf(name))
            .Max(extent => Math.Max(RoundOff * extent.Size, Noise * (extent.High - extent.Low)));
}
