namespace PoroHpc.Linear;

/// <summary>What decides the solver of the coarsest level.</summary>
/// <param name="IsGathered">Whether one rank of several holds all of it.</param>
internal readonly record struct BottomLevel(long Unknowns, bool IsGathered)
{
    /// <summary>Collective.</summary>
    public static BottomLevel Of(Communicator world, MatPattern pattern)
    {
        long rows = world.Reduce((long)pattern.Rows, Reduction.Sum);
        return new BottomLevel(rows * pattern.RowBlock, world.Size > 1 && world.Any(pattern.Rows == rows));
    }
}
