using PoroHpc.Cases;
using PoroHpc.Fem;
using PoroHpc.Measures;

namespace PoroHpc.Runs;

/// <summary>Says where straight facets limit a run whose mesh is refined.</summary>
internal static class WallWarnings
{
    private const string Advice = "If it stands for a curve, give a second-order mesh (gmsh -order 2), with mesh.curved true";

    // An estimate has no tolerance, so this stands in for one.
    private const double UsualTolerance = 0.01;

    /// <summary>Warns, and returns the indices of the probes that lie on such a wall. Not collective.</summary>
    public static int[] Raise(Job job, FacetedWalls walls, CaseSettings settings)
    {
        Probe[] probes = settings.Setup.Probes;
        double[] bends = Array.ConvertAll(probes, probe => walls.BendAt(Vector3.Of(probe.At)));
        int[] onWalls = [.. Enumerable.Range(0, probes.Length).Where(k => bends[k] > 0)];
        string path = settings.Mesh.File!.Path;
        if (onWalls is [int first, ..])
        {
            job.Warn(
                $"{probes[first].Key} ({Words.Quote(probes[first].Name)}) lies on a wall of {path} whose straight facets meet at {Degrees(bends[first])}. "
                    + $"Refinement keeps those corners, so the stress there does not converge to that of a smooth wall. {Advice}"
            );
        }
        // A chord misses its arc by an eighth of the bend squared, over the radius. Areas and times of drainage feel that twice.
        else if (settings.Accuracy is { } accuracy && walls.Sharpest is (Vector3 place, double bend) && bend * bend / 4 > (accuracy.Tolerance ?? UsualTolerance))
        {
            job.Warn(
                $"{path} has a wall at {Words.Point(((double[])[place.X, place.Y, place.Z]).AsSpan(0, settings.Setup.Model.Dimension))} whose straight facets meet at "
                    + $"{Degrees(bend)}. The errors are those against that body, which may differ from a smooth one by {Words.Percent(bend * bend / 4)}. {Advice}"
            );
        }
        return onWalls;
    }

    private static string Degrees(double angle) => Words.Number(double.RadiansToDegrees(angle), 2) + " degrees";
}
