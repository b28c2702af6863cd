namespace PoroHpc.Meshes;

/// <summary>A vertex of a lattice: a grid point, or the centre of the square whose lowest corner that point is.</summary>
internal readonly record struct Site(int I, int J, int K, bool Centre = false)
{
    public int this[int axis] =>
        axis == 0 ? I
        : axis == 1 ? J
        : K;

    public Site With(int axis, int line) => new(axis == 0 ? line : I, axis == 1 ? line : J, axis == 2 ? line : K);

    public Site Step(int axis) => With(axis, this[axis] + 1);
}

/// <summary>
/// A tensor grid cut into one block for each rank, with closed forms for every vertex's number. It has three axes; in 2D the last
/// has a single line.
/// </summary>
internal sealed class Lattice
{
    private readonly (Site Low, Site High)[] _blocks;
    private readonly Cut? _cuts;

    private Lattice(int dimension, double[][] lines, (Site Low, Site High)[] blocks, Cut? cuts, bool crossed)
    {
        (Dimension, Lines, _blocks, _cuts, Crossed) = (dimension, lines, blocks, cuts, crossed);
        Offsets = new long[blocks.Length + 1];
        foreach ((int rank, (Site low, Site high)) in blocks.Index())
        {
            Offsets[rank + 1] =
                Offsets[rank]
                + ((long)(high.I - low.I) * (high.J - low.J) + (long)Centres(0, low, high) * Centres(1, low, high)) * (high.K - low.K);
        }
    }

    public int Dimension { get; }

    /// <summary>The coordinates of the grid lines on each axis.</summary>
    public double[][] Lines { get; }

    public bool Crossed { get; }

    /// <summary>The first global vertex of each rank, and the total.</summary>
    public long[] Offsets { get; }

    /// <summary>Cuts the grid into blocks that are about as long as they are wide, for any number of ranks.</summary>
    public static Lattice Create(double[][] lines, bool crossed, int ranks)
    {
        int dimension = lines.Length;
        lines = dimension == 3 ? lines : [.. lines, [0]];
        var blocks = new (Site, Site)[ranks];
        Cut? cuts = Divide(default, new Site(lines[0].Length, lines[1].Length, lines[2].Length), firstRank: 0, blocks);
        return new Lattice(dimension, lines, blocks, cuts, crossed);
    }

    public int Cells(int axis) => Lines[axis].Length - 1;

    /// <summary>The lattice of some of the lines. Each stays with its ranks.</summary>
    public Lattice Keeping(int[][] kept)
    {
        double[][] lines = [.. kept.Select((ofAxis, axis) => Array.ConvertAll(ofAxis, line => Lines[axis][line]))];
        int Before(int axis, int line) => Array.BinarySearch(kept[axis], line) is var at && at >= 0 ? at : ~at;
        Site Kept(Site site) => new(Before(0, site.I), Before(1, site.J), Before(2, site.K));
        return new Lattice(Dimension, lines, Array.ConvertAll(_blocks, block => (Kept(block.Low), Kept(block.High))), _cuts, Crossed);
    }

    /// <summary>A rank's grid points: from the first site up to but not including the second.</summary>
    public (Site Low, Site High) Block(int rank) => _blocks[rank];

    /// <summary>A rank's vertices in the order of their numbers: row by row, each row followed by its centres.</summary>
    public Site[] Owned(int rank)
    {
        (Site low, Site high) = Block(rank);
        var sites = new Site[Offsets[rank + 1] - Offsets[rank]];
        int count = 0;
        for (int k = low.K; k < high.K; k++)
        {
            for (int j = low.J; j < high.J; j++)
            {
                for (int i = low.I; i < high.I; i++)
                {
                    sites[count++] = new Site(i, j, k);
                }
                for (int i = 0; j < Cells(1) && i < Centres(0, low, high); i++)
                {
                    sites[count++] = new Site(low.I + i, j, k, Centre: true);
                }
            }
        }
        return sites;
    }

    public long Global(Site site)
    {
        int rank = 0;
        for (Cut? cut = _cuts; cut is not null;)
        {
            (rank, cut) = site[cut.Axis] < _blocks[cut.Rank].Low[cut.Axis] ? (rank, cut.Below) : (cut.Rank, cut.Above);
        }
        (Site low, Site high) = _blocks[rank];
        long width = high.I - low.I;
        long row = (long)(site.K - low.K) * (high.J - low.J) + site.J - low.J;
        return Offsets[rank] + row * (width + Centres(0, low, high)) + (site.Centre ? width : 0) + site.I - low.I;
    }

    /// <summary>The global number that the vertex has on one rank.</summary>
    public long Natural(Site site) =>
        ((long)site.K * Lines[1].Length + site.J) * (Lines[0].Length + (Crossed ? Cells(0) : 0))
        + (site.Centre ? Lines[0].Length : 0)
        + site.I;

    public double Coordinate(Site site, int axis) =>
        site.Centre ? (Lines[axis][site[axis]] + Lines[axis][site[axis] + 1]) / 2 : Lines[axis][site[axis]];

    public double[] Coordinates(Site[] sites)
    {
        double[] coordinates = new double[sites.Length * Dimension];
        for (int n = 0, k = 0; n < sites.Length; n++)
        {
            for (int axis = 0; axis < Dimension; axis++)
            {
                coordinates[k++] = Coordinate(sites[n], axis);
            }
        }
        return coordinates;
    }

    // Cuts across the longest axis, between the layers that cubic blocks would form along it. On a cube, 27 ranks make
    // three layers and are divided 9 to 18, and 7 ranks make two and are divided 4 to 3.
    private static Cut? Divide(Site low, Site high, int firstRank, Span<(Site, Site)> blocks)
    {
        if (blocks.Length == 1)
        {
            blocks[0] = (low, high);
            return null;
        }
        int Extent(int axis) => high[axis] - low[axis];
        int[] axes = [.. ((int[])[2, 1, 0]).OrderByDescending(Extent)];
        (int axis, int ranks) = (axes[0], blocks.Length);
        // An axis that is shorter than a block's side is not cut at all.
        double side = Enumerable.Range(1, 3).Max(cutAxes => Math.Pow(axes[..cutAxes].Aggregate(1.0, (size, along) => size * Extent(along)) / ranks, 1.0 / cutAxes));
        int layers = (int)Math.Clamp(Math.Round(Extent(axis) / Math.Max(side, 1)), 2, ranks);
        int line = low[axis] + (int)Math.Round(Extent(axis) * Math.Round((double)ranks * (layers / 2) / layers) / ranks);
        // The cut is on a whole line, so the ranks follow what it really divides.
        int below = (int)Math.Clamp(Math.Round((double)ranks * (line - low[axis]) / Math.Max(1, Extent(axis))), 1, ranks - 1);
        return new Cut(
            axis,
            firstRank + below,
            Divide(low, high.With(axis, line), firstRank, blocks[..below]),
            Divide(low.With(axis, line), high, firstRank + below, blocks[below..])
        );
    }

    private int Centres(int axis, Site low, Site high) =>
        Crossed ? Math.Max(0, Math.Min(high[axis], Cells(axis)) - low[axis]) : 0;

    /// <param name="Rank">The first above the cut, whose block begins on it.</param>
    private sealed record Cut(int Axis, int Rank, Cut? Below, Cut? Above);
}
