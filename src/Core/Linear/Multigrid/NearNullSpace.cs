using PoroHpc.Fem;

namespace PoroHpc.Linear;

internal static class NearNullSpace
{
    /// <summary>Gives an elasticity matrix its rigid motions, for algebraic multigrid. A scalar one needs nothing. Collective.</summary>
    /// <param name="own">Keeps a vector for as long as the matrix needs it.</param>
    /// <param name="preconditioner">PETSc's name of the one that will get the matrix, if that is known.</param>
    public static void Attach(
        Communicator world,
        Func<Vec, Vec> own,
        Mat matrix,
        int ownedNodes,
        int block,
        double[] coordinates,
        string? preconditioner
    )
    {
        if (block > 1)
        {
            matrix.SetNearNullSpace(Modes(world, own, ownedNodes, block, coordinates, preconditioner, units: []));
        }
    }

    /// <summary>An orthonormal basis of the rigid motions that a preconditioner wants. Collective.</summary>
    /// <param name="units">The displacement that a 1 in each unknown stands for. Empty if the unknowns are not scaled.</param>
    public static Vec[] Modes(
        Communicator world,
        Func<Vec, Vec> own,
        int ownedNodes,
        int block,
        double[] coordinates,
        string? preconditioner,
        ReadOnlySpan<double> units
    )
    {
        var modes = new Vec[RigidMotions.Count(block)];
        for (int m = 0; m < modes.Length; m++)
        {
            Span<double> values = (modes[m] = own(Vec.Create(world, ownedNodes, block, []))).Owned;
            for (int k = 0; k < values.Length; k++)
            {
                values[k] = RigidMotions.Value(m, k % block, coordinates.AsSpan(k - k % block, block));
                values[k] /= units.IsEmpty ? 1 : units[k];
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
        // BoomerAMG interpolates translations as it is. It would add empty coarse unknowns for them, and crash.
        return preconditioner == "hypre" ? modes[block..] : modes;
    }
}
