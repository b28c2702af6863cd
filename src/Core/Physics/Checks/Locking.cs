using PoroHpc.Models;

namespace PoroHpc.Physics;

/// <summary>
/// Warns of volumetric locking. Few piecewise linear displacements keep the volume of every cell, so with P1-P1 a nearly
/// incompressible skeleton comes out too stiff.
/// </summary>
internal static class Locking
{
    /// <summary>The Poisson ratio from which the error is twice that at 0.3. docs/verification.md has the figures.</summary>
    private const double SeriousRatio = 0.46;

    private const double RoundOff = 1e-12;

    /// <summary>Warns once for each material that is nearly incompressible in some cell. Collective.</summary>
    public static void Warn(Job job, Problem problem)
    {
        // Crossed squares have enough linear displacements that keep the area.
        if (problem.Discretization.DisplacementOrder > 1 || (problem.Discretization.IsCrossed && !problem.Model.IsAxisymmetric))
        {
            return;
        }
        double[] ratios = Array.ConvertAll(problem.Materials.CellsOf, cells => LargestRatio(problem.Materials, cells));
        job.World.Reduce(ratios, Reduction.Max);
        int[] locking = [.. Enumerable.Range(0, ratios.Length).Where(m => ratios[m] >= SeriousRatio - RoundOff)];
        if (locking.Length == 0 || ConfinedColumn.Is(job.World, problem))
        {
            return;
        }
        foreach (int m in locking)
        {
            Material material = problem.Model.Materials[m];
            bool uniform = Array.TrueForAll(material.Skeleton.Constants, constant => constant.IsConstant);
            job.Warn(
                $"{material.Key} has a Poisson ratio of {(uniform ? "" : "up to ")}{Words.Number(ratios[m], 8)}. "
                    + $"From {SeriousRatio} on, the element P1-P1 locks: displacements can come out far too small. "
                    + "Set discretization.element to P2-P1"
            );
        }
    }

    // The largest Poisson ratio ν = λ / (2(λ + μ)) in these cells.
    private static double LargestRatio(CellMaterials materials, int[] cells)
    {
        double largest = -1;
        foreach (int cell in cells)
        {
            double lambda = materials.Lambda[cell];
            largest = Math.Max(largest, lambda / (2 * (lambda + materials.Shear[cell])));
        }
        return largest;
    }
}
