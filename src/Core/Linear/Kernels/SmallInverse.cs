using System.Runtime.CompilerServices;

namespace PoroHpc.Linear;

/// <summary>Inverts the diagonal blocks of a symmetric matrix. Algebraic coarsening can make some of them singular.</summary>
internal static class SmallInverse
{
    /// <summary>Inverts a block in place by Gauss-Jordan steps. An unknown without a pivot gets a zero row and column.</summary>
    /// <param name="diagonal">Scratch space, as long as a row.</param>
    /// <param name="leastPivot">A pivot below this fraction of its diagonal entry is round-off.</param>
    [MethodImpl(Kernel.Inline)]
    public static void Replace(Span<double> block, Span<double> diagonal, double leastPivot)
    {
        int n = diagonal.Length;
        for (int k = 0; k < n; k++)
        {
            diagonal[k] = block[k * n + k];
        }
        for (int k = 0; k < n; k++)
        {
            double pivot = block[k * n + k];
            double inverse = pivot > 0 && pivot > leastPivot * diagonal[k] ? 1 / pivot : 0;
            block[k * n + k] = 1;
            for (int j = 0; j < n; j++)
            {
                block[k * n + j] *= inverse;
            }
            for (int i = 0; i < n; i++)
            {
                if (i != k)
                {
                    double multiple = block[i * n + k];
                    block[i * n + k] = 0;
                    for (int j = 0; j < n; j++)
                    {
                        block[i * n + j] -= multiple * block[k * n + j];
                    }
                }
            }
        }
    }
}
