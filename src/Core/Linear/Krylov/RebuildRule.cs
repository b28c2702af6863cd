namespace PoroHpc.Linear;

/// <summary>
/// Says when a preconditioner has gone stale: once the iterations that it has wasted would have paid for a new one.
/// It counts iterations, not seconds, so all ranks agree and runs repeat.
/// </summary>
internal sealed class RebuildRule
{
    /// <summary>A preconditioner is not worth keeping once the step or a permeability has changed by this factor.</summary>
    public const double MostDrift = 3;

    private double _weight;
    private double _freshRate;
    private double _wasted;

    /// <param name="weight">The τ in the matrix.</param>
    /// <param name="cost">What a set-up costs, in iterations.</param>
    public bool IsDue(double weight, double cost) => IsFar(weight, _weight) || _wasted >= cost;

    public static bool IsFar(double a, double b) => !(a < MostDrift * b && b < MostDrift * a);

    public void Rebuilt(double weight) => (_weight, _freshRate, _wasted) = (weight, 0, 0);

    /// <param name="reduction">The first residual over the last.</param>
    public void Record(int iterations, double reduction)
    {
        // Digits beyond those of a whole solve were not asked for, and would make a factorisation look better than it is.
        double digits = Math.Log10(Math.Clamp(reduction, 2, 1 / SolverSettings.DefaultTolerance));
        _freshRate = _freshRate > 0 ? _freshRate : digits / Math.Max(iterations, 1);
        _wasted = Math.Max(0, _wasted + iterations - digits / _freshRate);
    }
}
