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

    // On a graded mesh the step size can change the rows of small cells entirely, and leave the largest entry as it is.
    private const double WeightDrift = 4;

    private double _size;
    private double _weight;
    private double _freshRate;
    private double _wasted;

    /// <summary>The rule for a KSP type. A preconditioner that is the whole solve must follow every change.</summary>
    public static RebuildRule For(string? method, double cost) => new(method == "preonly" ? 0 : cost);

    /// <param name="weight">The τ in the matrix, if it has one.</param>
    public bool IsDue(double size, double weight = 1) =>
        _wasted >= cost || !IsNear(size, _size, Drift) || !IsNear(weight, _weight, WeightDrift);

    public void Rebuilt(double size, double weight = 1) => (_size, _weight, _freshRate, _wasted) = (size, weight, 0, 0);

    /// <param name="reduction">The first residual over the last.</param>
    public void Record(int iterations, double reduction)
    {
        // Digits beyond those of a whole solve were not asked for, and would make a factorisation look better than it is.
        double digits = Math.Min(Math.Log10(reduction), 8);
        _freshRate = _freshRate > 0 ? _freshRate : digits / Math.Max(iterations, 1);
        _wasted = Math.Max(0, _wasted + iterations - digits / _freshRate);
    }

    private static bool IsNear(double a, double b, double factor) => a < factor * b && b < factor * a;
}
