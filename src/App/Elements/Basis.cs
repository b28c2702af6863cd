using PoroHpc.Meshes;

namespace PoroHpc.Elements;

/// <summary>Lagrange functions of order 1 or 2 on a simplex, in barycentric coordinates.</summary>
internal sealed record Basis(int Dimension, int Order)
{
    /// <summary>The corners, and for order 2 then the edges.</summary>
    public int Count { get; } = Dimension + 1 + (Order - 1) * Simplex.EdgeCount(Dimension);

    public void Values(ReadOnlySpan<double> point, Span<double> values)
    {
        for (int a = 0; a <= Dimension; a++)
        {
            values[a] = Order == 1 ? point[a] : point[a] * (2 * point[a] - 1);
        }
        for (int n = Dimension + 1, e = 0; n < Count; n++, e += 2)
        {
            values[n] = 4 * point[Simplex.EdgeCorners[e]] * point[Simplex.EdgeCorners[e + 1]];
        }
    }

    public double[] Values(double[] point)
    {
        double[] values = new double[Count];
        Values(point, values);
        return values;
    }

    /// <summary>For each function, its derivative by each barycentric coordinate.</summary>
    public double[] Derivatives(double[] point)
    {
        int corners = Dimension + 1;
        double[] derivatives = new double[Count * corners];
        for (int a = 0; a < corners; a++)
        {
            derivatives[a * corners + a] = Order == 1 ? 1 : 4 * point[a] - 1;
        }
        for (int n = corners, e = 0; n < Count; n++, e += 2)
        {
            (int a, int b) = (Simplex.EdgeCorners[e], Simplex.EdgeCorners[e + 1]);
            (derivatives[n * corners + a], derivatives[n * corners + b]) = (4 * point[b], 4 * point[a]);
        }
        return derivatives;
    }
}
