namespace PoroHpc.Schemes;

/// <summary>
/// Watches single sweeps for their kind of instability: a pressure that changes direction at every step, by amounts
/// that do not fade, while the loads do no such thing. Every method is collective.
/// </summary>
/// <param name="pastLimit">Whether instability is expected, so that one violent swing is proof enough.</param>
internal sealed class Oscillation(Weights weights, bool pastLimit)
{
    private double _change,
        _size;
    private int _reversals;
    private bool _grows,
        _leaps;

    /// <summary>Whether the step just measured shows the first clear signs.</summary>
    public bool IsStarting => _reversals >= 2 && _grows && _change > 1e-4 * _size;

    /// <summary>Whether the oscillation has taken over the solution.</summary>
    public bool IsUnstable =>
        !double.IsFinite(_change)
        || (_reversals >= 3 && _grows && _change > 0.1 * _size)
        || (_reversals >= 2 && _grows && _change > _size)
        || (pastLimit && _reversals >= 1 && _leaps && _change > 0.5 * _size);

    /// <summary>Looks at the step that has been computed but not yet accepted.</summary>
    public void Measure(State state, bool loadsAreCalm)
    {
        Ledger ledger = state.Ledger;
        (_change, _size) = (weights.Distance(state.NextPressure, state.Pressure), weights.Pressure(state.NextPressure));
        double before = ledger.Changes[0],
            overBoth = weights.Distance(state.NextPressure, state.EarlierPressure);
        // The law of cosines gives the angle between this change and the last.
        bool reversed =
            ledger.Step > 0
            && loadsAreCalm
            && overBoth * overBoth - _change * _change - before * before < -_change * before;
        _reversals = reversed ? ledger.Reversals + 1 : 0;
        (_grows, _leaps) = (_change >= 0.98 * ledger.Changes[1], _change > 1.5 * before);
    }

    public void Accept(Ledger ledger) =>
        (ledger.Reversals, ledger.Changes[1], ledger.Changes[0]) = (_reversals, ledger.Changes[0], _change);
}
