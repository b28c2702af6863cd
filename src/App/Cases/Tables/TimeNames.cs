using System.Text.RegularExpressions;

namespace PoroHpc.Cases.Tables;

/// <summary>What a column's name says about whether it holds the times.</summary>
internal static partial class TimeNames
{
    private const string Unit = "s|secs?|seconds?|mins?|minutes?|h|hrs?|hours?|d|days?|weeks?|months?|a|yrs?|years?";

    // Single letters are left out, since h is also a head and s a settlement.
    private const string Word =
        "(elapsed[ _]?)?time|date|timestamp|datetime|elapsed|secs?|seconds?|minutes?|hrs?|hours?|days?|weeks?|months?|years?"
        + "|zeit|datum|tage?|temps|jours?|tiempo|fecha|tempo";

    /// <summary>Whether it is a word for time and at most a unit, as "t", "time_s" and "Date (UTC)" are. A capital T may be a temperature.</summary>
    public static bool IsPlain(string name) => Plain().IsMatch(name);

    /// <summary>Whether it might mean a time, as "T" and "time since start" might.</summary>
    public static bool IsPossible(string name) => Possible().IsMatch(name);

    /// <summary>Whether it is that of a column that only counts the rows.</summary>
    public static bool IsCounter(string name) => Counter().IsMatch(name);

    [GeneratedRegex($@"^t([ _/(\[]+(?i:{Unit})[)\]]?)?$|^(?i:({Word})(\s*[(\[].*|[ _/]*({Unit}))?)$")]
    private static partial Regex Plain();

    [GeneratedRegex(@"^[tT]([ _/(\[]|$)|(?<![a-zA-Z])(?i:time|date|elapsed)(?![a-z])|[a-z](Time|Date)")]
    private static partial Regex Possible();

    [GeneratedRegex(@"^(#|i|n|nr|no\.?|id|index|row|step|record|unnamed.*)?$", RegexOptions.IgnoreCase)]
    private static partial Regex Counter();
}
