using PoroHpc.Formulas;

namespace PoroHpc.Schedule;

/// <summary>
/// The size against which errors in a datum are measured: how much it changes in the run. A rate is measured against
/// its mean change instead, or its present change if that is larger. A huge brief pulse then sets the scale only
/// while it lasts, and cannot hide a small, lasting variation that brings in as much fluid.
/// </summary>
internal sealed class DatumScale
{
    // With this factor on the mean deviation, a ramp and a sine have their whole range as their scale.
    private const double RangePerDeviation = 4;

    // Differences below this many times the round-off of one value mean nothing.
    private const double NoisePerRoundOff = 4;

    private readonly bool _isRate;
    private readonly Bounds _means = Bounds.Empty;
    private readonly double _meanChange;
    private readonly double _range;
    private readonly double _noise;

    public DatumScale(BoundsProgram f, Footprint footprint, TimeAxis axis, bool isRate)
    {
        var survey = new FootprintSurvey(f, footprint, axis, withMeans: isRate);
        _isRate = isRate;
        _range = survey.FoundChange;
        foreach (TimeSurvey point in survey.Points.FindAll(point => !point.Range.IsEmpty))
        {
            _meanChange = Math.Max(_meanChange, RangePerDeviation * point.MeanDeviation);
            _means = _means.Hull(point.Mean);
            _noise = Math.Max(_noise, NoisePerRoundOff * point.RoundOff);
        }
        if (IsConstant)
        {
            // No change was found. If bounds leave room for one, it is still looked for, and measured against that room.
            _range = survey.PossibleChange;
            _meanChange = _range;
        }
    }

    /// <summary>Whether the datum changes by round-off at most.</summary>
    public bool IsConstant => _range <= _noise;

    /// <summary>The error that is a fraction of the scale, at a time when the datum has one of these values.</summary>
    public double Allowance(double fraction, Bounds values)
    {
        double present = double.MaxNumber(0, double.MaxNumber(values.Low - _means.High, _means.Low - values.High));
        double scale = _isRate ? Math.Min(_range, Math.Max(_meanChange, 2 * present)) : _range;
        return fraction * scale + _noise;
    }
}
