namespace PoroHpc.Meshes;

/// <summary>The reference triangle and tetrahedron, and measures of real ones.</summary>
internal static class Simplex
{
    /// <summary>The corner pairs of the edges in VTK's order. A triangle has the first three.</summary>
    public static ReadOnlySpan<int> EdgeCorners => [0, 1, 1, 2, 0, 2, 0, 3, 1, 3, 2, 3];

    public static int EdgeCount(int dimension) => dimension * (dimension + 1) / 2;

    /// <summary>The corners that a node lies between, as bits. Nodes are the corners, then the edges' midpoints.</summary>
    public static int Support(int dimension, int node) =>
        node <= dimension
            ? 1 << node
            : (1 << EdgeCorners[2 * (node - dimension - 1)]) | (1 << EdgeCorners[2 * (node - dimension - 1) + 1]);

    /// <summary>A node's barycentric coordinate for a corner: 0, 1/2 or 1.</summary>
    public static double Weight(int dimension, int node, int corner) => (Support(dimension, node) >> corner & 1) * (node <= dimension ? 1 : 0.5);

    /// <summary>The corners of the facet opposite a corner, as bits.</summary>
    public static int Facet(int dimension, int opposite) => ((2 << dimension) - 1) ^ (1 << opposite);

    /// <summary>The signed volume, times 2 for a triangle and 6 for a tetrahedron.</summary>
    public static double Determinant(double[] coordinates, ReadOnlySpan<int> corners)
    {
        int d = corners.Length - 1;
        Span<double> e = [0, 0, 0, 0, 0, 0, 0, 0, 1];
        for (int a = 0; a < d; a++)
        {
            for (int i = 0; i < d; i++)
            {
                e[3 * a + i] = coordinates[corners[a + 1] * d + i] - coordinates[corners[0] * d + i];
            }
        }
        return e[0] * (e[4] * e[8] - e[5] * e[7])
            - e[1] * (e[3] * e[8] - e[5] * e[6])
            + e[2] * (e[3] * e[7] - e[4] * e[6]);
    }

    public static double SquaredDistance(double[] coordinates, int dimension, int a, int b)
    {
        double sum = 0;
        for (int i = 0; i < dimension; i++)
        {
            double difference = coordinates[a * dimension + i] - coordinates[b * dimension + i];
            sum += difference * difference;
        }
        return sum;
    }

    public static (double[] Low, double[] High) Bounds(ReadOnlySpan<double> coordinates, int dimension)
    {
        double[] low = new double[dimension];
        double[] high = new double[dimension];
        Array.Fill(low, double.PositiveInfinity);
        Array.Fill(high, double.NegativeInfinity);
        for (int k = 0; k < coordinates.Length; k += dimension)
        {
            for (int i = 0; i < dimension; i++)
            {
                (low[i], high[i]) = (Math.Min(low[i], coordinates[k + i]), Math.Max(high[i], coordinates[k + i]));
            }
        }
        return (low, high);
    }
}
