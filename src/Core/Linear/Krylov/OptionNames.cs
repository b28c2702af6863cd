using System.Text.RegularExpressions;

namespace PoroHpc.Linear;

/// <summary>What the name of a PETSc option says about it, under any prefix and on any inner level.</summary>
internal static partial class OptionNames
{
    /// <summary>Whether an option only asks to see something: a monitor, a view, a log.</summary>
    public static bool IsWatching(string name) => Watching().IsMatch(name);

    /// <summary>The choice that an option presupposes, such as pressure_pc_type gamg for pressure_pc_gamg_threshold.</summary>
    public static (string Name, string Value)? Presupposed(string name) =>
        OfPreconditioner().Match(name.ToLowerInvariant()) is { Success: true } match && !IsWatching(name)
            ? (match.Groups["prefix"].Value + "pc_type", match.Groups["type"].Value)
            : null;

    /// <summary>Why no run can take an option, or null.</summary>
    public static string? Objection(string name, string value) =>
        // The types that are known to fit are named, so a kind of device that PETSc gains later is refused too.
        StorageType().IsMatch(name) && !OnHost().IsMatch(value)
            ? $"-{name} {value} cannot be used: each rank keeps whole rows and vectors in the host's memory, and device "
                + "types are not supported. Use a matrix type such as aij, baij or sell, and standard vectors"
        : name.Equals("fp_trap", StringComparison.OrdinalIgnoreCase) && !Off().IsMatch(value)
            ? $"-{name} cannot be used: .NET computes with infinities and NaN on purpose, and would crash at the first. "
                + "Leave it out; a solve that is not finite ends the run with an error anyway"
        : null;

    public static string AdviceIfUnused(string name) =>
        "check its spelling and its prefix (elasticity_, pressure_, coupled_ or heat_)"
        + (
            IsWatching(name) && OfSmoother().Match(name) is { Success: true } match
                ? $". Our own smoothers cannot be watched; -{match.Groups["prefix"].Value}pc_type mg or gamg brings PETSc's"
                : ""
        );

    [GeneratedRegex("^(?<prefix>[a-z]+_)mg_(levels|fine)_", RegexOptions.IgnoreCase)]
    private static partial Regex OfSmoother();

    [GeneratedRegex(
        "(^|_)(monitor|view|log|plot|print|converged_(reason|rate)|final_residual|compute_(eigen|singular)values)(_|$)",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Watching();

    [GeneratedRegex("^(?<prefix>(.*_)?)pc_(?<type>gamg|hypre)_")]
    private static partial Regex OfPreconditioner();

    [GeneratedRegex("(mat|vec|seqaij)_type$", RegexOptions.IgnoreCase)]
    private static partial Regex StorageType();

    [GeneratedRegex("^(seq|mpi)?(aij(perm|sell|crl|mkl)?|baij(mkl)?|sbaij|sell|dense|hypre|standard|shared)?$")]
    private static partial Regex OnHost();

    [GeneratedRegex("^(0|false|no|off)$", RegexOptions.IgnoreCase)]
    private static partial Regex Off();
}
