using System.Runtime.CompilerServices;

namespace PoroHpc.Meshes;

/// <summary>
/// Multigrid levels of a box. A level keeps every second grid line, for any cell count. Axes whose cells are much
/// longer than the others' wait until those have caught up, since a point smoother does nothing along them.
/// </summary>
internal static class LatticeLevels
{
    private const double Stretch = 1.5;

    public static Coarsening[] Build(Lattice fine, int rank)
    {
        List<Coarsening> levels = [];
        while (true)
        {
            double[] spacing = new double[3];
            for (int axis = 0; axis < 3; axis++)
            {
                spacing[axis] =
                    fine.Cells(axis) > 1
                        ? (fine.Lines[axis][^1] - fine.Lines[axis][0]) / fine.Cells(axis)
                        : double.PositiveInfinity;
            }
            double finest = Math.Min(spacing[0], Math.Min(spacing[1], spacing[2]));
            if (double.IsInfinity(finest))
            {
                return [.. levels];
            }
            int[][] kept = new int[3][];
            for (int axis = 0; axis < 3; axis++)
            {
                kept[axis] = KeptLines(fine.Lines[axis], halve: spacing[axis] < Stretch * finest);
            }
            Lattice coarse = fine.Keeping(kept);
            levels.Add(Interpolate(fine, coarse, rank));
            fine = coarse;
        }
    }

    // With an odd count one cell stays single: the widest that can, so that widths never drift apart.
    private static int[] KeptLines(double[] lines, bool halve)
    {
        int single = -1;
        for (int cell = 0; lines.Length % 2 == 0 && cell < lines.Length - 1; cell += 2)
        {
            single =
                single < 0 || lines[cell + 1] - lines[cell] > 0.999 * (lines[single + 1] - lines[single])
                    ? cell
                    : single;
        }
        List<int> kept = [];
        for (int line = 0; line < lines.Length; line += halve && line != single ? 2 : 1)
        {
            kept.Add(line);
        }
        return [.. kept];
    }

    // Evaluates the coarse mesh's linear basis at the fine vertices.
    [MethodImpl(Kernel.Hot)]
    private static Coarsening Interpolate(Lattice fine, Lattice coarse, int rank)
    {
        int d = fine.Dimension;
        int width = d + 1;
        int[][] cellOfLine =
        [
            new int[fine.Lines[0].Length],
            new int[fine.Lines[1].Length],
            new int[fine.Lines[2].Length],
        ];
        for (int axis = 0; axis < d; axis++)
        {
            for (int line = 0, cell = 0; line < cellOfLine[axis].Length; line++)
            {
                cell += cell + 1 < coarse.Cells(axis) && fine.Lines[axis][line] >= coarse.Lines[axis][cell + 1] ? 1 : 0;
                cellOfLine[axis][line] = cell;
            }
        }
        Site[] sites = fine.Owned(rank);
        long[] parents = new long[sites.Length * width];
        double[] weights = new double[parents.Length];
        Array.Fill(parents, -1);
        Span<double> fraction = stackalloc double[d];
        Span<double> weight = stackalloc double[width];
        Span<Site> corner = stackalloc Site[width];
        for (int n = 0; n < sites.Length; n++)
        {
            Site site = sites[n];
            corner[0] = new Site(cellOfLine[0][site.I], cellOfLine[1][site.J], cellOfLine[2][site.K]);
            for (int axis = 0; axis < d; axis++)
            {
                double low = coarse.Lines[axis][corner[0][axis]];
                double high = coarse.Lines[axis][corner[0][axis] + 1];
                fraction[axis] = (fine.Coordinate(site, axis) - low) / (high - low);
            }
            if (fine.Crossed)
            {
                LocateCrossed(fraction, corner, weight);
            }
            else
            {
                LocateDiagonal(fraction, corner, weight);
            }
            for (int a = 0, k = n * width; a < width; a++)
            {
                if (weight[a] > 1e-6)
                {
                    (parents[k], weights[k++]) = (coarse.Global(corner[a]), weight[a]);
                }
            }
        }
        return new Coarsening(coarse.Offsets, coarse.Coordinates(coarse.Owned(rank)), width, parents, weights);
    }

    // The simplex of a point is the path from the lowest corner along the axes, by descending fraction.
    private static void LocateDiagonal(Span<double> fraction, Span<Site> corner, Span<double> weight)
    {
        weight[0] = 1;
        for (int a = 0; a < fraction.Length; a++)
        {
            int axis = 0;
            for (int other = 1; other < fraction.Length; other++)
            {
                axis = fraction[other] > fraction[axis] ? other : axis;
            }
            corner[a + 1] = corner[a].Step(axis);
            weight[a] -= weight[a + 1] = fraction[axis];
            fraction[axis] = -1;
        }
    }

    // The triangle of a point stands on the nearest side of the square.
    private static void LocateCrossed(Span<double> fraction, Span<Site> corner, Span<double> weight)
    {
        int across = Math.Abs(fraction[0] - 0.5) > Math.Abs(fraction[1] - 0.5) ? 0 : 1;
        int along = 1 - across;
        double inward = 0.5 - Math.Abs(fraction[across] - 0.5);
        corner[2] = corner[0] with { Centre = true };
        corner[0] = fraction[across] > 0.5 ? corner[0].Step(across) : corner[0];
        corner[1] = corner[0].Step(along);
        weight[0] = 1 - fraction[along] - inward;
        weight[1] = fraction[along] - inward;
        weight[2] = 2 * inward;
    }
}
