using System.Text.RegularExpressions;

namespace PoroHpc.Cases;

/// <summary>What a column's name says about whether it holds the times.</summary>
internal static partial class TimeNames
{
    private const string Unit = "s|secs?|seconds?|mins?|minutes?|h|hrs?|hours?|d|days?|weeks?|months?|a|yrs?|years?";

    // Single letters are left out, since h is also a head and s a settlement.
    private const string Word =
        "(elapsed[ _]?)?time|date|timestamp|datetime|elapsed|secs?|seconds?|minutes?|hrs?|hours?|days?|weeks?|months?|years?"
        + "|zeit|datum|tage?|temps|jours?|tiempo|fecha|tempo";

    private const RegexOptions AnyCase = RegexOptions.IgnoreCase | RegexOptions.CultureInvariant;

    /// <summary>In seconds, from a millisecond to a year.</summary>
    public static readonly double[] Units = [1e-3, 1, 60, 3600, 86400, 604800, 2629800, 31557600];

    /// <summary>Whether it is a word for time and at most a unit, as "t", "time_s" and "Date (UTC)" are. A capital T may be a temperature.</summary>
    public static bool IsPlain(string name) => Plain().IsMatch(name);

    /// <summary>Whether it might mean a time, as "T", "time since start" and "Age (d)" might.</summary>
    public static bool IsPossible(string name) => Possible().IsMatch(name);

    /// <summary>Whether it is that of a load or of another quantity, as "pressure" and "fill (kPa)" are.</summary>
    public static bool IsOtherQuantity(string name) => OtherQuantity().IsMatch(name) && !MentionsTime().IsMatch(name);

    /// <summary>Whether it is that of a column that only counts the rows.</summary>
    public static bool IsCounter(string name) => Counter().IsMatch(name);

    /// <summary>Whether it may count steps, as "Time step" may.</summary>
    public static bool IsStep(string name) => Step().IsMatch(name);

    public static bool IsDate(string name) => Date().IsMatch(name);

    public static bool IsElapsed(string name) => Elapsed().IsMatch(name);

    public static bool IsTimeOfDay(string name) => TimeOfDay().IsMatch(name);

    /// <summary>Whether it speaks of a time and gives no unit, as "Sample time" does.</summary>
    public static bool MayBeTimeOfDay(string name) =>
        MentionsTime().IsMatch(name) && UnitOf(name) is null && !IsZone(name) && !IsStep(name);

    public static bool IsHalfDay(string name) => HalfDay().IsMatch(name);

    public static bool IsZone(string name) => Zone().IsMatch(name);

    /// <summary>The seconds in the unit that a name ends with, as "days" and "time (h)" do; or null.</summary>
    public static double? UnitOf(string name) =>
        LastUnit().Match(name) is { Success: true } match
            ? Units.Where((_, k) => match.Groups[k + 1].Success).First()
            : null;

    /// <summary>The unit of a column that may be a part of a time, as "Hour", "ms" and "Clock" may; or null.</summary>
    public static double? PartOf(string name) =>
        IsTimeOfDay(name) || IsHalfDay(name) ? Math.Min(UnitOf(name) ?? 3600, 3600)
        : IsPlain(name) || Fraction().IsMatch(name) ? UnitOf(name)
        : null;

    [GeneratedRegex($@"^t([ _/(\[]+(?i:{Unit})[)\]]?)?$|^(?i:({Word})(\s*[(\[].*|[ _/]*({Unit}))?)$")]
    private static partial Regex Plain();

    [GeneratedRegex(
        $@"^[tT]([ _/(\[]|$)|(?i:(?<![a-z/]|per )({Word}|duration)(?![a-z])|time(?![a-z])"
            + $@"|[(\[](ms|{Unit})[)\]]$)|[a-z](Time|Date)"
    )]
    private static partial Regex Possible();

    [GeneratedRegex(@"(?<![a-zA-Z])(?i:time)(?![a-z])|[a-z]Time")]
    private static partial Regex MentionsTime();

    [GeneratedRegex(
        @"^(load|pressure|stress|force|head|level|rate|flow|flux|temperature|displacement|settlement|value)(?![a-z])"
            + @"|[(\[_ ]([km]?(pa|n|bar)|psi|[cm]m|ft|kg|°?c|m[3³]?(/\w+)?|l/\w+)[)\]]?$",
        AnyCase
    )]
    private static partial Regex OtherQuantity();

    [GeneratedRegex(@"^(#|i|n|nr|no\.?|id|index|row|step|record|unnamed.*)?$", AnyCase)]
    private static partial Regex Counter();

    [GeneratedRegex(@"(step|index|count|number|no\.)$", AnyCase)]
    private static partial Regex Step();

    [GeneratedRegex("^(date|datum|fecha|time ?stamp)", AnyCase)]
    private static partial Regex Date();

    [GeneratedRegex("elapsed|duration|run ?time", AnyCase)]
    private static partial Regex Elapsed();

    [GeneratedRegex(
        @"^((local |clock )?time([ _]?of[ _]?day)?|clock|hh(:?mm(:?ss)?)?|hour[ _].+|stunde|(uhr)?zeit|heure|hora)"
            + @"(\s*[(\[].*)?$",
        AnyCase
    )]
    private static partial Regex TimeOfDay();

    [GeneratedRegex(@"^(am[\W_]?pm|a/p|meridiem)$", AnyCase)]
    private static partial Regex HalfDay();

    [GeneratedRegex(@"^(tz(?![a-z])|time[ _]?zone|(utc|gmt)[ _]?offset)", AnyCase)]
    private static partial Regex Zone();

    [GeneratedRegex(@"^(time[ _(\[]+)?(ms|msecs?|millis\w*|[uµn]s|(micro|nano)s\w*)[)\]]?$", AnyCase)]
    private static partial Regex Fraction();

    // One group for each of the units.
    [GeneratedRegex(
        @"(?<![a-z])(?:([muµn]s|msecs?|(?:milli|micro|nano)s\w*)|(s|secs?|seconds?)|(mins?|minutes?)|(h|hh|hrs?|hours?)"
            + @"|(d|days?|date|datum|fecha|tage?|jours?)|(weeks?)|(months?)|(a|yrs?|years?))"
            + @"(?:[)\]]|\s*[(\[][^)\]]*[\d/-][^)\]]*[)\]]|\s*\((?:UTC|GMT|local)\))?$",
        AnyCase
    )]
    private static partial Regex LastUnit();
}
