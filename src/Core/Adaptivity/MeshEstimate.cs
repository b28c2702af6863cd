using PoroHpc.Meshes;

namespace PoroHpc.Adaptivity;

/// <summary>Runs a case as it is, and estimates its errors from a run with halved steps and one on a twin of its mesh. Collective.</summary>
internal static class MeshEstimate
{
    public static Verdict Run(Job job, Series series, Mesh mesh)
    {
        Solved given = series.Solve(mesh, series.Setup.Time, mayBeLast: true, isAsGiven: true);
        (Trace timeError, double seconds) = series.FindTimeError(given);
        Mesh twin = Refinement.Refine(job.World, mesh);
        series.Runner.Complete(twin);
        Solved fine = series.Solve(twin, given.SameSteps);
        ColumnError[] errors = series.Judge(given, given.Trace.DifferenceFrom(fine.Trace, 1 + Passes.ErrorOfTwin), timeError);
        Pass pass = given.AsPass(errors.Max(error => error.Mesh), errors.Max(error => error.Time), seconds + fine.Record.Seconds);
        return new Verdict(Tolerance: null, given.Run, errors, [pass], Warnings: []);
    }
}
