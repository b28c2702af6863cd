using System.Runtime.CompilerServices;

namespace PoroHpc.Solvers.Kernels;

/// <summary>Inverts the diagonal blocks of a symmetric matrix. Algebraic coarsening can make some of them singular.</summary>
internal static class SmallInverse
{
    // A pivot below this share of its diagonal entry is lost in single precision.
    private const double LeastPivot = 1e-6;

    /// <summary>Inverts a block in place by Gauss-Jordan steps. An unknown without a pivot gets a zero row and column.</summary>
    [MethodImpl(Kernel.Inline)]
    public static void Replace<T>(Span<double> block)
        where T : struct, IBlock
    {
        int n = T.Size;
        var diagonal = new DoubleNode<T>(block[0], n > 1 ? block[n + 1] : 0, block[^1]);
        for (int k = 0; k < n; k++)
        {
            double pivot = block[k * n + k];
            double original =
                k == 0 ? diagonal.X
                : k == 1 ? diagonal.Y
                : diagonal.Z;
            double inverse = pivot > 0 && pivot > LeastPivot * original ? 1 / pivot : 0;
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
