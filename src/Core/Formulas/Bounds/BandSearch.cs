namespace PoroHpc.Formulas;

internal enum BandVerdict
{
    /// <summary>Bounds prove that the function stays within the band.</summary>
    Stays,

    /// <summary>A time was found at which it is outside.</summary>
    Leaves,

    /// <summary>The search gave up without finding either.</summary>
    Undecided,
}

/// <summary>
/// Decides by branch and bound whether f(t) − p(t) stays within a band, for a formula f at one point of space and a
/// parabola p. Values that are NaN do not count.
/// </summary>
internal struct BandSearch(BoundsProgram f, BoundingBox point, Parabola p, Bounds band, TimeAxis axis)
{
    /// <summary>Where an interval is divided: off its middle, so that the samples do not fall in step with a cycle.</summary>
    public const double Cut = 0.4769;

    private int _cutsLeft = 400;

    public BandVerdict Between(double start, double end) =>
        Search(Bound(start, Difference(start), end, Difference(end)));

    private BandVerdict Search(in Piece piece)
    {
        if (piece.Excess == 0 || axis.IsInstant(piece.Start, piece.End))
        {
            return BandVerdict.Stays;
        }
        if (_cutsLeft == 0)
        {
            return BandVerdict.Undecided;
        }
        _cutsLeft--;
        double cut = piece.Start + Cut * (piece.End - piece.Start);
        double atCut = Difference(cut);
        if (atCut < band.Low || atCut > band.High)
        {
            return BandVerdict.Leaves;
        }
        Piece worse = Bound(piece.Start, piece.AtStart, cut, atCut);
        Piece better = Bound(cut, atCut, piece.End, piece.AtEnd);
        if (better.Excess > worse.Excess)
        {
            (worse, better) = (better, worse);
        }
        BandVerdict verdict = Search(worse);
        return verdict == BandVerdict.Stays ? Search(better) : verdict;
    }

    private readonly double Difference(double time) => f.At(point, time) - p.At(time);

    private readonly Piece Bound(double start, double atStart, double end, double atEnd)
    {
        TaylorBounds difference = f.Over(point, start, end) - p.Over(start, end);
        return new Piece(start, atStart, end, atEnd, difference.Enclose(atStart, atEnd, end - start).Beyond(band));
    }

    /// <param name="Excess">How far the bounds over the piece reach beyond the band.</param>
    private readonly record struct Piece(double Start, double AtStart, double End, double AtEnd, double Excess);
}
