using PoroHpc.Fem;
using PoroHpc.Formulas;
using PoroHpc.Meshes;
using PoroHpc.Models;

namespace PoroHpc.Physics;

/// <summary>
/// Warns of a jump that the mesh does not follow: the edge of a <c>where</c>, or one within a formula. Two meshes may misplace it
/// alike, so comparing them does not show that error.
/// </summary>
internal static class CutCells
{
    private const string Advice = "The estimated errors leave that out, and may be far too small. Let the mesh follow it";

    // So many samples lie on the way from a centroid to each corner, and the last is this part of the way short of it.
    private const int Samples = 32;
    private const double Inset = 0.01;

    // A value jumps if it changes by this part of its range, or of itself, from one sample to the next.
    private const double LeastJump = 0.05;

    /// <summary>Collective.</summary>
    public static void Warn(Job job, Problem problem)
    {
        (Model model, Mesh whole, Surfaces surfaces) = (problem.Model, problem.Whole.Mesh, problem.Surfaces);
        Simplices[] Cells(int[] cells) => [new(whole.CornerCount, rule => new(whole, whole.Cells, cells, rule))];
        Simplices[] Facets(Place[] places) =>
            [
                .. from place in places
                group place by int.PopCount(place.Patch.Corners) into alike
                select new Simplices(
                    alike.Key,
                    rule => new(problem.Mesh, surfaces.CornersOf(alike), [.. Enumerable.Range(0, alike.Count())], rule, [.. alike.Select(place => place.Patch.Cell)])
                ),
            ];
        void Check(string subject, IEnumerable<Expr> values, Func<Simplices[]> places, bool byRatio = false)
        {
            if (values.Select(value => FindJump(job.World, value, places(), byRatio)).FirstOrDefault(place => place is not null) is { } place)
            {
                job.WarnOnce(subject, $" at {place}. {Advice}");
            }
        }
        foreach ((Material material, int[] cells) in model.Materials.Zip(problem.Whole.Materials.Candidates))
        {
            // Permeabilities differ by decades, and the least of them may matter most.
            Check($"{material.Key} has a jump that cuts through cells", PartsThatMayJump(material.Properties), () => Cells(cells), byRatio: true);
            Check($"{material.Key}.where cuts through cells", Truth(material.Where), () => Cells(cells));
            if (material.Where is { } where && !job.World.Any(Evaluator.Evaluate(where, QuadraturePoints.Centroids(whole, cells)).Any(value => value != 0)))
            {
                job.WarnOnce($"{material.Key}.where cuts through cells", $", or misses them all. {Advice}");
            }
        }
        foreach ((int b, Boundary boundary) in surfaces.Boundaries.Index())
        {
            IEnumerable<Expr> data = boundary.Terms.SelectMany(term => term.Data).Select(formula => formula.Value);
            Check($"{boundary.Key} has a jump that cuts through facets", PartsThatMayJump(data), () => Facets(surfaces.PlacesOf[b]));
            Check($"{boundary.Key}.where cuts through facets", Truth(boundary.Where), () => Facets(surfaces.Candidates[b]));
        }
        Formula?[] inBody = [.. model.BodyForce, .. model.Source, .. model.InitialPressure ?? [], model.Heat?.Source, model.Heat?.InitialTemperature];
        foreach (Formula formula in inBody.OfType<Formula>())
        {
            Check($"{formula.Key} has a jump that cuts through cells", PartsThatMayJump([formula.Value]), () => Cells([.. Enumerable.Range(0, whole.CellCount)]));
        }
    }

    // The largest parts that depend on position alone. A jump that moves is left out, since no two meshes misplace it alike for long.
    private static List<Expr> PartsThatMayJump(IEnumerable<Expr> values) =>
        Expr.Walk(values, node => node.Dependence != Dependence.Space)
            .FindAll(part => part.Dependence == Dependence.Space && Expr.Walk([part]).Exists(node => Operations.IsStep(node.Operation)));

    private static Expr[] Truth(Formula? where) => where is null ? [] : [Expr.If(where.Value, 1, 0)];

    // Where the largest jump is, in words; or null.
    private static string? FindJump(Communicator world, Expr value, Simplices[] places, bool byRatio)
    {
        (double jump, string place, double low, double high) = (0, "", double.PositiveInfinity, double.NegativeInfinity);
        double[] before = new double[Evaluator.Batch];
        foreach ((int corners, Func<Quadrature, QuadraturePoints> pointsOf) in places)
        {
            QuadraturePoints points = pointsOf(Rays(corners));
            var evaluator = new Evaluator([new Formula(value, "")], points);
            for (int batch = 0; batch * Evaluator.Batch < points.Count; batch++)
            {
                // A formula need not be finite where the run never asks for it.
                evaluator.RunUnchecked(batch * Evaluator.Batch);
                for (int i = 0; i < points.Block(batch / (corners * Samples)).Length; i++)
                {
                    double here = evaluator[0][i];
                    double step = Math.Abs(here - before[i]) / (byRatio ? Math.Max(Math.Abs(here), Math.Abs(before[i])) : 1);
                    if (batch % Samples > 0 && step > jump)
                    {
                        (jump, place) = (step, points.Describe(batch * Evaluator.Batch + i));
                    }
                    (low, high, before[i]) = (double.MinNumber(low, here), double.MaxNumber(high, here), here);
                }
            }
        }
        Span<double> largest = [jump, -low, high];
        world.Reduce(largest, Reduction.Max);
        double scale = byRatio ? 1 : Math.Max(0, largest[1] + largest[2]);
        return largest[0] > LeastJump * scale ? world.Broadcast(place, (int)world.Reduce(jump == largest[0] ? world.Rank : 0L, Reduction.Max)) : null;
    }

    private static Quadrature Rays(int corners)
    {
        double[] Point(int corner, double part) => [.. Enumerable.Range(0, corners).Select(a => (1 - part) / corners + (a == corner ? part : 0))];
        double[][] points = [.. Enumerable.Range(0, corners * Samples).Select(q => Point(q / Samples, (1 - Inset) * (q % Samples) / (Samples - 1)))];
        return new Quadrature(points, new double[points.Length]);
    }

    private sealed record Simplices(int Corners, Func<Quadrature, QuadraturePoints> PointsOf);
}
