using System.Runtime.CompilerServices;
using PoroHpc.Fem;
using PoroHpc.Meshes;
using PoroHpc.Models;

namespace PoroHpc.Physics;

/// <summary>
/// The matrices of ∫ coefficient p q for one value at each vertex, such as a single network's storage C and fixed-stress
/// term L. All values are on the vertices' pattern.
/// </summary>
internal static class MassMatrices
{
    /// <summary>θ in L = ∫ θ α²/K p q. Fixed-stress sweeps converge for any θ ≥ 1/2.</summary>
    public const double FixedStressWeight = 0.75;

    /// <summary>C = ∫ 1/M p q, with the P1-P1 stabilisation if it is on.</summary>
    public static double[] Storage(Problem problem)
    {
        CellMaterials materials = problem.Materials;
        CellCoefficient storage = materials.Fluids[0].Storage;
        bool stabilized = problem.Discretization.IsStabilized;
        return Mass(
            problem,
            cell => storage[cell],
            stabilized ? cell => materials.Storativity(0, cell).Stabilization : null
        );
    }

    /// <summary>L = ∫ θ α²/K p q, the fluid that the skeleton is expected to take up while the displacement lags.</summary>
    public static double[] FixedStress(Problem problem) =>
        Mass(problem, cell => FixedStressWeight * problem.Materials.Compliance(0, cell));

    /// <summary>∫ coefficient p q, or its row sums on the diagonal.</summary>
    public static double[] Of(Problem problem, CellCoefficient coefficient, bool isLumped) =>
        Mass(problem, cell => coefficient[cell], isLumped ? cell => coefficient[cell] : null);

    /// <summary>owned += factor · values · x, for an x with current ghosts. It spares PETSc a copy of the values.</summary>
    [MethodImpl(Kernel.Hot)]
    public static void MultiplyAdd(
        Problem problem,
        double[] values,
        double factor,
        ReadOnlySpan<double> withGhosts,
        Span<double> owned
    )
    {
        Graph pattern = problem.Scalars.Neighbours;
        for (int row = 0; row < owned.Length; row++)
        {
            ReadOnlySpan<int> columns = pattern[row];
            ReadOnlySpan<double> entries = values.AsSpan(pattern.Start[row], columns.Length);
            Cache.PrefetchAhead(in columns[0]);
            Cache.PrefetchAhead(in entries[0]);
            Cache.PrefetchAhead(in entries[entries.Length / 2]);
            double sum = 0;
            for (int k = 0; k < columns.Length; k++)
            {
                sum += entries[k] * withGhosts[columns[k]];
            }
            owned[row] += factor * sum;
        }
    }

    // mass(coefficient) + lumped(stabilization) − mass(stabilization). The last two cancel in the row sums, so the
    // stabilisation enters off the diagonal only, and the diagonal is whatever completes each row's sum.
    [MethodImpl(Kernel.Hot)]
    private static double[] Mass(
        Problem problem,
        Func<int, double> coefficient,
        Func<int, double>? stabilization = null
    )
    {
        double[] rowSums = problem.Geometry.Lumped(coefficient);
        double[] edgeEntries = EdgeEntries(
            problem,
            stabilization is null ? coefficient : Difference(coefficient, stabilization)
        );
        Graph pattern = problem.Scalars.Neighbours;
        int[] edgeOfEntry = problem.Mesh.Edges.OfEntry;
        double[] values = Session.LargeArray<double>(pattern.Start[^1]);
        for (int row = 0; row < pattern.Rows; row++)
        {
            double diagonal = rowSums[row];
            for (int k = pattern.Start[row]; k < pattern.Start[row + 1]; k++)
            {
                if (edgeOfEntry[k] >= 0)
                {
                    values[k] = edgeEntries[edgeOfEntry[k]];
                    diagonal -= values[k];
                }
            }
            values[pattern.Find(row, row)] = diagonal;
        }
        return values;
    }

    private static Func<int, double> Difference(Func<int, double> a, Func<int, double> b) => cell => a(cell) - b(cell);

    /// <summary>∫ coefficient N_a N_b for the ends a and b of each edge.</summary>
    [MethodImpl(Kernel.Hot)]
    public static double[] EdgeEntries(Problem problem, Func<int, double> coefficient)
    {
        int edgesPerCell = Simplex.EdgeCount(problem.Mesh.Dimension);
        Edges edges = problem.Mesh.Edges;
        double[] entries = new double[edges.Count];
        bool isAxisymmetric = problem.Model.IsAxisymmetric;
        for (int cell = 0; cell < problem.Mesh.CellCount; cell++)
        {
            double entry = PlainEntry(problem, cell) * coefficient(cell);
            for (int e = 0; e < edgesPerCell; e++)
            {
                entries[edges.OfCell[cell * edgesPerCell + e]] += isAxisymmetric
                    ? entry * RingFactor(problem, cell, e)
                    : entry;
            }
        }
        return entries;
    }

    /// <summary>∫ N_a N_b over one cell, for the ends of one of its edges.</summary>
    [MethodImpl(Kernel.Inline)]
    public static double EdgeEntry(Problem problem, int cell, int edge) =>
        PlainEntry(problem, cell) * (problem.Model.IsAxisymmetric ? RingFactor(problem, cell, edge) : 1);

    // On a simplex, ∫ N_a N_b = volume/((d + 1)(d + 2)).
    [MethodImpl(Kernel.Inline)]
    private static double PlainEntry(Problem problem, int cell) =>
        (problem.Mesh.Dimension == 2 ? 1.0 / 12 : 1.0 / 20) * problem.Geometry.Volumes[cell];

    // What the weight 2πr makes of an edge's entry, against the same weight at the centroid.
    private static double RingFactor(Problem problem, int cell, int edge)
    {
        int a = problem.Mesh.Corners(cell)[Simplex.EdgeCorners[2 * edge]];
        int b = problem.Mesh.Corners(cell)[Simplex.EdgeCorners[2 * edge + 1]];
        return (3 + problem.Geometry.RelativeRadius(cell, a) + problem.Geometry.RelativeRadius(cell, b)) / 5;
    }
}
