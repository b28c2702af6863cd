using System.Runtime.CompilerServices;

namespace PoroHpc.Meshes;

internal sealed record Box(double[] Origin, double[] Size, int[] Cells, bool Crossed);

/// <summary>Builds a rank's part of a box, without communication.</summary>
internal static class BoxMesh
{
    // Simplices by the corners of a square or cube: bit n of a corner is a step along axis n, and 4 is a square's centre.
    private static readonly int[] s_diagonal = [0, 1, 3, 0, 2, 3];
    private static readonly int[] s_crossed = [0, 1, 4, 0, 2, 4, 1, 3, 4, 2, 3, 4];
    private static readonly int[] s_cube = [0, 1, 3, 7, 0, 1, 5, 7, 0, 2, 3, 7, 0, 2, 6, 7, 0, 4, 5, 7, 0, 4, 6, 7];

    public static Mesh Build(Box box, double scale, int rank, int ranks)
    {
        int d = box.Cells.Length;
        double[][] lines = new double[d][];
        Group[] groups = [new Group(d - 1, 0, "all"), .. new Group[2 * d]];
        for (int axis = 0; axis < d; axis++)
        {
            lines[axis] = new double[box.Cells[axis] + 1];
            for (int line = 0; line <= box.Cells[axis]; line++)
            {
                lines[axis][line] = scale * (box.Origin[axis] + box.Size[axis] * ((double)line / box.Cells[axis]));
            }
            groups[2 * axis + 1] = new Group(d - 1, 2 * axis + 1, "xyz"[axis] + "min");
            groups[2 * axis + 2] = new Group(d - 1, 2 * axis + 2, "xyz"[axis] + "max");
        }
        var lattice = Lattice.Create(lines, box.Crossed, ranks);
        List<Patch> patches = [];
        Dictionary<long, Site> ghosts = [];
        int[] cells = Connect(lattice, rank, ghosts, patches);

        // Ghosts were numbered as they were met.
        long[] met = [.. ghosts.Keys];
        var numbering = Numbering.Covering(lattice.Offsets, rank, met);
        for (int k = 0; k < cells.Length; k++)
        {
            cells[k] = cells[k] >= 0 ? cells[k] : numbering.Local(met[~cells[k]]);
        }
        Site[] sites = lattice.Owned(rank);
        Array.Resize(ref sites, numbering.Count);
        foreach ((long global, Site site) in ghosts)
        {
            sites[numbering.Local(global)] = site;
        }
        var vertices = new Nodes(numbering, Array.ConvertAll(sites, lattice.Natural), lattice.Coordinates(sites));
        return new Mesh(
            d,
            vertices,
            cells,
            new int[cells.Length / (d + 1)],
            [new CellLabel([], Body: 0, Part: 0)],
            [.. patches],
            groups
        )
        {
            Coarsenings = LatticeLevels.Build(lattice, rank),
            // The faces of a box are flat, so only the rounding of a point's coordinates needs to be forgiven.
            BoundaryReach = 0.02,
        };
    }

    // Lists the cells that touch an owned vertex. A ghost appears as the complement of its place among those met.
    [MethodImpl(Kernel.Hot)]
    private static int[] Connect(Lattice lattice, int rank, Dictionary<long, Site> ghosts, List<Patch> patches)
    {
        int d = lattice.Dimension;
        int count = 0;
        int[] shapes =
            d == 3 ? s_cube
            : lattice.Crossed ? s_crossed
            : s_diagonal;
        (Site low, Site high) = lattice.Block(rank);
        int First(int axis) => Math.Max(low[axis] - 1, 0);
        int Extent(int axis) => axis < d ? Math.Min(high[axis], lattice.Cells(axis)) - First(axis) : 1;
        long start = lattice.Offsets[rank];
        long owned = lattice.Offsets[rank + 1] - start;
        int boxes = owned == 0 ? 0 : checked(Extent(0) * Extent(1) * Extent(2));
        int width = Extent(0);
        int height = Extent(1);
        int[] cells = new int[checked(boxes * shapes.Length)];
        Dictionary<long, int> places = [];
        Span<Site> sites = stackalloc Site[8];
        Span<long> local = stackalloc long[8];
        for (int n = 0; n < boxes; n++)
        {
            var origin = new Site(First(0) + n % width, First(1) + n / width % height, First(2) + n / width / height);
            for (int c = 0; c < (lattice.Crossed ? 5 : 1 << d); c++)
            {
                sites[c] =
                    c == 1 << d
                        ? origin with
                        {
                            Centre = true,
                        }
                        : new(origin.I + (c & 1), origin.J + (c >> 1 & 1), origin.K + (c >> 2));
                local[c] = lattice.Global(sites[c]) - start;
            }
            bool onBoundary = false;
            for (int axis = 0; axis < d; axis++)
            {
                onBoundary |= origin[axis] == 0 || origin[axis] == lattice.Cells(axis) - 1;
            }
            for (int k = 0; k < shapes.Length; k += d + 1)
            {
                ReadOnlySpan<int> shape = shapes.AsSpan(k, d + 1);
                bool touches = false;
                foreach (int c in shape)
                {
                    touches |= (ulong)local[c] < (ulong)owned;
                }
                if (touches && onBoundary)
                {
                    AddFacets(lattice, sites, shape, count / (d + 1), patches);
                }
                foreach (int c in touches ? shape : [])
                {
                    if ((ulong)local[c] >= (ulong)owned && places.TryAdd(local[c], places.Count))
                    {
                        ghosts.Add(local[c] + start, sites[c]);
                    }
                    cells[count++] = (ulong)local[c] < (ulong)owned ? (int)local[c] : ~places[local[c]];
                }
            }
        }
        Array.Resize(ref cells, count);
        return cells;
    }

    private static void AddFacets(
        Lattice lattice,
        ReadOnlySpan<Site> sites,
        ReadOnlySpan<int> shape,
        int cell,
        List<Patch> patches
    )
    {
        for (int face = 0; face < 2 * lattice.Dimension; face++)
        {
            int axis = face / 2;
            int line = face % 2 * lattice.Cells(axis);
            int corners = 0;
            for (int a = 0; a < shape.Length; a++)
            {
                corners |= !sites[shape[a]].Centre && sites[shape[a]][axis] == line ? 1 << a : 0;
            }
            if (int.PopCount(corners) == lattice.Dimension)
            {
                patches.Add(new Patch(cell, corners, Group.All));
                patches.Add(new Patch(cell, corners, face + 1));
            }
        }
    }
}
