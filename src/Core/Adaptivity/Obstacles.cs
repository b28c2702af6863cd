using PoroHpc.Measures;
using PoroHpc.Models;

namespace PoroHpc.Adaptivity;

/// <summary>Gives up the watched columns that refinement does not help, and says why a tolerance is missed.</summary>
internal sealed class Obstacles(AccuracySettings accuracy, Setup setup, HistoryColumn[] columns)
{
    // A column is given up if this many refinements have left so much of its error.
    private const int Patience = 5;
    private const double Stagnant = 0.6;

    // No refinement has followed a faint column's own change, so its estimate may be too small by this factor.
    private const double Doubt = 3;

    private const double RoundOff = 1e-12;

    // For each pass so far, each column's error in its own unit.
    private readonly List<double[]> _errors = [];

    // For each column that is given up, why.
    private readonly string?[] _causes = Array.ConvertAll(
        columns,
        column =>
            WellOf(setup, column) is not null ? "it is infinite, in a well without a radius"
            : column.IsStress && accuracy.OnFacetedWalls.Contains(column.Place)
                ? "it is a stress on a wall of straight facets, which finer cells would only turn into that of their corners"
            : null
    );

    public bool[] IsPursued => Array.ConvertAll(_causes, cause => cause is null);

    /// <summary>The well, if any, in which a column's exact value is infinite. It grows too slowly for two meshes to show that.</summary>
    public static Well? WellOf(Setup setup, HistoryColumn column)
    {
        Model model = setup.Model;
        bool HoldsProbe(Well well)
        {
            (Vector3 from, Vector3 to, Vector3 probe) = (Vector3.Of(well.From), Vector3.Of(well.To), Vector3.Of(setup.Probes[column.Place].At));
            Vector3 along = to - from;
            Vector3 nearest = from + (along.Length > 0 ? Math.Clamp((probe - from) * along / (along * along), 0, 1) : 0) * along;
            // A line in a plane stands for a sheet, whose pressure is finite.
            bool isThin = model.Dimension == 3 || along.Length == 0 || (model.IsAxisymmetric && from.X == 0 && to.X == 0);
            bool isOfNetwork = column.Component == HistoryColumn.AllNetworks || column.Component == well.Network;
            return isThin && isOfNetwork && (probe - nearest).Length <= RoundOff * (from.Length + to.Length);
        }
        return column.Reading == Reading.Pressure ? Array.Find(model.Wells, HoldsProbe) : null;
    }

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
                    + "The solution seems to be singular there, as it is at a sharp corner, or where a value is held on a point. Watch a point further off";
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

    /// <summary>A warning if a column that hardly moves may meet the tolerance against its field's size alone.</summary>
    public IEnumerable<string> OfFaintColumns(ColumnError[] errors, Yardstick yardstick) =>
        (
            from column in errors.Zip(yardstick.FaintChanges, (error, change) => (Error: error, Change: change ?? 0))
            where column.Change > 0
            let ofItself = column.Error.Total * column.Error.Scale / column.Change
            where column.Error.Total <= accuracy.Tolerance && Doubt * ofItself > accuracy.Tolerance
            orderby ofItself descending
            select $"{accuracy.Key}.tolerance is verified for {Words.OneLine(column.Error.Name)} only against a thousandth of its field's size. "
                + $"The column changes by {Words.Number(column.Change, 2)}, and its error is about {Words.Percent(Math.Min(1, ofItself))} of that"
        ).Take(1);
}
