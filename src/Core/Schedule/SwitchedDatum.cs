using PoroHpc.Formulas;

namespace PoroHpc.Schedule;

/// <summary>A datum with its switches in time, which can tell what a switch does to it.</summary>
internal sealed class SwitchedDatum(Datum datum, List<Switch> switches, TimeAxis axis)
{
    private readonly BoundsProgram _f = new(datum.Formula.Value);
    private readonly Footprint _footprint = datum.Where.Value;

    public string Key => datum.Formula.Key;

    public Activity Activity { get; } = Activity.Of(new BoundsProgram(datum.Formula.Value), datum.Where.Value.Whole);

    public List<Switch> Switches => switches;

    /// <summary>Whether the datum is discontinuous across a crossing, at some point where it acts.</summary>
    public bool Jumps(Crossing crossing)
    {
        var difference = new Difference(_f, crossing);
        Tile suspect = default;
        double largest = 0;
        foreach (Tile tile in _footprint.Tiles)
        {
            if (tile.Box.IsEmpty)
            {
                continue;
            }
            if (JumpsAt(tile.Box.Centre, crossing))
            {
                return true;
            }
            double size = difference.Over(tile.Box);
            if (size > largest)
            {
                suspect = tile;
                largest = size;
            }
        }
        // The jump may be confined to a small part of a tile.
        return largest > 0 && JumpsAt(Footprint.Peak(suspect, difference, upward: false), crossing);
    }

    /// <summary>Whether the slope or the curvature changes across a crossing. It is taken to, if they vary in space.</summary>
    public bool Bends(Crossing crossing)
    {
        if (_footprint != Footprint.Origin)
        {
            return true;
        }
        double earlier = crossing.Before - Aside(crossing);
        double later = crossing.After + Aside(crossing);
        TaylorBounds before = _f.Over(default, earlier, earlier);
        TaylorBounds after = _f.Over(default, later, later);
        double noise = 1e3 * Math.Max(_f.RoundOff(default, earlier), _f.RoundOff(default, later));
        Bounds slopes = before.First.Hull(after.First);
        Bounds curvatures = before.Second.Hull(after.Second);
        Bounds thirds = before.Third.Hull(after.Third);
        return Differ(slopes, (later - earlier) * curvatures.Abs().Low, noise / axis.End)
            || Differ(curvatures, (later - earlier) * thirds.Abs().Low, noise / (axis.End * axis.End));
    }

    // Whether two values of a derivative differ by more than their smooth drift and their round-off explain.
    private static bool Differ(Bounds both, double drift, double noise) =>
        !both.IsEmpty && (!both.IsFinite || both.Width > 2 * drift + noise + 1e-12 * both.Magnitude);

    // A jump is a change across the crossing that is much larger than the changes just before and just after it.
    private bool JumpsAt(in BoundingBox point, Crossing crossing)
    {
        double before = _f.At(point, crossing.Before);
        double after = _f.At(point, crossing.After);
        if (before == after || !double.IsFinite(before) || !double.IsFinite(after))
        {
            return double.IsFinite(before) != double.IsFinite(after);
        }
        double aside = Aside(crossing);
        double earlier = Math.Max(0, crossing.Before - aside);
        double later = crossing.After + aside;
        double drift =
            Bounds.Between(before, _f.At(point, earlier)).Width + Bounds.Between(after, _f.At(point, later)).Width;
        double noise = _f.RoundOff(point, earlier) + _f.RoundOff(point, later);
        return Math.Abs(after - before) > 4 * (drift * (1 + (crossing.After - crossing.Before) / aside) + noise);
    }

    // A distance from a crossing that does not reach the next one.
    private double Aside(Crossing crossing) => axis.RoundOff(crossing.After) / 2;

    /// <summary>How much the bounds on a formula over a box change across a crossing.</summary>
    private readonly struct Difference(BoundsProgram f, Crossing crossing) : IBoxMeasure
    {
        public double Over(in BoundingBox box)
        {
            Bounds before = f.Over(box, crossing.Before, crossing.Before).Value;
            Bounds after = f.Over(box, crossing.After, crossing.After).Value;
            return Math.Max(before.Beyond(after), after.Beyond(before));
        }
    }
}
