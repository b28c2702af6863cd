using System.Runtime.CompilerServices;
using PoroHpc.Meshes;

namespace PoroHpc.Physics;

/// <summary>The mass matrices of the pressure space: the storage C, and the fixed-stress term L.</summary>
internal static class StorageOperator
{
    /// <summary>θ in L = θ α²/K mass. Sweeps converge for any θ ≥ 1/2.</summary>
    public const double FixedStressWeight = 0.75;

    // C gets (1/M + this α²/K)(lumped mass - mass), which stops P1-P1 from oscillating when the step is small against h².
    private const double StabilizationWeight = 1.5;

    /// <summary>The values of <paramref name="storage"/> C + <paramref name="theta"/> α²/K mass.</summary>
    [MethodImpl(Kernel.Hot)]
    public static double[] Assemble(Problem problem, double storage, double theta)
    {
        (Mesh mesh, CellMaterials materials) = (problem.Mesh, problem.Materials);
        bool stabilized = problem.Discretization is { Stabilize: true, DisplacementOrder: 1 };
        int perCell = Simplex.EdgeCount(mesh.Dimension);
        double[] ofEdge = new double[mesh.Edges.Count],
            rowSums = Lumped(problem, 0, storage, theta);
        double share = 1.0 / (mesh.CornerCount * (mesh.CornerCount + 1));
        for (int cell = 0; cell < mesh.CellCount; cell++)
        {
            double compliance = materials.Compliance(cell);
            double weight =
                share
                * problem.Geometry.Volumes[cell]
                * (
                    theta * compliance
                    + storage * (stabilized ? -StabilizationWeight * compliance : materials.Storage[cell])
                );
            foreach (int edge in mesh.Edges.OfCell.AsSpan(cell * perCell, perCell))
            {
                ofEdge[edge] += weight;
            }
        }
        Graph pattern = problem.Pressure.Neighbours;
        double[] values = Session.LargeArray<double>(pattern.Start[^1]);
        for (int row = 0; row < pattern.Rows; row++)
        {
            for (int k = pattern.Start[row]; k < pattern.Start[row + 1]; k++)
            {
                rowSums[row] -= values[k] = mesh.Edges.OfEntry[k] is var edge and >= 0 ? ofEdge[edge] : 0;
            }
            values[pattern.Find(row, row)] = rowSums[row];
        }
        return values;
    }

    /// <summary>result = offset + K p, for assembled values K and a pressure with current ghosts. It spares PETSc a copy of them.</summary>
    [MethodImpl(Kernel.Hot)]
    public static void Apply(
        Problem problem,
        double[] values,
        ReadOnlySpan<double> pressure,
        ReadOnlySpan<double> offset,
        Span<double> result
    )
    {
        Graph pattern = problem.Pressure.Neighbours;
        for (int row = 0; row < result.Length; row++)
        {
            ReadOnlySpan<int> columns = pattern[row];
            ReadOnlySpan<double> entries = values.AsSpan(pattern.Start[row], columns.Length);
            double sum = offset[row];
            for (int k = 0; k < columns.Length; k++)
            {
                sum += entries[k] * pressure[columns[k]];
            }
            result[row] = sum;
        }
    }

    /// <summary>For each owned vertex, its share of ∫ (<paramref name="volume"/> + <paramref name="storage"/>/M + <paramref name="theta"/> α²/K).</summary>
    [MethodImpl(Kernel.Hot)]
    public static double[] Lumped(Problem problem, double volume, double storage, double theta)
    {
        double[] sums = new double[problem.Mesh.OwnedVertices];
        for (int cell = 0; cell < problem.Mesh.CellCount; cell++)
        {
            double share =
                problem.Geometry.Volumes[cell]
                / problem.Mesh.CornerCount
                * (volume + storage * problem.Materials.Storage[cell] + theta * problem.Materials.Compliance(cell));
            foreach (int vertex in problem.Mesh.Corners(cell))
            {
                if (vertex < sums.Length)
                {
                    sums[vertex] += share;
                }
            }
        }
        return sums;
    }
}
