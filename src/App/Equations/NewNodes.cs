using PoroHpc.Physics;

namespace PoroHpc.Equations;

/// <summary>
/// The displacement that the nodes of placed cells start from. It is zero, except under a support or a plate that has already
/// moved. There the cells would otherwise be strained as they arrive.
/// </summary>
internal static class NewNodes
{
    /// <summary>Seats them in the present displacement, and in the one that their cells' strain counts from. Collective.</summary>
    /// <param name="unusedBefore">The nodes that had no cell in the stage before, ascending.</param>
    /// <param name="loads">The data at the time of the change.</param>
    public static void Seat(BiotSystem system, int[] unusedBefore, LoadVectors loads, Vec displacement)
    {
        int d = system.Problem.Mesh.Dimension;
        bool IsNew(int unknown) => Array.BinarySearch(unusedBefore, unknown / d) >= 0;
        using Vec seated = displacement.Similar();
        system.Momentum.Stiffness.Fixed.Copy(loads.Prescribed.Displacement.Local, seated.Local);
        foreach (PlacedPlate plate in system.Problem.Plates)
        {
            int[] old = Array.FindAll(plate.Unknowns, unknown => !IsNew(unknown));
            double[] sums = [old.Sum(unknown => displacement.Owned[unknown]), old.Length];
            system.Job.World.Reduce(sums, Reduction.Sum);
            Array.ForEach(plate.Unknowns, unknown => seated.Owned[unknown] = sums[0] / Math.Max(1, sums[1]));
        }
        for (int unknown = 0; unknown < seated.Owned.Length; unknown++)
        {
            seated.Owned[unknown] = IsNew(unknown) ? seated.Owned[unknown] : 0;
        }
        seated.UpdateGhosts();
        Rows.Add(displacement.Local, 1, seated.Local);
        Rows.Add(system.Construction.Placements[system.Problem.Stage.From].Local, 1, seated.Local);
    }
}
