using PoroHpc.Models;

namespace PoroHpc.Physics;

/// <summary>
/// What the nodes of placed cells start from. The displacement is zero, except under a support or a plate that has already
/// moved, where the cells would otherwise be strained as they arrive. The pressure is the initial one, if a formula gives that.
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
        system.Momentum.Supports.Copy(loads.Prescribed.Displacement.Local, seated.Local);
        foreach (PlacedPlate plate in system.Problem.Supports.Plates)
        {
            int[] old = Array.FindAll(plate.Unknowns, unknown => !IsNew(unknown));
            double position = Plates.Position(system.Job.World, old, displacement, loads.Prescribed.Displacement);
            Array.ForEach(plate.Unknowns, unknown => seated.Owned[unknown] += position);
        }
        for (int unknown = 0; unknown < seated.Owned.Length; unknown++)
        {
            seated.Owned[unknown] = IsNew(unknown) ? seated.Owned[unknown] : 0;
        }
        seated.UpdateGhosts();
        Rows.Add(displacement.Local, 1, seated.Local);
        Rows.Add(system.Construction.Placements[system.Problem.Stage.From].Local, 1, seated.Local);
    }

    /// <summary>Gives them the <see cref="SurroundingPressure"/>. Collective.</summary>
    /// <param name="unusedBefore">The vertices that had no cell in the stage before.</param>
    /// <param name="loads">The whole data at the time of the change.</param>
    /// <param name="start">What changes of the pressure are measured from.</param>
    public static void Flood(BiotSystem system, int[] unusedBefore, LoadVectors loads, Vec pressure, Vec start)
    {
        int[] vertices = [.. unusedBefore.Except(system.Problem.Scalars.UnusedNodes)];
        if (!system.Job.World.Any(vertices.Length > 0))
        {
            return;
        }
        Vec reference = system.Reference.Fields.Pressure;
        using Vec whole = pressure.Similar();
        whole.CopyFrom(pressure);
        Rows.Add(whole.Local, 1, reference.Local);
        SurroundingPressure.Extend(system, vertices, loads.Prescribed.Pressure, whole);
        int count = system.Problem.Model.FluidCount;
        foreach (int vertex in vertices)
        {
            // The settled state rests on the reference pressure of the vertices that were there, even if they have gone since.
            bool isFree = Array.BinarySearch(system.Construction.AbsentAtStart, vertex) >= 0;
            for (int k = vertex * count; k < (vertex + 1) * count; k++)
            {
                reference.Local[k] = isFree ? whole.Local[k] : reference.Local[k];
                pressure.Local[k] = start.Local[k] = whole.Local[k] - reference.Local[k];
            }
        }
    }
}
