using PoroHpc.Adaptivity;
using PoroHpc.Cases;
using PoroHpc.Measures;
using PoroHpc.Reports;
using PoroHpc.Results;

namespace PoroHpc.Studies;

/// <summary>
/// How the probes' whole histories converge in a study, in the measure of <c>accuracy</c>. Norms at the end time can hide an error
/// that a probe has on the way there. The root alone has numbers.
/// </summary>
internal sealed class ProbeConvergence
{
    private const int MostCharts = 12;

    private readonly HistoryColumn[] _columns;
    private readonly Setup _setup;
    private readonly bool _isRoot;
    private readonly List<(string Name, Trace Trace, double[] Errors)> _levels = [];

    /// <summary>Collective.</summary>
    public ProbeConvergence(Study study, CaseFile file)
    {
        using Simulation simulation = study.Prepare(file);
        (_columns, _setup, _isRoot) = (Array.FindAll(simulation.Readings.Columns, column => column.IsFieldAtProbe), simulation.Setup, simulation.Job.World.IsRoot);
    }

    /// <summary>Compares a run with a finer one, and returns the largest error of any column; NaN if there is none to give.</summary>
    public double Add(string name, StudyRun run, StudyRun finest)
    {
        if (!_isRoot || _columns.Length == 0 || run.Problem is not null || finest.Problem is not null || run == finest)
        {
            return double.NaN;
        }
        (Trace own, Trace best) = (Read(run), Read(finest));
        double[] errors = new Yardstick(_columns, _setup, best).Worst(own.DifferenceFrom(best.Interpolated(own.Times), 1));
        _levels.Add((name, own, errors));
        return errors.Max();
    }

    /// <summary>Each column's error in each run, under a row of titles. It has no other row without probes.</summary>
    public string[][] Table() =>
        [
            ["history against the finest run", .. _levels.Select(level => level.Name)],
            .. Shown().Select(c => (string[])[Words.OneLine(_columns[c].Name), .. _levels.Select(level => Words.Percent(level.Errors[c]))]),
        ];

    public Page AddTo(Page page) =>
        Table() is not { Length: > 1 } table
            ? page
            : page.Heading("The probes' histories")
                .Paragraph("The largest distance from the finest run, at the output times or else at any step, as a fraction of the column's largest change.")
                .Table(table)
                .Charts(Shown().Take(MostCharts).Select(Draw));

    // Worst first, and without those that do not move.
    private IEnumerable<int> Shown() =>
        from c in Enumerable.Range(0, _levels.Count > 0 ? _columns.Length : 0)
        let worst = _levels.Max(level => level.Errors[c])
        where worst > 1e-7
        orderby worst descending
        select c;

    private Chart Draw(int column) =>
        _levels.Aggregate(
            new Chart(_columns[column].Name, "time", "value", Histories.WantsLogAxis(_levels[0].Trace.Times)),
            (chart, level) => chart.Add(level.Name, level.Trace.Times, level.Trace.Values[column])
        );

    // A history does not tell how large a field is elsewhere, so a small part of the column's own size stands in.
    private Trace Read(StudyRun run)
    {
        var history = new HistoryTable(run.Folder);
        double[][] values = Array.ConvertAll(_columns, column => history[column.Name]);
        return new Trace(history["time"], values, Array.ConvertAll(values, column => 1e-3 * Rows.Largest(Array.FindAll(column, double.IsFinite))));
    }
}
