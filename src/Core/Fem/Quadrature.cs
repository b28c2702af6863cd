namespace PoroHpc.Fem;

/// <summary>A rule on a simplex: barycentric points, and positive weights that sum to 1.</summary>
internal sealed record Quadrature(double[][] Points, double[] Weights)
{
    public int Count => Weights.Length;

    /// <summary>A rule that is exact for polynomials up to the degree.</summary>
    public static Quadrature Of(int dimension, int degree)
    {
        int corners = dimension + 1;
        if (degree <= 1)
        {
            return new([Repeat(1.0 / corners, corners)], [1]);
        }
        if (degree > 2)
        {
            return Collapsed(dimension, degree / 2 + 1);
        }

        // One point towards each corner.
        double near = (1 - 1 / Math.Sqrt(dimension + 2)) / corners;
        double[][] points = new double[corners][];
        for (int a = 0; a < corners; a++)
        {
            points[a] = Repeat(near, corners);
            points[a][a] = 1 - dimension * near;
        }
        return new(points, Repeat(1.0 / corners, corners));
    }

    // Stroud's conical product: the simplex is a cone over the one below, with Gauss-Jacobi points along its height.
    private static Quadrature Collapsed(int dimension, int count)
    {
        if (dimension == 0)
        {
            return new(
                [
                    [1],
                ],
                [1]
            );
        }
        Quadrature below = Collapsed(dimension - 1, count);
        double[][] points = new double[below.Count * count][];
        double[] weights = new double[points.Length];
        int n = 0;
        foreach ((double root, double[] vector) in Dense.Eigen(JacobiMatrix(count, dimension - 1), count))
        {
            double height = (1 + root) / 2;
            for (int k = 0; k < below.Count; k++, n++)
            {
                points[n] = [.. Array.ConvertAll(below.Points[k], lambda => lambda * (1 - height)), height];
                weights[n] = below.Weights[k] * vector[0] * vector[0];
            }
        }
        return new(points, weights);
    }

    // The three-term recurrence for the weight (1 - x)^a on [-1, 1], whose eigenpairs give the rule (Golub and Welsch).
    private static double[] JacobiMatrix(int count, double a)
    {
        double[] matrix = new double[count * count];
        matrix[0] = -a / (a + 2);
        for (int k = 1; k < count; k++)
        {
            double s = 2 * k + a;
            matrix[k * count + k] = -a * a / (s * (s + 2));
            double offDiagonal = 2 * k * (k + a) / (s * Math.Sqrt(s * s - 1));
            matrix[k * count + k - 1] = offDiagonal;
            matrix[(k - 1) * count + k] = offDiagonal;
        }
        return matrix;
    }

    private static double[] Repeat(double value, int count)
    {
        double[] values = new double[count];
        Array.Fill(values, value);
        return values;
    }
}
