using PoroHpc.Meshes;

namespace PoroHpc.Adaptivity;

/// <summary>
/// Refines a mesh and its steps until the watched columns meet a tolerance. It repeats:
/// <list type="number">
/// <item>Run the mesh, with steps from <see cref="StepChoice"/>.</item>
/// <item>Run its <see cref="Twin"/>, which has every edge split, with the same steps. The distance between the two tells the twin's error.</item>
/// <item>If that is too large, refine the mesh where <see cref="EdgeErrors"/> has found the error to come from.</item>
/// </list>
/// The last twin gives the results. So the estimate rests on two real runs, whatever the model, and sees the error of every edge.
/// It is straight-line code: a stopped job runs it again, and the runner recalls what is done. Every method is collective.
/// </summary>
/// <param name="mostUnknowns">The most that a twin may have.</param>
internal sealed class Passes(Job job, Series series, AccuracySettings accuracy, long mostUnknowns)
{
    // What refinement aims at, as a part of what the steps leave of the tolerance. A near miss would cost a whole pass.
    private const double Aim = 0.7;

    // How much a mesh may grow from one pass to the next, and the least growth that is worth a pass.
    private const double MostGrowth = 4;
    private const double LeastGrowth = 1.1;

    // A twin with less error than this has a coarse mesh that shows the error of the steps as any finer one would.
    private const double ShowsTimeError = 0.025;

    // A column is given up if this many refinements have left so much of its error.
    private const int Patience = 4;
    private const double Stagnant = 0.6;

    private readonly double _tolerance = accuracy.Tolerance!.Value;
    private readonly List<Pass> _passes = [];

    // For each refinement so far, each column's error before it, in its own unit.
    private readonly List<double[]> _errors = [];

    // For each column that is given up, why.
    private readonly string?[] _givenUp = Array.ConvertAll(series.Columns, accuracy.ObstacleTo);

    public Verdict Run(Mesh mesh)
    {
        var steps = new StepChoice(series, _tolerance, mostUnknowns);
        (double[] source, Trace? known) = ([], null);
        while (true)
        {
            (Solved coarse, Trace timeError, double seconds) = steps.Solve(mesh, known, Report);
            var twin = Twin.Of(job, series.Runner, coarse);
            bool[] isPursued = Array.ConvertAll(_givenUp, why => why is null);
            Comparison? against = coarse.ForTwin is null ? new(twin.Refinement, coarse.Trace, timeError, series.YardstickOf(coarse), isPursued, _tolerance) : null;
            Solved fine = series.Solve(twin.Mesh, steps.Time, RunRole.Candidate, against: against);
            ColumnError[] errors = series.Judge(fine, fine.Trace.DifferenceFrom(coarse.Trace, twin.ErrorOfFine), timeError);
            (double ofMesh, double ofTime) = (errors.Max(error => error.Mesh), errors.Max(error => error.Time));
            Report(coarse.AsPass(Math.Min(1, ofMesh * twin.ErrorOfCoarse / twin.ErrorOfFine), ofTime, seconds));
            Report(fine.AsPass(ofMesh, ofTime));

            GiveUpStagnant(errors, series.YardstickOf(fine), source);
            double reduction = errors.Select(NeededReduction).Max();
            double growth = Math.Min(MostGrowth, (double)mostUnknowns / fine.Record.Unknowns);
            Marked? marked = reduction == 0 || against is null ? null : series.Runner.Decide(series.Count, mesh, () => Mark(fine, twin.Refinement, reduction, growth));
            if (marked is null)
            {
                return new Verdict(_tolerance, fine.Run, errors, [.. _passes], [.. Shortfalls(errors, steps)]);
            }
            (mesh, source, known) = (Refine(mesh, marked), marked.Source, ofMesh < ShowsTimeError ? timeError : null);
        }
    }

    // By what factor the mesh's error must fall; 0 if the column is done with.
    private double NeededReduction(ColumnError error, int column)
    {
        double left = _tolerance - Math.Min(error.Time, _tolerance / 2);
        return _givenUp[column] is null && error.Total > _tolerance && error.Mesh > left ? error.Mesh / (Aim * left) : 0;
    }

    private void GiveUpStagnant(ColumnError[] errors, Yardstick yardstick, double[] source)
    {
        _errors.Add([.. errors.Select((error, c) => error.Mesh * yardstick.Scales[c])]);
        for (int c = 0; c < errors.Length && _errors.Count > Patience; c++)
        {
            if (NeededReduction(errors[c], c) > 0 && _errors[^1][c] > Stagnant * _errors[^(Patience + 1)][c])
            {
                _givenUp[c] =
                    $"it does not converge. {Patience} refinements have hardly cut its error, and the worst edge is at {Words.Point(source)}. "
                    + "The solution seems to be singular there, as it is at a well, a point load or a sharp corner. Watch a point further off";
            }
        }
    }

    // It is null if the twin of a finer mesh would be too large.
    private Marked? Mark(Solved fine, Refinement twin, double reduction, double growth)
    {
        if (growth < LeastGrowth)
        {
            return null;
        }
        double[] errors = fine.Observer!.EdgeErrors!.Conclude();
        using Phases.Scope phase = job.Phases.Enter(Phase.Mesh);
        double largest = job.World.Reduce(errors.DefaultIfEmpty().Max(), Reduction.Max);
        int worst = Array.IndexOf(errors, largest);
        int holder = (int)job.World.Reduce(worst >= 0 ? job.World.Rank : 0L, Reduction.Max);
        double[] source = job.World.Broadcast(worst >= 0 ? twin.Fine.Position(worst).ToArray() : [], holder);
        // Marking only predicts the growth, so the limit is checked on the mesh itself.
        for (double allowed = growth; allowed >= LeastGrowth; allowed = 1 + 0.7 * (allowed - 1))
        {
            double[] lengths = Marking.SquaredLengths(job.World, twin.Coarse, errors, reduction, allowed);
            if (fine.Record.Unknowns * 2 * MostGrowth < mostUnknowns || TwinFits(LocalRefinement.Refine(job.World, twin.Coarse, lengths)))
            {
                return new Marked(lengths, source);
            }
        }
        return null;
    }

    private bool TwinFits(Mesh mesh) => series.Setup.UnknownsOn(job.World, Refinement.Refine(job.World, mesh)) <= mostUnknowns;

    private Mesh Refine(Mesh mesh, Marked marked)
    {
        using Phases.Scope phase = job.Phases.Enter(Phase.Mesh);
        Mesh refined = Rebalancing.Balance(job.World, LocalRefinement.Refine(job.World, mesh, marked.SquaredLengths));
        series.Runner.Complete(refined);
        return refined;
    }

    private void Report(Pass pass)
    {
        _passes.Add(pass);
        string ofMesh = double.IsNaN(pass.MeshError) ? "" : $"{Words.Percent(pass.MeshError)} from the mesh and ";
        job.Say(
            $"pass {_passes.Count}: {pass.Unknowns} unknowns, {pass.Steps} step{(pass.Steps == 1 ? "" : "s")}, {pass.Seconds:F1} s; "
                + $"an error of {ofMesh}{Words.Percent(pass.TimeError)} from the steps"
        );
    }

    // One warning for each cause, which names its worst column.
    private IEnumerable<string> Shortfalls(ColumnError[] errors, StepChoice steps)
    {
        string Cause(ColumnError error, int c) =>
            _givenUp[c]
            ?? (
                steps.IsStalled(c) && NeededReduction(error, c) == 0
                    ? "shorter steps do not cut its error. It may be singular just after a jump, as a flow is; give output.times that leave that out"
                    : $"a finer mesh would pass {mostUnknowns} unknowns, which is {(accuracy.MaxUnknowns is null ? "what the memory holds; use more machines" : "accuracy.maxUnknowns")}"
            );
        return from missed in errors.Select((error, c) => (Error: error, Cause: Cause(error, c)))
            where missed.Error.Total > _tolerance
            orderby missed.Error.Total descending
            group missed.Error by missed.Cause into alike
            let worst = alike.First()
            let others = alike.Count() > 1 ? $", and {alike.Count() - 1} more of the watched columns miss it too" : ""
            select $"{accuracy.Key}.tolerance is {Words.Percent(_tolerance)}, but {Words.OneLine(worst.Name)} has an error of about {Words.Percent(worst.Total)}{others}: {alike.Key}";
    }
}
