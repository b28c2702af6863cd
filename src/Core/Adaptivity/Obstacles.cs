using PoroHpc.Measures;

namespace PoroHpc.Adaptivity;

/// <summary>Gives up the watched columns that refinement does not help, and says why a tolerance is missed.</summary>
internal sealed class Obstacles(AccuracySettings accuracy, HistoryColumn[] columns)
{
    // A column is given up if this many refinements have left so much of its error.
    private const int Patience = 5;
    private const double Stagnant = 0.6;

    // For each pass so far, each column's error in its own unit.
    private readonly List<double[]> _errors = [];

    // For each column that is given up, why.
    private readonly string?[] _causes = Array.ConvertAll(columns, accuracy.ObstacleTo);

    public bool[] IsPursued => Array.ConvertAll(_causes, cause => cause is null);

    /// <summary>Takes note of a pass.</summary>
    /// <param name="needsFinerMesh">Whether a column misses the tolerance through the mesh.</param>
    /// <param name="worstPlace">Finds the edge with the largest error. Collective.</param>
    public void Record(ColumnError[] errors, Func<int, bool> needsFinerMesh, Func<double[]> worstPlace)
    {
        _errors.Add(Array.ConvertAll(errors, error => error.Mesh * error.Scale));
        for (int c = 0; c < errors.Length && _errors.Count > Patience; c++)
        {
            if (_causes[c] is null && needsFinerMesh(c) && _errors[^1][c] > Stagnant * _errors[^(Patience + 1)..^1].Max(earlier => earlier[c]))
            {
                _causes[c] =
                    $"it does not converge. {Patience} refinements have hardly cut its error, and the worst edge is at {Words.Point(worstPlace())}. "
                    + "The solution seems to be singular there, as it is at a well, a point load or a sharp corner. Watch a point further off";
            }
        }
    }

    /// <summary>A warning for each cause, which names its worst column.</summary>
    public IEnumerable<string> Explain(ColumnError[] errors, StepChoice steps, long mostUnknowns)
    {
        double tolerance = accuracy.Tolerance!.Value;
        string Cause(int c) =>
            _causes[c]
            ?? (
                steps.IsStalled(c) && errors[c].Time > errors[c].Mesh
                    ? "shorter steps do not cut its error. It may be singular just after a jump, as a flow is; give output.times that leave that out"
                    : $"a finer mesh would pass {mostUnknowns} unknowns, which is {accuracy.LimitName}"
            );
        return from c in Enumerable.Range(0, errors.Length)
               where errors[c].Total > tolerance
               orderby errors[c].Total descending
               group errors[c] by Cause(c) into alike
               let worst = alike.First()
               let others = alike.Count() > 1 ? $", and {alike.Count() - 1} more of the watched columns miss it too" : ""
               select $"{accuracy.Key}.tolerance is {Words.Percent(tolerance)}, but {Words.OneLine(worst.Name)} has an error of about {Words.Percent(worst.Total)}{others}: {alike.Key}";
    }
}
