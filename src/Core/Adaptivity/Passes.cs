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
    private readonly Obstacles _obstacles = new(accuracy, series.Columns);

    public Verdict Run(Mesh mesh)
    {
        var steps = new StepChoice(series, _tolerance, Report);
        Solved coarse = steps.Solve(mesh, focus: []);
        (double growth, double before, Moment[] focus) = (MostGrowth, 1, []);
        for (Trace? last = null; ;)
        {
            Mesh? twin = meshes.CheapTwin(coarse.Mesh);
            Solved fine = series.Solve(twin ?? meshes.Refine(coarse, growth, series.Limit), steps.Time, RunRole.Candidate, twin is null ? focus : null);
            // Richardson: the distance is what the finer mesh has removed of the coarser one's error.
            double left = Rate.Left(coarse.Mesh, fine.Mesh);
            Trace found = fine.Trace.DifferenceFrom(coarse.Trace, left / (1 - left));
            ColumnError[] errors = series.Judge(fine, last is null ? found : found.AtLeast(last.Scaled(OfLast)), steps.Error);
            (double ofMesh, double ofTime) = (errors.Max(error => error.Mesh), errors.Max(error => error.Time));
            if (coarse.Run.Role == RunRole.Trial)
            {
                Report(coarse.AsPass(Math.Min(1, ofMesh / left), ofTime, steps.Seconds));
            }
            Report(fine.AsPass(ofMesh, ofTime));

            _obstacles.Record(errors, c => AllowedPart(errors[c]) < 1, () => meshes.WorstPlace(twin is null ? fine : coarse));
            double part = errors.Where((_, c) => _obstacles.IsPursued[c]).Select(AllowedPart).Append(1).Min();
            double room = twin is null ? series.Limit : FinerMeshes.RoomToJudge(series.Limit, mesh.Dimension);
            if (part == 1 || Rate.LeastGrowth * (twin is null ? fine : coarse).Record.Unknowns > room)
            {
                return new Verdict(_tolerance, fine.Run, errors, [.. _passes], [.. _obstacles.Explain(errors, steps, series.Limit)]);
            }
            (last, growth) = (found, Math.Clamp(Rate.GrowthFor(Aim * part, mesh.Dimension), Rate.LeastGrowth, MostGrowth));
            focus = Focus.On(series.Setup.Model, found, series.YardstickOf(fine), _obstacles.IsPursued);
            if (ofMesh / left < ShowsTimeError)
            {
                steps.Trust();
            }
            if (twin is null)
            {
                coarse = steps.Check(fine, focus);
                continue;
            }
            bool splitsAll = ofMesh > Math.Min(Rough, Stagnant * before) && fine.Record.Unknowns <= room;
            (coarse, before) = (steps.Solve(splitsAll ? twin : meshes.Refine(coarse, growth, room), focus), ofMesh);
        }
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
                + $"an error of {ofMesh}{Words.Percent(pass.TimeError)} from the steps"
        );
    }
}
