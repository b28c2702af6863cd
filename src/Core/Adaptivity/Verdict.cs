namespace PoroHpc.Adaptivity;

/// <summary>A mesh and a choice of steps that have been run. Errors are those of the worst watched column, and NaN if unknown.</summary>
/// <param name="Seconds">With those of any run that only served to judge it.</param>
internal sealed record Pass(long Unknowns, int Steps, double Seconds, double MeshError, double TimeError)
{
    /// <summary>What a user may wonder about it.</summary>
    public string? Note { get; init; }
}

/// <summary>A watched column's errors, in the measure of the <see cref="Yardstick"/>.</summary>
/// <param name="Total">That of both at one time.</param>
/// <param name="Scale">What these are fractions of.</param>
/// <param name="Band">For each row of the history, the sum of both in the column's own unit.</param>
internal sealed record ColumnError(string Name, double Mesh, double Time, double Total, double Scale, double[] Band);

/// <summary>What the passes have found.</summary>
/// <param name="Last">The run whose results count.</param>
/// <param name="Warnings">Why the tolerance is not met, if it is not.</param>
internal sealed record Verdict(double? Tolerance, PassRun Last, ColumnError[] Columns, Pass[] Passes, string[] Warnings)
{
    public double MeshError => Columns.Max(column => column.Mesh);
}
