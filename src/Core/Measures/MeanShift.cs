using System.Runtime.CompilerServices;
using PoroHpc.Fem;
using PoroHpc.Meshes;

namespace PoroHpc.Measures;

/// <summary>
/// Moves the means of cell values to the vertices. The mean m over the cells around a vertex x belongs at their centre c,
/// which on a boundary lies well inside the body. The value at the vertex is m + g · (x − c), where the gradient g is
/// fitted to the means of the neighbours of the same material. That is exact for a linear field.
/// </summary>
internal sealed class MeanShift
{
    // In a layer that is one cell thick the fit has too little to go by. It shows by large weights, and the mean then stays.
    private const double MostWeight = 4;

    private readonly Graph _neighbours;

    // For each owned vertex and each of its neighbours, the weight of the difference of their means.
    private readonly double[] _weights;

    /// <param name="materials">For each local vertex, as are the centres.</param>
    public MeanShift(Space linear, int[] materials, Vector3[] centres)
    {
        _neighbours = linear.Neighbours;
        _weights = new double[_neighbours.Items.Length];
        for (int vertex = 0; vertex < _neighbours.Rows; vertex++)
        {
            Fit(linear.Mesh, vertex, materials, centres);
        }
    }

    /// <param name="means"><paramref name="width"/> values for each local vertex.</param>
    /// <param name="values">The same for each owned vertex.</param>
    [MethodImpl(Kernel.Hot)]
    public void Apply(ReadOnlySpan<double> means, Span<double> values, int width)
    {
        for (int vertex = 0; vertex < _neighbours.Rows; vertex++)
        {
            for (int i = 0; i < width; i++)
            {
                double mean = means[vertex * width + i];
                double shift = 0;
                for (int k = _neighbours.Start[vertex]; k < _neighbours.Start[vertex + 1]; k++)
                {
                    shift += _weights[k] * (means[_neighbours.Items[k] * width + i] - mean);
                }
                values[vertex * width + i] = mean + shift;
            }
        }
    }

    // Least squares: with the offsets d of the neighbours' centres, a neighbour's weight is d · (Σ d ⊗ d)⁻¹ (x − c).
    private void Fit(Mesh mesh, int vertex, int[] materials, Vector3[] centres)
    {
        ReadOnlySpan<int> neighbours = _neighbours[vertex];
        Vector3 Offset(int other) => materials[other] == materials[vertex] ? centres[other] - centres[vertex] : default;
        Tensor normal = mesh.Dimension == 2 ? new Tensor(default, default, Vector3.Unit(2)) : default;
        foreach (int other in neighbours)
        {
            normal += Tensor.Outer(Offset(other), Offset(other));
        }
        Vector3 direction = Solve(normal, mesh.Point(vertex) - centres[vertex]);
        Span<double> weights = _weights.AsSpan(_neighbours.Start[vertex], neighbours.Length);
        double total = 0;
        for (int k = 0; k < neighbours.Length; k++)
        {
            weights[k] = Offset(neighbours[k]) * direction;
            total += Math.Abs(weights[k]);
        }
        if (!(total <= MostWeight))
        {
            weights.Clear();
        }
    }

    // Cramer's rule for a symmetric matrix. One that is singular to round-off gives NaN.
    private static Vector3 Solve(in Tensor a, Vector3 b)
    {
        var adjugate = new Tensor(a.Y.Cross(a.Z), a.Z.Cross(a.X), a.X.Cross(a.Y));
        double determinant = a.X * adjugate.X;
        bool isRegular = determinant > 1e-10 * a.X.X * a.Y.Y * a.Z.Z;
        return (isRegular ? 1 / determinant : double.NaN) * (adjugate * b);
    }
}
