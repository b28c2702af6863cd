namespace PoroHpc.Solvers;

/// <summary>
/// Says when a preconditioner has gone stale: once the iterations that it has wasted would have paid for a new one.
/// It counts iterations, not seconds, so all ranks agree and runs repeat.
/// </summary>
/// <param name="cost">What a set-up costs, in iterations.</param>
internal sealed class RebuildRule(double cost)
{
    // A matrix whose size has changed by this factor, as after a new step size, is not worth waiting for.
    private const double Drift = 1.5;

    private double _size,
        _freshRate,
        _wasted;

    public bool IsDue(double size) => _wasted >= cost || !(size < Drift * _size && _size < Drift * size);

    public void Rebuilt(double size) => (_size, _freshRate, _wasted) = (size, 0, 0);

    /// <param name="reduction">The first residual over the last.</param>
    public void Record(int iterations, double reduction)
    {
        // Digits beyond those of a whole solve were not asked for, and would make a factorisation look better than it is.
        double digits = Math.Min(Math.Log10(reduction), 8);
        _freshRate = _freshRate > 0 ? _freshRate : digits / Math.Max(iterations, 1);
        _wasted = Math.Max(0, _wasted + iterations - digits / _freshRate);
    }
}
