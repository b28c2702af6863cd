namespace PoroHpc.Common;

/// <summary>Linear algebra on matrices of a few rows.</summary>
internal static class Dense
{
    /// <summary>block += factor a bᵀ</summary>
    public static void AddOuterProduct(Span<double> block, double factor, double[] a, double[] b)
    {
        for (int i = 0; i < a.Length; i++)
        {
            for (int j = 0; j < b.Length; j++)
            {
                block[i * b.Length + j] += factor * (a[i] * b[j]);
            }
        }
    }

    /// <summary>The eigenvalues of a symmetric matrix, ascending, each with its unit vector. Jacobi's method.</summary>
    public static (double Value, double[] Vector)[] Eigen(ReadOnlySpan<double> matrix, int n)
    {
        double[] a = matrix[..(n * n)].ToArray();
        double[] v = new double[n * n];
        for (int i = 0; i < n; i++)
        {
            v[i * n + i] = 1;
        }
        for (bool changed = true; changed;)
        {
            changed = false;
            for (int p = 0; p < n; p++)
            {
                for (int q = p + 1; q < n; q++)
                {
                    if (Math.Abs(a[p * n + q]) > 1e-15 * (Math.Abs(a[p * n + p]) + Math.Abs(a[q * n + q])))
                    {
                        double angle = Math.Atan(2 * a[p * n + q] / (a[q * n + q] - a[p * n + p])) / 2;
                        Rotate(a, p * n, q * n, 1, n, angle);
                        Rotate(a, p, q, n, n, angle);
                        Rotate(v, p * n, q * n, 1, n, angle);
                        a[p * n + q] = a[q * n + p] = 0;
                        changed = true;
                    }
                }
            }
        }
        var pairs = new (double Value, double[] Vector)[n];
        for (int i = 0; i < n; i++)
        {
            pairs[i] = (a[i * n + i], v[(i * n)..((i + 1) * n)]);
        }
        Array.Sort(pairs, (left, right) => left.Value.CompareTo(right.Value));
        return pairs;
    }

    /// <summary>The inverse of a symmetric positive definite matrix.</summary>
    public static double[] Inverse(ReadOnlySpan<double> matrix, int n)
    {
        double[] inverse = new double[n * n];
        foreach ((double value, double[] vector) in Eigen(matrix, n))
        {
            for (int k = 0; k < inverse.Length; k++)
            {
                inverse[k] += vector[k / n] * vector[k % n] / value;
            }
        }
        return inverse;
    }

    private static void Rotate(double[] a, int first, int second, int stride, int n, double angle)
    {
        (double sin, double cos) = Math.SinCos(angle);
        for (int k = 0; k < n * stride; k += stride)
        {
            (a[first + k], a[second + k]) = (
                cos * a[first + k] - sin * a[second + k],
                sin * a[first + k] + cos * a[second + k]
            );
        }
    }
}
