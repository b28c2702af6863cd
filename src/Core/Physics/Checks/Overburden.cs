using PoroHpc.Fem;
using PoroHpc.Formulas;
using PoroHpc.Models;

namespace PoroHpc.Physics;

/// <summary>
/// Finds a load that has probably always been there, but arrives at t = 0 by default. The sign is a pore pressure on the loaded
/// face: something, such as ground or water above the mesh, must have held it in before the start.
/// </summary>
internal static class Overburden
{
    // A pore pressure below this fraction of the load is no such sign.
    private const double LeastPressure = 0.1;

    /// <summary>Whether the weight has settled, and the case does not say whether the loads have.</summary>
    public static bool MayBeIn(Model model) =>
        model is { Gravity: not null, InitialStress: null, SaysWhenLoadsArrive: false };

    /// <summary>Warns of the first such load. Collective.</summary>
    public static void Warn(Job job, Problem problem, ReadOnlyField initialPressure)
    {
        Boundary[] entries = problem.Model.Boundaries;
        double[] sums = job.World.Together(() =>
            Enumerable.Range(0, entries.Length).SelectMany(b => Integrals(problem, b, initialPressure)).ToArray()
        );
        job.World.Reduce(sums, Reduction.Sum);
        foreach ((Boundary entry, double[] integrals) in entries.Zip(sums.Chunk(3)))
        {
            (double area, double pressure, double load) = (integrals[0], integrals[1], integrals[2]);
            load += entry.Find<Plate>() is { } plate && area > 0 ? Math.Abs(new TimeFunction(plate.Force).At(0)) : 0;
            if (load > 0 && pressure > LeastPressure * load)
            {
                job.Warn(
                    $"{entry.Key} loads its face from t = 0, but the weight has settled without that load, under a pore pressure of "
                        + $"{Words.Number(pressure / area, 3)} on that face. If it stands for ground or water that has long been "
                        + "there, set initial.loads to settled. If it is new, set initial.loads to sudden"
                );
                return;
            }
        }
    }

    // ∫ 1, ∫ p and ∫ |load| over this rank's facets of an entry that are loaded at t = 0.
    private static double[] Integrals(Problem problem, int b, ReadOnlyField pressure)
    {
        Boundary entry = problem.Model.Boundaries[b];
        bool hasPlate = entry.Find<Plate>() is not null;
        Formula[] loads = [.. entry.TermsOf(FieldKind.Displacement).Where(term => term.IsLoad).SelectMany(term => term.Data)];
        var centre = Quadrature.Of(problem.Mesh.Dimension - 1, 1);
        double[] integrals = new double[3];
        foreach (FacetSet set in hasPlate || loads.Length > 0 ? problem.Surfaces.FacetSets(b, problem.Scalars, problem.Geometry) : [])
        {
            QuadraturePoints points = set.Domain.Points(centre);
            double[][] components = Array.ConvertAll(loads, load => Evaluator.Evaluate(load, points));
            foreach ((int n, Place facet) in set.Facets.Index())
            {
                int[] vertices = problem.Mesh.VerticesOf(facet.Patch);
                double load = components.Sum(component => Math.Abs(component[points.IndexOf(n, 0)]));
                double area = load > 0 || hasPlate ? problem.Geometry.SurfaceArea(facet.Patch) : 0;
                foreach (int vertex in vertices.Where(vertex => vertex < problem.Mesh.OwnedVertices))
                {
                    Rows.Add(integrals, area / vertices.Length, [1, problem.Pores.MeanAt(pressure.Local, vertex), load]);
                }
            }
        }
        return integrals;
    }
}
