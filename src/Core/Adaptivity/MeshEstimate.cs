using PoroHpc.Meshes;

namespace PoroHpc.Adaptivity;

/// <summary>Runs a case as it is, and estimates its errors from a run with halved steps and one on a finer mesh. Collective.</summary>
internal static class MeshEstimate
{
    // The finer mesh may have this many times the unknowns.
    private const double MostGrowth = 1.7;

    public static Verdict Run(Series series, Mesh mesh)
    {
        Finer? twin = series.CheapTwin(mesh);
        Solved given = series.Solve(mesh, series.Setup.Time, RunRole.AsGiven, focus: twin is null ? [] : null);
        Finer finer = twin ?? series.Refine(given, Marking.LeftByHalving, MostGrowth * given.Record.Unknowns);
        (Trace timeError, double seconds) = series.FindTimeError(given);
        Solved fine = series.Solve(finer.Mesh, given.SameSteps with { KnownSizes = given.Record.FieldSizes }, RunRole.Trial);
        ColumnError[] errors = series.Judge(given, given.Trace.DifferenceFrom(fine.Trace, finer.ErrorOfCoarse), timeError);
        Pass pass = given.AsPass(errors.Max(error => error.Mesh), errors.Max(error => error.Time), seconds + fine.Record.Seconds);
        return new Verdict(Tolerance: null, given.Run, errors, [pass], Warnings: []);
    }
}
