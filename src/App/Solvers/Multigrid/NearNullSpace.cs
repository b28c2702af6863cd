using PoroHpc.Physics;

namespace PoroHpc.Solvers.Multigrid;

internal static class NearNullSpace
{
    /// <summary>Gives an elasticity matrix its rigid motions, for algebraic multigrid. A scalar one needs nothing. Collective.</summary>
    /// <param name="own">Keeps a vector for as long as the matrix needs it.</param>
    public static void Attach(Func<Vec, Vec> own, Mat matrix, int ownedNodes, int block, double[] coordinates)
    {
        var modes = new Vec[block == 1 ? 0 : RigidMotions.Count(block)];
        for (int m = 0; m < modes.Length; m++)
        {
            Span<double> values = (modes[m] = own(Vec.Create(ownedNodes, block, []))).Owned;
            for (int k = 0; k < values.Length; k++)
            {
                values[k] = RigidMotions.Value(m, k % block, coordinates.AsSpan(k - k % block, block));
            }
            // Twice, because far from the origin a rotation is almost a translation.
            for (int k = 0; k < 2 * m; k++)
            {
                modes[m].Add(-modes[m].Dot(modes[k % m]), modes[k % m]);
            }
            double norm = modes[m].Norm();
            foreach (ref double value in values)
            {
                value /= norm;
            }
        }
        if (modes.Length > 0)
        {
            matrix.SetNearNullSpace(modes);
        }
    }
}
