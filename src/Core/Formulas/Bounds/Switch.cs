namespace PoroHpc.Formulas;

/// <summary>The last time on the earlier branch of a switch, and the first on its later branch.</summary>
internal readonly record struct Crossing(double Before, double After);

/// <summary>
/// A part of a formula that changes branch at certain times. These are found on demand, by halving the run and
/// discarding the pieces in which bounds show that there is none. The pieces are always the same, and so the times
/// that are found do not depend on where a search begins.
/// </summary>
internal abstract class Switch(TimeAxis axis, Inactivity inactivity, bool canJump)
{
    // The last search, which answers any later one that it covers.
    private Bounds _searched = Bounds.Empty;
    private Crossing? _found;
    private double? _estimatedCount;

    /// <summary>What is known of the crossings in a piece of time.</summary>
    protected enum Finding
    {
        None,
        One,
        Unknown,

        /// <summary>Unknown, and the piece may hold a singular point, at which crossings can pile up.</summary>
        Singular,
    }

    /// <summary>Whether the formula may be discontinuous at a crossing. If not, it has a kink at most.</summary>
    public bool CanJump => canJump;

    /// <summary>The number of crossings in the run, estimated from a sample of the pieces.</summary>
    public double EstimatedCount => _estimatedCount ??= Count(0, Horizon, Examine(0, Horizon), effort: 64, depth: 0);

    private double Horizon => axis.End + 2 * axis.Margin(axis.End);

    /// <summary>The first crossing whose <see cref="Crossing.Before"/> lies between two times, or on one.</summary>
    public Crossing? First(double from, double until)
    {
        if (!_searched.Contains(from) || (_found is null && until > _searched.High))
        {
            _found = Search(0, Horizon, new Bounds(from, until));
            _searched = new Bounds(from, _found?.Before ?? until);
        }
        return _found?.Before <= until ? _found : null;
    }

    protected abstract Finding ExamineActive(double start, double end);

    /// <summary>The crossing in a piece that has one, or in one too short to divide, if that has any.</summary>
    protected abstract Crossing? Locate(double start, double end);

    private static bool IsSettled(Finding finding) => finding is Finding.None or Finding.One;

    private Finding Examine(double start, double end) =>
        inactivity.Holds(start, end) ? Finding.None : ExamineActive(start, end);

    private Crossing? Search(double start, double end, Bounds wanted)
    {
        Finding finding = end <= wanted.Low || start > wanted.High ? Finding.None : Examine(start, end);
        if (finding == Finding.None)
        {
            return null;
        }
        if (finding == Finding.One || axis.IsInstant(start, end))
        {
            return
                Locate(start, end) is { } found
                && wanted.Contains(found.Before)
                && !inactivity.Holds(found.Before, found.After)
                ? found
                : null;
        }
        double middle = (start + end) / 2;
        return Search(start, middle, wanted) ?? Search(middle, end, wanted);
    }

    // Knuth's estimate of the size of a tree: when the effort is spent, follow one half at random and count it twice.
    private double Count(double start, double end, Finding finding, int effort, int depth)
    {
        // A piece without a crossing counts a little, since a search has to pass through it.
        const double EmptyPiece = 0.01;
        const int MaxDepth = 100;
        double middle = (start + end) / 2;
        if (IsSettled(finding) || depth == MaxDepth || middle <= start || middle >= end)
        {
            return finding == Finding.None ? EmptyPiece : 1;
        }
        Finding lower = Examine(start, middle);
        Finding upper = Examine(middle, end);
        double Lower(int allowed) => Count(start, middle, lower, allowed, depth + 1);
        double Upper(int allowed) => Count(middle, end, upper, allowed, depth + 1);
        if (IsSettled(lower) || IsSettled(upper))
        {
            return Lower(effort) + Upper(effort);
        }
        if (effort == 1)
        {
            return 2 * (Kernel.Noise(BitConverter.DoubleToInt64Bits(middle)) < 0.5 ? Lower(1) : Upper(1));
        }
        if (lower == upper)
        {
            return Lower(effort / 2) + Upper(effort / 2);
        }
        int lesser = Math.Max(1, effort / 8);
        return lower == Finding.Singular ? Lower(effort) + Upper(lesser) : Lower(lesser) + Upper(effort);
    }
}
