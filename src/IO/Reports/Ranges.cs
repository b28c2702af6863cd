using System.Text.RegularExpressions;

namespace PoroHpc.Reports;

/// <summary>The least and the greatest value of a named quantity.</summary>
internal sealed record Extent(string Name, double Low, double High)
{
    public double Size => Math.Max(Math.Abs(Low), Math.Abs(High));

    public double Width => High - Low;

    /// <summary>Of the finite values. Without any, both ends are zero.</summary>
    public static Extent Of(string name, IEnumerable<double> values)
    {
        double[] finite = [.. values.Where(double.IsFinite).DefaultIfEmpty()];
        return new(name, finite.Min(), finite.Max());
    }

    /// <summary>The smallest extent that holds all of these.</summary>
    public static Extent Around(string name, IEnumerable<Extent> extents) =>
        Of(name, extents.SelectMany(extent => (double[])[extent.Low, extent.High]));
}

/// <summary>Tells what a quantity does from the noise in it, and which quantities belong on one scale.</summary>
/// <param name="length">The size of the body.</param>
internal sealed partial class Ranges(IEnumerable<Extent> extents, double length)
{
    // Variations below this fraction of a value are round-off, as the solves amplify it.
    private const double RoundOff = 1e-10;

    // Variations below this fraction of a solved field's range are the solvers' noise.
    private const double Noise = 1e-7;

    // Displacements below this fraction of the body's size are round-off.
    private const double LeastStrain = 1e-14;

    // A network whose pressure fills less than this fraction of the networks' joint range would look flat on their scale.
    private const double LeastOfJointRange = 0.1;

    private readonly List<Extent> _extents = [.. extents];

    // The extents of the whole that these are a part of.
    private List<Extent> _context = [];

    public double Length => length;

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

    /// <summary>The ranges in a part of this body, such as along a line. The noise there is that of the whole.</summary>
    public Ranges OfPart(IEnumerable<Extent> part) => new(part, length) { _context = _extents };

    public bool IsConstant(string name) => Own(name).Width <= Resolution(name);

    /// <summary>The least difference between two values of a quantity that means something.</summary>
    public double Resolution(string name)
    {
        double NoiseFrom(Extent other) =>
            Quantity.IsStress(name) && Quantity.IsStress(other.Name) ? Noise * other.Size
            : Quantity.FamilyOf(name) == Quantity.FamilyOf(other.Name)
                ? Math.Max(RoundOff * other.Size, Noise * other.Width)
            : IsPressure(name) && (IsPressure(other.Name) || Quantity.IsStress(other.Name)) ? RoundOff * other.Size
            : 0;
        double least = Quantity.FamilyOf(name) == "displacement" ? LeastStrain * length : 0;
        return _extents.Concat(_context).Select(NoiseFrom).Append(least).Max();
    }

    /// <summary>The quantities that are drawn on one scale with this one, itself among them: the networks' pressures.</summary>
    public Extent[] OnScaleOf(string name)
    {
        List<Extent> networks = _extents.FindAll(extent => Quantity.IsPorePressure(extent.Name));
        double least = LeastOfJointRange * Extent.Around(name, networks).Width;
        Extent[] sharing = [.. networks.Where(extent => extent.Width >= least)];
        return sharing.Contains(Own(name)) ? sharing : [Own(name)];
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

    private static bool IsPressure(string name) => Quantity.IsPorePressure(name) || name == "excessPressure";

    [GeneratedRegex("[A-Z]+")]
    private static partial Regex Capitals();

    private Extent Own(string name) => _extents.Find(extent => extent.Name == name)!;
}
