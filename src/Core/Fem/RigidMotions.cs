namespace PoroHpc.Fem;

/// <summary>The motions that cause no strain: a translation along each axis, then the rotations (about z only in 2D).</summary>
internal static class RigidMotions
{
    public static int Count(int dimension) => dimension == 2 ? 3 : 6;

    /// <summary>The axis that a rotation turns about.</summary>
    public static int AxisOf(int motion, int dimension) => dimension == 2 ? 2 : motion - 3;

    /// <summary>One component of a motion, at a position relative to the centre of rotation.</summary>
    public static double Value(int motion, int component, ReadOnlySpan<double> position)
    {
        if (motion < position.Length)
        {
            return motion == component ? 1 : 0;
        }
        int axis = AxisOf(motion, position.Length);
        int next = (axis + 1) % 3;
        int last = (axis + 2) % 3;
        return component == next ? -position[last]
            : component == last ? position[next]
            : 0;
    }
}
