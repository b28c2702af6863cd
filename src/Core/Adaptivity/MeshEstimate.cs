using PoroHpc.Meshes;

namespace PoroHpc.Adaptivity;

/// <summary>Runs a case as it is, and estimates its errors from a run with halved steps and one on a finer mesh. Collective.</summary>
internal static class MeshEstimate
{
    public static Verdict Run(Series series, FinerMeshes meshes, Mesh mesh)
    {
        Mesh? twin = meshes.CheapTwin(mesh);
        Solved given = series.Solve(mesh, series.Setup.Time, RunRole.AsGiven, focus: twin is null ? [] : null);
        (Trace timeError, double seconds) = series.FindTimeError(given);
        Mesh finer = twin ?? meshes.Refine(given, Rate.LeastGrowth, series.Limit);
        Solved fine = series.Solve(finer, given.SameSteps with { KnownSizes = given.Record.FieldSizes }, RunRole.Trial);
        // A mesh that has not been adapted yet gains more from its first refinement than the rate says.
        double left = twin is null ? 1 / Rate.Growth(mesh, finer) : Rate.Left(mesh, finer);
        ColumnError[] errors = series.Judge(given, given.Trace.DifferenceFrom(fine.Trace, 1 / (1 - left)), timeError);
        Pass pass = given.AsPass(errors.Max(error => error.Mesh), errors.Max(error => error.Time), seconds + fine.Record.Seconds);
        return new Verdict(Tolerance: null, given.Run, errors, [pass], Warnings: []);
    }
}
