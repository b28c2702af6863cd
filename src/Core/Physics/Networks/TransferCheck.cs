namespace PoroHpc.Physics;

/// <summary>
/// Checks on a solution that the <see cref="TransferLimits"/> have changed nothing. They know only a pair's own terms, while
/// its transfer may carry far more: from a source to a sink, or on to a third network. All of it is collective.
/// </summary>
internal sealed class TransferCheck(BiotSystem system, TransferLimits limits)
{
    // What a cut may leave between two pressures: fractions of their largest change, and of the reference pressure.
    // A steady reference pressure has been solved for, and is only as good as a solve.
    private const double OfChange = 1e-4;
    private readonly double _ofReference = system.Problem.Model.InitialPressure is null ? 1e-8 : 1e-12;

    // A raise aims this far below that. It holds until the steps are this many times as long.
    private const double Margin = 100;

    private readonly bool _isNeeded = system.Job.World.Any(limits.MayCut);

    // For each network, the largest change in the solutions that have passed.
    private readonly double[] _changes = new double[system.Problem.Model.FluidCount];
    private readonly double[] _allowed = new double[system.Problem.Model.FluidCount];
    private double _raisedAtWeight = double.PositiveInfinity;

    /// <summary>Comes before a step's solve. What a short step needed would swallow the storage of a long one.</summary>
    /// <param name="present">The pressure that the step starts from.</param>
    public void BeginStep(double weight, Vec present)
    {
        if (_isNeeded)
        {
            KeepLargest(present.Owned, _changes);
        }
        if (weight > Margin * _raisedAtWeight)
        {
            _raisedAtWeight = double.PositiveInfinity;
            limits.Lower();
        }
    }

    /// <summary>Whether a solution is accepted. If not, the limits are raised, and it must be found again.</summary>
    /// <param name="change">The pressure on top of the reference one.</param>
    /// <param name="weight">The step's τ; infinite for a steady state.</param>
    public bool Accepts(Vec change, double weight)
    {
        if (!_isNeeded)
        {
            return true;
        }
        Span<double> references = stackalloc double[_changes.Length];
        KeepLargest(system.Reference.Fields.Pressure.Owned, references);
        _changes.CopyTo(_allowed, 0);
        KeepLargest(change.Owned, _allowed);
        for (int network = 0; network < _allowed.Length; network++)
        {
            _allowed[network] = OfChange * _allowed[network] + _ofReference * references[network];
        }
        ReadOnlySpan<double> total = system.Reference.TotalPressure(change).Owned;
        if (system.Job.World.Reduce(limits.WorstExcess(total, _allowed), Reduction.Max) <= 1)
        {
            return true;
        }
        _raisedAtWeight = weight;
        limits.Raise(total, Array.ConvertAll(_allowed, difference => difference / Margin));
        return false;
    }

    // Raises each network's value to its largest pressure on any rank.
    private void KeepLargest(ReadOnlySpan<double> owned, Span<double> largest)
    {
        for (int at = 0; at < owned.Length; at += largest.Length)
        {
            for (int network = 0; network < largest.Length; network++)
            {
                largest[network] = Math.Max(largest[network], Math.Abs(owned[at + network]));
            }
        }
        system.Job.World.Reduce(largest, Reduction.Max);
    }
}
