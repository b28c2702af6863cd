using System.Runtime.CompilerServices;
using PoroHpc.Elements;
using PoroHpc.Meshes;

namespace PoroHpc.Physics;

/// <summary>D, from d(u, q) = ∫ α div u q: a row for each pressure unknown.</summary>
internal static class DivergenceOperator
{
    public static (MatPattern Pattern, Scratch Values) Assemble(Problem problem)
    {
        Graph rows = problem.Displacement.NeighboursOf(problem.Pressure);
        MatPattern pattern = problem.Displacement.PatternOf(rows, 1);
        var values = new Scratch(pattern.ValueCount);
        Action<Problem, Graph, Span<double>> add = problem.Mesh.Dimension == 2 ? Add<Plane> : Add<Solid>;
        add(problem, rows, values.Values);
        return (pattern, values);
    }

    [MethodImpl(Kernel.Hot)]
    private static void Add<T>(Problem problem, Graph rows, Span<double> values)
        where T : struct, IDimension
    {
        Basis basis = problem.Displacement.Basis;
        (int[] first, int[] second, double[] means) = Means(basis);
        Span<double> gradients = stackalloc double[12];
        for (int cell = 0; cell < problem.Mesh.CellCount; cell++)
        {
            problem.Geometry.Gradients<T>(cell, gradients);
            double weight = problem.Materials.Biot[cell] * problem.Geometry.Volumes[cell];
            ReadOnlySpan<int> vertices = problem.Mesh.Corners(cell),
                nodes = problem.Displacement.NodesOf(cell);
            for (int m = 0; m < vertices.Length; m++)
            {
                for (int n = 0; n < nodes.Length && vertices[m] < rows.Rows; n++)
                {
                    Span<double> block = values.Slice(rows.Find(vertices[m], nodes[n]) * T.Value, T.Value);
                    int k = 2 * (m * nodes.Length + n);
                    for (int i = 0; i < T.Value; i++)
                    {
                        block[i] +=
                            weight
                            * (
                                means[k] * gradients[first[n] * T.Value + i]
                                + means[k + 1] * gradients[second[n] * T.Value + i]
                            );
                    }
                }
            }
        }
    }

    // A basis function depends on two barycentric coordinates at most. Gives those, and the means of λ_m ∂N_n/∂λ for both.
    private static (int[] First, int[] Second, double[] Means) Means(Basis basis)
    {
        int corners = basis.Dimension + 1;
        int[] first = new int[basis.Count],
            second = new int[basis.Count];
        double[] means = new double[2 * corners * basis.Count];
        var rule = Quadrature.Of(basis.Dimension, basis.Order);
        for (int n = 0; n < basis.Count; n++)
        {
            int support = Simplex.Support(basis.Dimension, n);
            (first[n], second[n]) = (int.TrailingZeroCount(support), int.Log2(support));
            for (int k = 0; k < rule.Count * corners; k++)
            {
                (int q, int m) = Math.DivRem(k, corners);
                double[] derivatives = basis.Derivatives(rule.Points[q]);
                double weight = rule.Weights[q] * rule.Points[q][m];
                means[2 * (m * basis.Count + n)] += weight * derivatives[n * corners + first[n]];
                means[2 * (m * basis.Count + n) + 1] += n < corners ? 0 : weight * derivatives[n * corners + second[n]];
            }
        }
        return (first, second, means);
    }
}
