using PoroHpc.Models;

namespace PoroHpc.Physics;

/// <summary>
/// Warns of a pressure or a temperature that is prescribed on a point, or on a line in 3D. Such a place has no size, so the exact
/// solution does not feel it. On a mesh it acts as a well whose radius is a fraction of the cells there.
/// </summary>
internal static class HeldPoints
{
    /// <summary>Collective.</summary>
    public static void Warn(Job job, Problem problem)
    {
        Surfaces surfaces = problem.Surfaces;
        bool HasSize(Place place) => surfaces.IsFacet(place) || int.PopCount(place.Patch.Corners) == problem.Mesh.CornerCount;
        foreach (FieldKind field in (FieldKind[])[FieldKind.Pressure, FieldKind.Temperature])
        {
            (int Index, Boundary Entry)[] entries =
            [
                .. surfaces.Boundaries.Index().Where(entry => entry.Item.TermsOf(field).Any(term => term is GivenValues)),
            ];
            if (!job.World.Any(entries.Any(entry => !Array.TrueForAll(surfaces.PlacesOf[entry.Index], HasSize))))
            {
                continue;
            }
            HashSet<int> heldAnyway = [.. entries.SelectMany(entry => surfaces.CornersOf(surfaces.PlacesOf[entry.Index].Where(HasSize)))];
            foreach ((int index, Boundary entry) in entries)
            {
                if (job.World.Any(surfaces.CornersOf(surfaces.PlacesOf[index]).Any(vertex => vertex < problem.Mesh.OwnedVertices && !heldAnyway.Contains(vertex))))
                {
                    job.Warn(
                        $"{entry.Key} holds the {(field == FieldKind.Pressure ? "pressure" : "temperature")} on a point or a line, which has no radius. "
                            + "What flows there depends on the size of the cells, and goes to zero as they shrink. "
                            + $"Mesh the wall of the {(field == FieldKind.Pressure ? "well or drain, or give its rate in wells" : "heater")}"
                    );
                }
            }
        }
    }
}
