using PoroHpc.Fem;
using PoroHpc.Formulas;
using PoroHpc.Meshes;
using PoroHpc.Models;

namespace PoroHpc.Physics;

/// <summary>
/// Warns of a <c>where</c> that the mesh does not follow. A cell or a facet is chosen whole, by its centroid. Two meshes may misplace
/// the edge alike, so comparing them does not show that error.
/// </summary>
internal static class CutCells
{
    // The samples lie this far from a corner, as a part of the way to the centroid.
    private const double Inset = 0.01;

    /// <summary>Collective.</summary>
    public static void Warn(Job job, Problem problem)
    {
        const string Advice = "The estimated errors leave that out, and may be far too small. Let the mesh follow it";
        (Mesh whole, MaterialMap map, Surfaces surfaces) = (problem.Whole.Mesh, problem.Whole.Materials, problem.Surfaces);
        foreach ((int m, Material material) in problem.Model.Materials.Index().Where(material => material.Item.Where is not null))
        {
            int[] cells = map.Candidates[m];
            (bool isCut, bool holds) = job.World.Together(() => Sample(material.Where!, whole.CornerCount, rule => new(whole, whole.Cells, cells, rule)));
            if (job.World.Any(isCut) || !job.World.Any(holds))
            {
                job.Warn($"{material.Key}.where cuts through cells, or misses them all. {Advice}");
            }
        }
        foreach ((int b, Boundary boundary) in surfaces.Boundaries.Index().Where(boundary => boundary.Item.Where is not null))
        {
            bool IsCut(IGrouping<int, Place> alike) =>
                Sample(
                    boundary.Where!,
                    alike.Key,
                    rule => new(problem.Mesh, surfaces.CornersOf(alike), [.. Enumerable.Range(0, alike.Count())], rule, [.. alike.Select(place => place.Patch.Cell)])
                ).IsCut;
            if (job.World.Any(job.World.Together(() => surfaces.Candidates[b].GroupBy(place => int.PopCount(place.Patch.Corners)).Any(IsCut))))
            {
                job.Warn($"{boundary.Key}.where cuts through facets. {Advice}");
            }
        }
    }

    // Whether it differs within any of some simplices, and whether it holds at any centroid.
    private static (bool IsCut, bool Holds) Sample(Formula where, int corners, Func<Quadrature, QuadraturePoints> pointsOf)
    {
        bool[] At(Func<int, double> barycentric) =>
            Array.ConvertAll(Evaluator.Evaluate(where, pointsOf(new Quadrature([[.. Enumerable.Range(0, corners).Select(barycentric)]], [1]))), value => value != 0);
        bool[] atCentroids = At(_ => 1.0 / corners);
        bool DiffersAt(int corner) => !At(a => Inset / corners + (a == corner ? 1 - Inset : 0)).SequenceEqual(atCentroids);
        return (Enumerable.Range(0, corners).Any(DiffersAt), atCentroids.Contains(true));
    }
}
