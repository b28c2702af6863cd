using PoroHpc.Meshes;

namespace PoroHpc.Fem;

/// <summary>
/// The Lagrange functions of order 1 or 2 on a simplex. A point is given by its barycentric coordinates λ₀ to λ_d, of
/// which all but the first are the coordinates ξ of the reference simplex.
/// </summary>
internal sealed record Basis(int Dimension, int Order)
{
    /// <summary>The number of functions: one for each corner, and for order 2 then one for each edge.</summary>
    public int Count { get; } = Dimension + 1 + (Order - 1) * Simplex.EdgeCount(Dimension);

    private int CornerCount => Dimension + 1;

    public void Values(ReadOnlySpan<double> point, Span<double> values)
    {
        for (int a = 0; a < CornerCount; a++)
        {
            values[a] = Order == 1 ? point[a] : point[a] * (2 * point[a] - 1);
        }
        for (int edge = 0; edge < Count - CornerCount; edge++)
        {
            (int a, int b) = Ends(edge);
            values[CornerCount + edge] = 4 * point[a] * point[b];
        }
    }

    public double[] Values(double[] point)
    {
        double[] values = new double[Count];
        Values(point, values);
        return values;
    }

    public BasisPoint At(double[] point) => new(point, Values(point), ReferenceGradients(point));

    /// <summary>Each function's gradient ∂N/∂ξ on the reference simplex.</summary>
    public Vector3[] ReferenceGradients(double[] point)
    {
        var gradients = new Vector3[Count];
        for (int a = 0; a < CornerCount; a++)
        {
            gradients[a] = (Order == 1 ? 1 : 4 * point[a] - 1) * GradLambda(a);
        }
        for (int edge = 0; edge < Count - CornerCount; edge++)
        {
            (int a, int b) = Ends(edge);
            gradients[CornerCount + edge] = 4 * (point[b] * GradLambda(a) + point[a] * GradLambda(b));
        }
        return gradients;
    }

    private static (int, int) Ends(int edge) => (Simplex.EdgeCorners[2 * edge], Simplex.EdgeCorners[2 * edge + 1]);

    private Vector3 GradLambda(int corner) =>
        corner > 0 ? Vector3.Unit(corner - 1) : new(-1, Dimension > 1 ? -1 : 0, Dimension > 2 ? -1 : 0);
}

/// <summary>A point of the reference simplex, with each basis function's value N and gradient ∂N/∂ξ there.</summary>
internal sealed record BasisPoint(double[] Barycentric, double[] Values, Vector3[] Gradients);
