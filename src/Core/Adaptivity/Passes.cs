using PoroHpc.Meshes;

namespace PoroHpc.Adaptivity;

/// <summary>
/// Refines a mesh and its steps until the watched columns meet a tolerance. It repeats:
/// <list type="number">
/// <item>Run the mesh, with steps from <see cref="StepChoice"/>, and find its <see cref="EdgeErrors"/>.</item>
/// <item>Run a finer mesh with the same steps. The distance between the two tells the error of the finer.</item>
/// <item>If that is too large, go on with the mesh that the edges' errors ask for.</item>
/// </list>
/// While it is cheap, the finer mesh has every edge split, so that the verdict does not rest on those errors. Later it is the mesh
/// of step 3, and each is run once. This is straight-line code: a stopped job goes through it again, and the runner recalls what is
/// done. Every method is collective.
/// </summary>
internal sealed class Passes(Job job, Series series, FinerMeshes meshes, AccuracySettings accuracy)
{
    // What refinement aims at, as a part of what the steps leave of the tolerance. A near miss would cost a whole pass.
    private const double Aim = 0.7;

    // Two meshes may agree by chance. So an error is taken to be at least this part of the one that the pass before has found.
    private const double OfLast = 0.1;

    // A mesh may be too coarse to show where its error is. So with this much error, or with this part of the last one's, all edges are split.
    private const double Rough = 0.3;
    private const double Stagnant = 0.9;

    // How much a mesh may grow from one pass to the next.
    private const double MostGrowth = 3;

    // A mesh with less error than this shows the error of the steps as any finer one would.
    private const double ShowsTimeError = 0.1;

    private readonly double _tolerance = accuracy.Tolerance!.Value;
    private readonly List<Pass> _passes = [];
    private readonly Obstacles _obstacles = new(accuracy, series.Setup, series.Columns);

    // What the last comparison has found, and what it asks of the next refinement.
    private Comparison? _last;
    private double _growth = MostGrowth;
    private Moment[] _focus = [];

    private StepChoice Steps => field ??= new StepChoice(series, _tolerance, Report);

    public Verdict Run(Mesh mesh)
    {
        Solved coarse = Steps.Solve(mesh, _focus);
        while (true)
        {
            Comparison pair = Compare(coarse);
            _obstacles.Record(pair.Errors, c => AllowedPart(pair.Errors[c]) < 1, () => meshes.WorstPlace(pair.ToRefine));
            double allowed = pair.Errors.Where((_, c) => _obstacles.IsPursued[c]).Select(AllowedPart).Append(1).Min();
            double room = pair.IsUniform ? FinerMeshes.RoomToJudge(series.Limit, mesh.Dimension) : series.Limit;
            // A first mesh and its refinement may both be too coarse to show an error. So a third confirms them, if that is cheap.
            bool needsThird =
                allowed == 1 && _last is null && _obstacles.IsPursued.Contains(true) && pair.Fine.Record.Unknowns < room && meshes.CheapTwin(pair.Fine.Mesh) is not null;
            if ((allowed == 1 && !needsThird) || Rate.LeastGrowth * pair.ToRefine.Record.Unknowns > room)
            {
                IEnumerable<string> warnings = _obstacles.Explain(pair.Errors, Steps, series.Limit).Concat(_obstacles.OfFaintColumns(pair.Errors, series.YardstickOf(pair.Fine)));
                return new Verdict(_tolerance, pair.Fine.Run, pair.Errors, [.. _passes], [.. warnings]);
            }
            _growth = Math.Clamp(Rate.GrowthFor(Aim * allowed, mesh.Dimension), Rate.LeastGrowth, MostGrowth);
            _focus = Focus.On(series.Setup.Model, pair.Found, series.YardstickOf(pair.Fine), _obstacles.IsPursued);
            if (pair.CoarseError < ShowsTimeError && !needsThird)
            {
                Steps.Trust();
            }
            coarse = pair.IsUniform ? Steps.Solve(needsThird ? pair.Fine.Mesh : NextMesh(pair, room), _focus) : Steps.Check(pair.Fine, _focus);
            _last = pair;
        }
    }

    private Comparison Compare(Solved coarse)
    {
        Mesh? uniform = meshes.CheapTwin(coarse.Mesh);
        Solved fine = uniform is not null
            ? series.Solve(uniform, Steps.Time, RunRole.Candidate)
            : series.Solve(meshes.Refine(coarse, _growth, series.Limit), Steps.Time, RunRole.Candidate, _focus);
        // Richardson: the distance is what the finer mesh has removed of the coarser one's error.
        double left = Rate.Left(coarse.Mesh, fine.Mesh);
        Trace found = fine.Trace.DifferenceFrom(coarse.Trace, left / (1 - left));
        ColumnError[] errors = series.Judge(fine, _last is null ? found : found.AtLeast(_last.Found.Scaled(OfLast)), Steps.Error);
        var pair = new Comparison(coarse, fine, uniform is not null, found, errors);
        double timeError = errors.Max(error => error.Time);
        if (coarse.Run.Role == RunRole.Trial)
        {
            Report(coarse.AsPass(pair.CoarseError, timeError, Steps.Seconds));
        }
        Report(fine.AsPass(pair.FineError, timeError) with { Note = pair.IsUniform ? "the mesh before, with all edges halved" : null });
        return pair;
    }

    private Mesh NextMesh(Comparison pair, double room)
    {
        bool splitsAll = pair.FineError > Math.Min(Rough, Stagnant * (_last?.FineError ?? 1)) && pair.Fine.Record.Unknowns <= room;
        return splitsAll ? pair.Fine.Mesh : meshes.Refine(pair.Coarse, _growth, room);
    }

    // The part of a column's error from the mesh that the tolerance has room for, up to 1.
    private double AllowedPart(ColumnError error) =>
        error.Total <= _tolerance ? 1 : Math.Min(1, (_tolerance - Math.Min(error.Time, _tolerance / 2)) / error.Mesh);

    private void Report(Pass pass)
    {
        _passes.Add(pass);
        string ofMesh = double.IsNaN(pass.MeshError) ? "" : $"{Words.Percent(pass.MeshError)} from the mesh and ";
        job.Say(
            $"pass {_passes.Count}: {pass.Unknowns} unknowns, {pass.Steps} step{(pass.Steps == 1 ? "" : "s")}, {pass.Seconds:F1} s; "
                + $"an error of {ofMesh}{Words.Percent(pass.TimeError)} from the steps{(pass.Note is null ? "" : $" ({pass.Note})")}"
        );
    }

    /// <summary>Two runs with the same steps.</summary>
    /// <param name="IsUniform">Whether the finer mesh has all edges split. It then only judges the coarser, unless it meets the tolerance.</param>
    /// <param name="Found">The finer mesh's error by their distance, with its signs.</param>
    private sealed record Comparison(Solved Coarse, Solved Fine, bool IsUniform, Trace Found, ColumnError[] Errors)
    {
        public Solved ToRefine => IsUniform ? Coarse : Fine;

        public double FineError => Errors.Max(error => error.Mesh);

        public double CoarseError => Math.Min(1, FineError / Rate.Left(Coarse.Mesh, Fine.Mesh));
    }
}
