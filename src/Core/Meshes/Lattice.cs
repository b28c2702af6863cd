namespace PoroHpc.Meshes;

/// <summary>A vertex of a lattice: a grid point, or the centre of the square whose lowest corner that point is.</summary>
internal readonly record struct Site(int I, int J, int K, bool Centre = false)
{
    public int this[int axis] =>
        axis == 0 ? I
        : axis == 1 ? J
        : K;

    public Site Step(int axis) => new(I + (axis == 0 ? 1 : 0), J + (axis == 1 ? 1 : 0), K + (axis == 2 ? 1 : 0));
}

/// <summary>
/// A tensor grid cut into one block for each rank, with closed forms for every vertex's owner and number. It has
/// three axes; in 2D the last has a single line.
/// </summary>
internal sealed class Lattice
{
    // For each axis, the first line of each slab of ranks, and the number of lines.
    private readonly long[][] _splits;
    private readonly int[][] _slabOfLine;

    private Lattice(int dimension, double[][] lines, long[][] splits, bool crossed)
    {
        Dimension = dimension;
        Lines = lines;
        _splits = splits;
        Crossed = crossed;
        _slabOfLine = new int[3][];
        for (int axis = 0; axis < 3; axis++)
        {
            _slabOfLine[axis] = new int[lines[axis].Length];
            for (int line = 0; line < lines[axis].Length; line++)
            {
                _slabOfLine[axis][line] = Numbering.RunOf(splits[axis], line);
            }
        }
        Offsets = new long[Slabs(0) * Slabs(1) * Slabs(2) + 1];
        for (int rank = 0; rank + 1 < Offsets.Length; rank++)
        {
            (Site low, Site high) = Block(rank);
            Offsets[rank + 1] =
                Offsets[rank]
                + (long)(high.I - low.I) * (high.J - low.J) * (high.K - low.K)
                + (long)Centres(0, low, high) * Centres(1, low, high);
        }
    }

    public int Dimension { get; }

    /// <summary>The coordinates of the grid lines on each axis.</summary>
    public double[][] Lines { get; }

    public bool Crossed { get; }

    /// <summary>The first global vertex of each rank, and the total.</summary>
    public long[] Offsets { get; }

    /// <summary>Cuts the grid into blocks with the least area between them.</summary>
    public static Lattice Create(double[][] lines, bool crossed, int ranks)
    {
        int dimension = lines.Length;
        lines = dimension == 3 ? lines : [.. lines, [0]];
        int[] best = [];
        double least = double.PositiveInfinity;
        for (int x = 1; x <= ranks; x++)
        {
            for (int y = 1; ranks % x == 0 && y <= ranks / x; y++)
            {
                int[] slabs = [x, y, ranks / x / y];
                double area = 0;
                for (int axis = 0; axis < 3; axis++)
                {
                    area += (slabs[axis] - 1.0) / lines[axis].Length * (slabs[axis] > lines[axis].Length ? 1e6 : 1);
                }
                if (x * y * slabs[2] == ranks && (dimension == 3 || slabs[2] == 1) && area < least * (1 - 1e-12))
                {
                    best = slabs;
                    least = area;
                }
            }
        }
        long[][] splits = [new long[best[0] + 1], new long[best[1] + 1], new long[best[2] + 1]];
        for (int axis = 0; axis < 3; axis++)
        {
            for (int slab = 0; slab <= best[axis]; slab++)
            {
                splits[axis][slab] = (long)lines[axis].Length * slab / best[axis];
            }
        }
        return new Lattice(dimension, lines, splits, crossed);
    }

    public int Cells(int axis) => Lines[axis].Length - 1;

    /// <summary>The lattice of some of the lines. Each stays with its ranks.</summary>
    public Lattice Keeping(int[][] kept)
    {
        double[][] lines = new double[3][];
        long[][] splits = new long[3][];
        for (int axis = 0; axis < 3; axis++)
        {
            lines[axis] = Array.ConvertAll(kept[axis], line => Lines[axis][line]);
            splits[axis] = Array.ConvertAll(
                _splits[axis],
                split => Array.BinarySearch(kept[axis], (int)split) is var at && at >= 0 ? at : (long)~at
            );
        }
        return new Lattice(Dimension, lines, splits, Crossed);
    }

    /// <summary>A rank's grid points: from the first site up to but not including the second.</summary>
    public (Site Low, Site High) Block(int rank)
    {
        int x = rank % Slabs(0);
        int y = rank / Slabs(0) % Slabs(1);
        int z = rank / Slabs(0) / Slabs(1);
        return (
            new Site((int)_splits[0][x], (int)_splits[1][y], (int)_splits[2][z]),
            new Site((int)_splits[0][x + 1], (int)_splits[1][y + 1], (int)_splits[2][z + 1])
        );
    }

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
        int x = _slabOfLine[0][site.I];
        int y = _slabOfLine[1][site.J];
        int z = _slabOfLine[2][site.K];
        long[] xs = _splits[0];
        long[] ys = _splits[1];
        long width = xs[x + 1] - xs[x];
        long centres = Crossed ? Math.Min(xs[x + 1], Cells(0)) - xs[x] : 0;
        long row = (site.K - _splits[2][z]) * (ys[y + 1] - ys[y]) + site.J - ys[y];
        return Offsets[x + Slabs(0) * (y + Slabs(1) * z)]
            + row * (width + centres)
            + (site.Centre ? width : 0)
            + site.I
            - xs[x];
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

    private int Slabs(int axis) => _splits[axis].Length - 1;

    private int Centres(int axis, Site low, Site high) =>
        Crossed ? Math.Max(0, Math.Min(high[axis], Cells(axis)) - low[axis]) : 0;
}
