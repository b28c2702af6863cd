namespace PoroHpc.Studies;

/// <summary>
/// Richardson extrapolation in one norm: the distance from a run to the limit of infinite refinement. The distance to the
/// finest run is less than that, because the finest run has an error of its own, of the same kind.
/// </summary>
/// <remarks>
/// Let δ be the finest solution minus the second finest. Each further refinement is taken to change the solution by r times
/// as much as the one before, at an angle with the cosine c to the other changes. Both r and c are measured on the last two
/// changes. The textbook's formula has c = 1, as errors in time and in L² nearly do. In the energy norm the changes from
/// nested meshes are orthogonal, and c = 0.
/// </remarks>
internal sealed class Richardson
{
    /// <summary>Past this ratio, which is an order of 0.3, the sum of the changes to come is too uncertain.</summary>
    private const double LargestRatio = 0.8;

    private readonly double _change;
    private readonly double _ratio;
    private readonly double _cosine;

    /// <param name="change">‖δ‖.</param>
    /// <param name="thirdFinest">The distances of the third finest run.</param>
    public Richardson(double change, Distances thirdFinest)
    {
        _change = change;
        _ratio = change / thirdFinest.ToSecondFinest;
        _cosine = Math.Clamp(InnerProduct(thirdFinest) / (thirdFinest.ToSecondFinest * change), 0, 1);
    }

    /// <summary>Whether the changes shrink fast enough to be summed.</summary>
    public bool Converges => _ratio is > 0 and <= LargestRatio;

    /// <summary>The distance from a solution u to the limit; to the finest run if there is no limit to be seen.</summary>
    public double DistanceToLimit(Distances u)
    {
        if (!Converges)
        {
            return u.ToFinest;
        }
        // The limit is the finest solution plus the tail, the sum of all further changes.
        double parallelSum = _ratio / (1 - _ratio);
        double orthogonalSum = _ratio / Math.Sqrt(1 - _ratio * _ratio);
        double tailSquared = Square(_change) * (_cosine * Square(parallelSum) + (1 - _cosine) * Square(orthogonalSum));
        double alongTail = parallelSum * (InnerProduct(u) + _cosine * Square(_change));

        // ‖limit − u‖² = ‖finest − u‖² + 2 (finest − u, tail) + ‖tail‖²
        return Math.Sqrt(Math.Max(0, Square(u.ToFinest) + 2 * alongTail + tailSquared));
    }

    // (second finest − u, δ), by the law of cosines.
    private double InnerProduct(Distances u) => (Square(u.ToFinest) - Square(u.ToSecondFinest) - Square(_change)) / 2;

    private static double Square(double value) => value * value;

    /// <summary>How far a solution is from the two finest runs.</summary>
    public readonly record struct Distances(double ToFinest, double ToSecondFinest);
}
