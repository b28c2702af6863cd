using PoroHpc.Formulas;
using PoroHpc.Measures;

namespace PoroHpc.Adaptivity;

/// <summary>
/// The measure of <c>accuracy</c>: a column's largest error at the output times and the end, or without those at any step, as a fraction of
/// its largest change in the run.
/// </summary>
internal sealed class Yardstick
{
    // No change counts as less than these fractions: of the largest among the watched columns of its field, and of the field's size
    // in the whole body, below which the solvers' own errors would count.
    private const double OfWatched = 0.1;
    private const double OfBody = 1e-3;

    // A column that changes by less than this fraction of its field does not move at all.
    private const double Still = 1e-5;

    // Stresses, forces or flows that all change by less than this fraction of their values are constant. The values are then their scale.
    private const double Constant = 0.01;

    // Less than this fraction is round-off.
    private const double Noise = 1e-9;

    private readonly double[] _outputTimes;
    private readonly bool _isSteady;

    /// <param name="trace">The changes are taken from it.</param>
    public Yardstick(HistoryColumn[] columns, Setup setup, Trace trace)
    {
        Columns = columns;
        _outputTimes = setup.OutputTimes.Length == 0 ? [] : [.. setup.OutputTimes.Where(time => TimeAxis.IsBefore(time, setup.Time.End)), setup.Time.End];
        _isSteady = setup.Time.IsSteady;
        int[] all = [.. Enumerable.Range(0, columns.Length)];
        double LargestOfField(double[] each, int c) => each.Where((_, other) => columns[other].IsOfFieldOf(columns[c])).Max();
        double[] changes = Array.ConvertAll(trace.Values, LargestChange);
        double[] sizes = Array.ConvertAll(trace.Values, values => SizeWhereItCounts(trace.Times, values));
        double OwnScale(int c)
        {
            if (_isSteady)
            {
                // The row of t = 0 is an undrained response, which nobody has asked for.
                return columns[c].Reading is Reading.Pressure or Reading.Temperature or Reading.PressureNorm or Reading.TemperatureNorm ? changes[c] : sizes[c];
            }
            if (trace.FieldSizes[c] > 0)
            {
                return changes[c];
            }
            // A stress, a force or a flow may be infinite just after a jump, and any error would be a small part of that change.
            return LargestOfField(changes, c) < Constant * LargestOfField(sizes, c) ? sizes[c] : Math.Min(changes[c], sizes[c]);
        }
        double[] own = Array.ConvertAll(all, OwnScale);
        double[] amongWatched = Array.ConvertAll(all, c => Math.Max(own[c], OfWatched * LargestOfField(own, c)));
        Scales = Array.ConvertAll(all, c => Math.Max(amongWatched[c], OfBody * trace.FieldSizes[c]));
        FaintChanges = Array.ConvertAll(all, c => amongWatched[c] < Scales[c] && amongWatched[c] > Still * trace.FieldSizes[c] ? amongWatched[c] : (double?)null);
    }

    public HistoryColumn[] Columns { get; }

    /// <summary>What each column's error is a fraction of.</summary>
    public double[] Scales { get; }

    /// <summary>For a column that moves, but so little that its field's size sets its scale: what that would be otherwise.</summary>
    public double?[] FaintChanges { get; }

    /// <summary>Whether an error at this time counts.</summary>
    public bool Counts(double time) => _outputTimes.Length > 0 ? TimeAxis.IndexOf(_outputTimes, time) >= 0 : time > 0 || !_isSteady;

    public double Fraction(int column, double error) => error <= Noise * Scales[column] ? 0 : error / Math.Max(Scales[column], error);

    /// <summary>For each column, the largest sum of these errors at a time that counts, as a fraction.</summary>
    public double[] Worst(params Trace[] errors)
    {
        double[] times = Array.FindAll(errors[0].Times, Counts);
        return [.. Scales.Select((_, c) => Fraction(c, times.Select(time => errors.Sum(error => error.SizeAt(c, time))).DefaultIfEmpty().Max()))];
    }

    private static double LargestChange(double[] values)
    {
        double[] present = Array.FindAll(values, double.IsFinite);
        return present.Select(value => Math.Abs(value - present[0])).DefaultIfEmpty().Max();
    }

    // The largest at the times that count, or the mean over the run if that is more.
    private double SizeWhereItCounts(double[] times, double[] values)
    {
        double[] sizes = Array.ConvertAll(values, value => double.IsFinite(value) ? Math.Abs(value) : 0);
        double mean = Enumerable.Range(1, times.Length - 1).Sum(row => sizes[row] * (times[row] - times[row - 1]) / times[^1]);
        return sizes.Where((_, row) => Counts(times[row])).Append(mean).Max();
    }
}
