using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using PoroHpc.Elements;
using PoroHpc.Meshes;
using Lanes = System.Numerics.Vector<double>;

namespace PoroHpc.Physics;

/// <summary>The values of A, from a(u, v) = ∫ 2μ ε(u):ε(v) + λ div u div v, on the displacement space's pattern.</summary>
internal static class ElasticityOperator
{
    public static Scratch Assemble(Problem problem)
    {
        var values = new Scratch(problem.Displacement.Pattern.ValueCount);
        Action<Problem, Span<double>> add = problem.Mesh.Dimension == 2 ? Add<Plane> : Add<Solid>;
        add(problem, values.Values);
        return values;
    }

    // Each vector lane is a cell. The block of two nodes is a fixed combination of the blocks of two corners.
    [MethodImpl(Kernel.Hot)]
    private static void Add<T>(Problem problem, Span<double> values)
        where T : struct, IDimension
    {
        int d = T.Value,
            dd = T.Value * T.Value,
            corners = T.Value + 1,
            width = Lanes.Count;
        Space space = problem.Displacement;
        Graph pattern = space.Neighbours;
        int count = space.Basis.Count,
            owned = space.Numbering.OwnedCount;
        double[] combinations = Combinations(space.Basis);
        Span<double> gradients = stackalloc double[12];
        Span<Lanes> inputs = stackalloc Lanes[corners * d + 2],
            ofCorners = stackalloc Lanes[corners * corners * dd];
        Span<Lanes> ofNodes = count == corners ? ofCorners : stackalloc Lanes[count * count * dd];
        Span<double> inputLanes = MemoryMarshal.Cast<Lanes, double>(inputs),
            blockLanes = MemoryMarshal.Cast<Lanes, double>(ofNodes);
        for (int first = 0; first < problem.Mesh.CellCount; first += width)
        {
            int lanes = Math.Min(width, problem.Mesh.CellCount - first);
            for (int lane = 0, cell = first; lane < lanes; lane++, cell++)
            {
                problem.Geometry.Gradients<T>(cell, gradients);
                for (int k = 0; k < corners * d; k++)
                {
                    inputLanes[k * width + lane] = gradients[k];
                }
                inputLanes[corners * d * width + lane] =
                    problem.Geometry.Volumes[cell] * problem.Materials.Lambda[cell];
                inputLanes[(corners * d + 1) * width + lane] =
                    problem.Geometry.Volumes[cell] * problem.Materials.Shear[cell];
            }
            CornerBlocks<T>(inputs, inputs[^2], inputs[^1], ofCorners);
            if (count > corners)
            {
                Combine(combinations, ofCorners, dd, ofNodes);
            }
            for (int lane = 0; lane < lanes; lane++)
            {
                ReadOnlySpan<int> nodes = space.NodesOf(first + lane);
                for (int m = 0; m < count; m++)
                {
                    for (int n = 0; n < count && nodes[m] < owned; n++)
                    {
                        Span<double> block = values.Slice(pattern.Find(nodes[m], nodes[n]) * dd, dd);
                        ReadOnlySpan<double> source = blockLanes.Slice(
                            (m * count + n) * dd * width + lane,
                            (dd - 1) * width + 1
                        );
                        for (int j = 0; j < T.Value; j++)
                        {
                            for (int i = 0; i < T.Value; i++)
                            {
                                block[j * T.Value + i] += source[(j * T.Value + i) * Lanes.Count];
                            }
                        }
                    }
                }
            }
        }
    }

    [MethodImpl(Kernel.Hot)]
    private static void CornerBlocks<T>(ReadOnlySpan<Lanes> gradients, Lanes lambda, Lanes mu, Span<Lanes> blocks)
        where T : struct, IDimension
    {
        for (int a = 0, k = 0; a <= T.Value; a++)
        {
            for (int b = 0; b <= T.Value; b++)
            {
                ReadOnlySpan<Lanes> v = gradients.Slice(a * T.Value, T.Value),
                    u = gradients.Slice(b * T.Value, T.Value);
                Lanes dot = Lanes.Zero;
                for (int i = 0; i < T.Value; i++)
                {
                    dot += v[i] * u[i];
                }
                for (int j = 0; j < T.Value; j++)
                {
                    for (int i = 0; i < T.Value; i++)
                    {
                        blocks[k++] = lambda * v[i] * u[j] + mu * (v[j] * u[i] + (i == j ? dot : Lanes.Zero));
                    }
                }
            }
        }
    }

    [MethodImpl(Kernel.Hot)]
    private static void Combine(double[] combinations, ReadOnlySpan<Lanes> ofCorners, int size, Span<Lanes> ofNodes)
    {
        ofNodes.Clear();
        for (int to = 0, k = 0; to < ofNodes.Length; to += size)
        {
            for (int from = 0; from < ofCorners.Length; from += size, k++)
            {
                for (int i = 0; i < size && combinations[k] != 0; i++)
                {
                    ofNodes[to + i] += combinations[k] * ofCorners[from + i];
                }
            }
        }
    }

    // The mean of ∂N_m/∂λ_a ∂N_n/∂λ_b over a cell, indexed by m, n, a, b.
    private static double[] Combinations(Basis basis)
    {
        int corners = basis.Dimension + 1;
        var rule = Quadrature.Of(basis.Dimension, 2 * basis.Order - 2);
        double[] means = new double[basis.Count * basis.Count * corners * corners];
        for (int q = 0; q < rule.Count; q++)
        {
            double[] derivatives = basis.Derivatives(rule.Points[q]);
            for (int k = 0; k < means.Length; k++)
            {
                (int pair, int ab) = Math.DivRem(k, corners * corners);
                means[k] +=
                    rule.Weights[q]
                    * derivatives[pair / basis.Count * corners + ab / corners]
                    * derivatives[pair % basis.Count * corners + ab % corners];
            }
        }
        return means;
    }
}
