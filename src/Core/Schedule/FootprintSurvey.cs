using PoroHpc.Formulas;

namespace PoroHpc.Schedule;

/// <summary>
/// Surveys a formula in time at a few points of its footprint: some spread evenly, and some where bounds say that it
/// changes most. So a load that acts on a small patch is found, whether that stands still or moves.
/// </summary>
internal sealed class FootprintSurvey
{
    // The most points that each way of choosing them gives.
    private const int Tries = 6;

    private readonly BoundsProgram _f;
    private readonly Tile[] _tiles;
    private readonly TimeAxis _axis;
    private readonly bool _withMeans;

    public FootprintSurvey(BoundsProgram f, Footprint footprint, TimeAxis axis, bool withMeans)
    {
        _f = f;
        _tiles = footprint.Tiles.ToArray();
        _axis = axis;
        _withMeans = withMeans;
        if (footprint == Footprint.Origin)
        {
            Survey(default);
            Bounds proven = Points[0].ProvenRange;
            PossibleChange = proven.IsFinite ? proven.Width : 0;
            return;
        }
        SurveyEvenly();
        var inWholeRun = new Change(f, 0, axis.End, axis.End);
        double[] changes = OverTiles(inWholeRun);
        foreach (double change in changes)
        {
            PossibleChange = double.IsFinite(change) ? Math.Max(PossibleChange, change) : PossibleChange;
        }
        for (int k = 0; k < Tries; k++)
        {
            SurveyPeak(changes, inWholeRun, upward: k % 2 == 0);
        }

        // Over a long time, bounds cannot tell where a moving patch has been. Over an instant they can.
        for (int k = 0; k < Tries && FoundChange < 0.1 * PossibleChange; k++)
        {
            Change inInstant = BusyInstant(footprint.Whole, seed: k);
            SurveyPeak(OverTiles(inInstant), inInstant, upward: k % 2 == 0);
        }
    }

    public List<TimeSurvey> Points { get; } = [];

    /// <summary>The largest change during the run that was found at any one point.</summary>
    public double FoundChange { get; private set; }

    /// <summary>The largest change that bounds leave room for, where they are finite.</summary>
    public double PossibleChange { get; }

    private void Survey(in BoundingBox point)
    {
        var survey = new TimeSurvey(_f, point, _axis, _withMeans);
        Points.Add(survey);
        FoundChange = double.MaxNumber(FoundChange, survey.Range.Width);
    }

    private void SurveyEvenly()
    {
        List<int> occupied = [];
        for (int i = 0; i < _tiles.Length; i++)
        {
            if (!_tiles[i].Box.IsEmpty)
            {
                occupied.Add(i);
            }
        }
        int count = Math.Min(Tries, occupied.Count);
        for (int k = 0; k < count; k++)
        {
            Survey(_tiles[occupied[(int)((k + Kernel.Noise(k)) * occupied.Count / count)]].Box.Centre);
        }
    }

    // Surveys the tile that may change most, if that promises more than was found, and strikes it off the list.
    private void SurveyPeak(double[] changes, in Change change, bool upward)
    {
        int best = 0;
        for (int i = 1; i < changes.Length; i++)
        {
            best = changes[i] > changes[best] ? i : best;
        }
        if (changes[best] > 1.1 * FoundChange)
        {
            changes[best] = 0;
            Survey(Footprint.Peak(_tiles[best], change, upward));
        }
    }

    private double[] OverTiles(in Change change)
    {
        double[] changes = new double[_tiles.Length];
        for (int i = 0; i < changes.Length; i++)
        {
            changes[i] = _tiles[i].Box.IsEmpty ? 0 : change.Over(_tiles[i].Box);
        }
        return changes;
    }

    // Halves the run again and again, at random unless one half may change much more than the other.
    private Change BusyInstant(in BoundingBox box, int seed)
    {
        const int Halvings = 40;
        var kept = new Change(_f, 0, _axis.End, _axis.End);
        for (int k = 0; k < Halvings; k++)
        {
            double middle = (kept.Start + kept.End) / 2;
            Change one = kept with { End = middle };
            Change other = kept with { Start = middle };
            if (Kernel.Noise(seed * Halvings + k) < 0.5)
            {
                (one, other) = (other, one);
            }
            kept = other.Over(box) > 2 * one.Over(box) ? other : one;
        }
        return kept;
    }

    /// <summary>
    /// A bound on how much a formula would change at one point of a box, if it went on for the whole
    /// <paramref name="Duration"/> as it does from start to end.
    /// </summary>
    private readonly record struct Change(BoundsProgram Formula, double Start, double End, double Duration)
        : IBoxMeasure
    {
        public double Over(in BoundingBox box)
        {
            TaylorBounds bounds = Formula.Over(box, Start, End);
            double change = double.MinNumber(bounds.Value.Width, Duration * bounds.First.Magnitude);
            return double.IsNaN(change) ? 0 : change;
        }
    }
}
