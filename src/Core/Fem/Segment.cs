namespace PoroHpc.Fem;

/// <summary>Where a straight line from one point to another runs through a cell.</summary>
internal static class Segment
{
    /// <summary>The stretch inside the cell, as fractions of the way. There is one only if Enter is less than Leave.</summary>
    /// <param name="from">With <paramref name="to"/>, the barycentric coordinates of the two ends in the cell.</param>
    /// <param name="tolerance">How far below zero a barycentric coordinate still counts as inside.</param>
    public static (double Enter, double Leave) Clip(
        ReadOnlySpan<double> from,
        ReadOnlySpan<double> to,
        double tolerance
    )
    {
        double enter = 0;
        double leave = 1;
        for (int a = 0; a < from.Length; a++)
        {
            double start = from[a] + tolerance;
            double slope = to[a] - from[a];
            if (slope > 0)
            {
                enter = Math.Max(enter, -start / slope);
            }
            else if (slope < 0)
            {
                leave = Math.Min(leave, -start / slope);
            }
            else if (start < 0)
            {
                return (1, 0);
            }
        }
        return (enter, leave);
    }
}
