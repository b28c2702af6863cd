namespace PoroHpc.Linear;

/// <summary>The few levels of relative accuracy that solves, checks and estimates ask for.</summary>
internal static class Accuracy
{
    /// <summary>What an estimate may leave of a residual or an error, since it needs one digit.</summary>
    public const double OneDigit = 0.2;

    /// <summary>The residual of a solve that serves a check or a preconditioner, and no result.</summary>
    public const double Rough = 1e-3;

    /// <summary>Values that were computed in different ways are the same if they agree to this.</summary>
    public const double Equal = 1e-12;

    /// <summary>Some fifty units of round-off, since a residual sums many terms. A solve has nothing to find below it.</summary>
    public const double RoundOff = 1e-14;

    /// <summary>An iteration of solves has converged once it is within this many times their tolerance.</summary>
    public const double ConvergedFactor = 100;
}
