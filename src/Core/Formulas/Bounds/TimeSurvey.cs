namespace PoroHpc.Formulas;

/// <summary>
/// The values that a formula takes at one point of space during a run. The run is cut into pieces where bounds say
/// that something may have been missed, so the narrowest pulse is found. Values that are not finite do not count.
/// </summary>
internal sealed class TimeSurvey
{
    private const int FirstPieces = 8;
    private const int MaxCuts = 200;

    private readonly BoundsProgram _f;
    private readonly BoundingBox _point;
    private readonly TimeAxis _axis;
    private readonly List<Piece> _pieces = [];

    /// <param name="withMeans">Whether to refine the pieces until the means are good too, and not only the range.</param>
    public TimeSurvey(BoundsProgram f, BoundingBox point, TimeAxis axis, bool withMeans)
    {
        _f = f;
        _point = point;
        _axis = axis;
        _pieces.Add(Bound(0, Sample(0), axis.End, Sample(axis.End)));
        while (_pieces.Count < FirstPieces)
        {
            Divide(Largest(piece => piece.Length));
        }
        foreach (Piece piece in _pieces)
        {
            RoundOff = Math.Max(RoundOff, f.RoundOff(point, piece.Start + BandSearch.Cut * piece.Length));
        }
        Refine(piece => piece.Values.Beyond(Range), () => 0.01 * Range.Width + RoundOff);
        if (withMeans)
        {
            Refine(piece => piece.Values.Width * piece.Length, () => (0.2 * MeanDeviation + RoundOff) * axis.End);
        }
    }

    /// <summary>From the least to the greatest value that was found.</summary>
    public Bounds Range { get; private set; } = Bounds.Empty;

    /// <summary>Bounds on all values, found or not.</summary>
    public Bounds ProvenRange => _pieces.Aggregate(Range, (hull, piece) => hull.Hull(piece.Values));

    /// <summary>How much rounding may change a value.</summary>
    public double RoundOff { get; }

    public double Mean => Average(value => value);

    /// <summary>The mean of |f − Mean|.</summary>
    public double MeanDeviation
    {
        get
        {
            double mean = Mean;
            return Average(value => Math.Abs(value - mean));
        }
    }

    // Divides the piece with the largest doubt, until that is small enough.
    private void Refine(Func<Piece, double> doubt, Func<double> smallEnough)
    {
        for (int cut = 0; cut < MaxCuts; cut++)
        {
            int worst = Largest(doubt);
            if (worst < 0 || !(doubt(_pieces[worst]) > smallEnough()))
            {
                return;
            }
            Divide(worst);
        }
    }

    // Among equals the shortest wins, so that one pulse of many is followed to its top. −1 if none can be divided.
    private int Largest(Func<Piece, double> measure)
    {
        int best = -1;
        double largest = 0;
        for (int i = 0; i < _pieces.Count; i++)
        {
            Piece piece = _pieces[i];
            double size = _axis.IsInstant(piece.Start, piece.End) ? 0 : measure(piece);
            if (size > largest || (size == largest && best >= 0 && piece.Length < _pieces[best].Length))
            {
                best = i;
                largest = size;
            }
        }
        return best;
    }

    private void Divide(int index)
    {
        Piece piece = _pieces[index];
        double cut = piece.Start + BandSearch.Cut * piece.Length;
        double atCut = Sample(cut);
        _pieces[index] = Bound(piece.Start, piece.AtStart, cut, atCut);
        _pieces.Add(Bound(cut, atCut, piece.End, piece.AtEnd));
    }

    private double Sample(double time)
    {
        double value = _f.At(_point, time);
        if (double.IsFinite(value))
        {
            Range = Range.Hull(value);
        }
        return value;
    }

    private Piece Bound(double start, double atStart, double end, double atEnd) =>
        new(start, atStart, end, atEnd, _f.Over(_point, start, end).Enclose(atStart, atEnd, end - start));

    // The trapezoidal rule.
    private double Average(Func<double, double> of)
    {
        double integral = 0;
        foreach (Piece piece in _pieces)
        {
            double part = piece.Length * (of(piece.AtStart) + of(piece.AtEnd)) / 2;
            integral += double.IsFinite(part) ? part : 0;
        }
        return integral / _axis.End;
    }

    private sealed record Piece(double Start, double AtStart, double End, double AtEnd, Bounds Values)
    {
        public double Length => End - Start;
    }
}
