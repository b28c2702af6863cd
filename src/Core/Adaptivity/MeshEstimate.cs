using PoroHpc.Meshes;

namespace PoroHpc.Adaptivity;

/// <summary>Runs a case as it is, and estimates its errors from a run with halved steps and one on a <see cref="Twin"/>. Collective.</summary>
internal static class MeshEstimate
{
    // A twin may have this many times the mesh's unknowns, or this many in all, which take a second or two.
    private const double Growth = 1.6;
    private const double CheapUnknowns = 30_000;

    public static Verdict Run(Job job, Series series, Mesh mesh, long mostUnknowns)
    {
        double room = Math.Min(mostUnknowns, Math.Max(CheapUnknowns, Growth * series.Setup.UnknownsOn(job.World, mesh)));
        Solved given = series.Solve(mesh, series.Setup.Time, RunRole.AsGiven, room);
        (Trace timeError, double seconds) = series.FindTimeError(given);
        var twin = Twin.Of(job, series.Runner, given);
        Solved fine = series.Solve(twin.Mesh, given.SameSteps, RunRole.Trial);
        ColumnError[] errors = series.Judge(given, given.Trace.DifferenceFrom(fine.Trace, twin.ErrorOfCoarse), timeError);
        Pass pass = given.AsPass(errors.Max(error => error.Mesh), errors.Max(error => error.Time), seconds + fine.Record.Seconds);
        return new Verdict(Tolerance: null, given.Run, errors, [pass], Warnings: []);
    }
}
