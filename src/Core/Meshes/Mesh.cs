namespace PoroHpc.Meshes;

/// <summary>A rank's nodes.</summary>
/// <param name="Natural">For each local node, its number in an order that does not depend on the rank count.</param>
internal sealed record Nodes(Numbering Numbering, long[] Natural, double[] Coordinates);

/// <summary>A named or numbered part of a mesh: a region, or a set of facets, edges or points.</summary>
internal sealed record Group(int Dimension, int Number, string? Name)
{
    /// <summary>The index of the group that every mesh has: its whole outer boundary.</summary>
    public const int All = 0;

    public string Title => Name ?? Number.ToString();
}

/// <summary>What cells share: their regions, and their piece of the mesh.</summary>
/// <param name="Groups">The regions, as indices of groups.</param>
/// <param name="Body">Cells that share a vertex are in one body.</param>
/// <param name="Part">Cells that share a facet are in one part. The parts of a body meet at vertices or edges alone.</param>
internal sealed record CellLabel(int[] Groups, int Body, int Part);

/// <summary>A facet, edge or point in a group: the corners of a cell whose bits are set.</summary>
internal readonly record struct Patch(int Cell, int Corners, int Group);

/// <summary>Interpolation from a coarser level to the owned nodes of a finer one.</summary>
/// <param name="Offsets">The first coarse node of each rank, and the total.</param>
/// <param name="Coordinates">Of the owned coarse nodes.</param>
/// <param name="Parents"><paramref name="Width"/> global coarse nodes for each fine node, padded with -1.</param>
internal sealed record Coarsening(long[] Offsets, double[] Coordinates, int Width, long[] Parents, double[] Weights);

/// <summary>
/// A rank's part of a mesh of triangles or tetrahedra: the vertices that it owns and every cell that touches one. It
/// can therefore assemble its rows without communication. A cell's corners are in the same order on every rank count,
/// with either orientation, and the cell belongs to the rank that owns the first.
/// </summary>
internal sealed class Mesh(
    int dimension,
    Nodes vertices,
    int[] cells,
    int[] cellLabels,
    CellLabel[] labels,
    Patch[] patches,
    Group[] groups
)
{
    public int Dimension => dimension;

    public int CornerCount => dimension + 1;

    public Nodes Vertices => vertices;

    public int OwnedVertices => vertices.Numbering.OwnedCount;

    /// <summary>The local vertices of each local cell.</summary>
    public int[] Cells => cells;

    public int CellCount => cellLabels.Length;

    /// <summary>For each cell, an index into <see cref="Labels"/>.</summary>
    public int[] CellLabels => cellLabels;

    /// <summary>The same on all ranks, as are the groups.</summary>
    public CellLabel[] Labels => labels;

    public Group[] Groups => groups;

    /// <summary>At least those that touch an owned vertex.</summary>
    public Patch[] Patches => patches;

    /// <summary>The case's data in space, in the order of its definitions. Formulas refer to them by index.</summary>
    public MeshField[] Fields { get; set; } = [];

    /// <summary>
    /// For each edge of each cell, the vector from its middle to where the true geometry has that. Cells are straight all the same,
    /// but refinement puts its new vertices there. Null for a mesh that knows of no curves.
    /// </summary>
    public double[]? Bulges { get; set; }

    /// <summary>The nested levels below this mesh, finest first.</summary>
    public Coarsening[] Coarsenings { get; init; } = [];

    /// <summary>
    /// How far outside a boundary facet a point may lie and still count as on it, in units of the facet's size. An arc
    /// of 90° bulges from its chord by a fifth of the chord's length.
    /// </summary>
    public double BoundaryReach { get; init; } = 0.25;

    public int BodyCount => labels.Max(label => label.Body) + 1;

    public int PartCount => labels.Max(label => label.Part) + 1;

    public Edges Edges
    {
        get => field ??= new Edges(this);
        init;
    }

    public ReadOnlySpan<int> Corners(int cell) => cells.AsSpan(cell * CornerCount, CornerCount);

    public ReadOnlySpan<double> Position(int vertex) => vertices.Coordinates.AsSpan(vertex * dimension, dimension);

    /// <summary>A vertex as a point in space.</summary>
    public Vector3 Point(int vertex) => Vector3.Of(Position(vertex));

    /// <summary>The local vertices of a patch, in the order of its cell's corners.</summary>
    public int[] VerticesOf(Patch patch)
    {
        int[] found = new int[int.PopCount(patch.Corners)];
        int count = 0;
        for (int a = 0; a < CornerCount; a++)
        {
            if ((patch.Corners >> a & 1) == 1)
            {
                found[count++] = Corners(patch.Cell)[a];
            }
        }
        return found;
    }

    public int PartOf(int cell) => labels[cellLabels[cell]].Part;

    public bool Owns(int cell) => cells[cell * CornerCount] < OwnedVertices;

    /// <summary>Whether this rank is the one that counts a patch: the owner of its first vertex.</summary>
    public bool Owns(Patch patch) => Corners(patch.Cell)[int.TrailingZeroCount(patch.Corners)] < OwnedVertices;

    /// <summary>The cells that this rank owns, so that each is counted once over all ranks.</summary>
    public int[] OwnedCells()
    {
        var owned = new List<int>(CellCount);
        for (int cell = 0; cell < CellCount; cell++)
        {
            if (Owns(cell))
            {
                owned.Add(cell);
            }
        }
        return [.. owned];
    }

    /// <summary>The box around the whole mesh. Collective.</summary>
    public (double[] Low, double[] High) Bounds(Communicator world)
    {
        (double[] low, double[] high) = LocalBounds();
        world.Reduce(low, Reduction.Min);
        world.Reduce(high, Reduction.Max);
        return (low, high);
    }

    public (double[] Low, double[] High) LocalBounds() => Simplex.Bounds(vertices.Coordinates, dimension);

    /// <summary>A hash of coordinates and cells that does not depend on the rank count. Collective.</summary>
    public long Fingerprint(Communicator world)
    {
        ulong sum = 0;
        for (int vertex = 0; vertex < OwnedVertices; vertex++)
        {
            ulong hash = (ulong)vertices.Natural[vertex];
            foreach (double coordinate in Position(vertex))
            {
                hash = Kernel.Mix(hash) ^ BitConverter.DoubleToUInt64Bits(coordinate);
            }
            sum += Kernel.Mix(hash);
        }
        for (int cell = 0; cell < CellCount; cell++)
        {
            sum += Owns(cell) ? HashOf(cell) : 0;
        }
        return world.Reduce((long)sum, Reduction.Sum);
    }

    /// <summary>Stands for a cell, the same on any rank count.</summary>
    public ulong HashOf(int cell)
    {
        ulong hash = 0;
        foreach (int vertex in Corners(cell))
        {
            hash = Kernel.Mix(hash + (ulong)vertices.Natural[vertex]);
        }
        return hash;
    }

    /// <summary>A hash of which cells, facets, edges and points are in which group, the same on any rank count. Collective.</summary>
    public long GroupFingerprint(Communicator world)
    {
        ulong[] ofGroup = Array.ConvertAll(Groups, group =>
            (group.Name ?? "").Aggregate((ulong)group.Number, (hash, letter) => Kernel.Mix(hash + letter))
        );
        ulong sum = 0;
        // Each place counts on the rank that owns its vertex with the lowest natural number.
        void Add(int cell, int corners, int group)
        {
            ulong hash = ofGroup[group];
            int lowest = -1;
            ReadOnlySpan<int> ofCell = Corners(cell);
            for (int a = 0; a < ofCell.Length; a++)
            {
                if ((corners >> a & 1) != 0)
                {
                    long natural = vertices.Natural[ofCell[a]];
                    hash += Kernel.Mix((ulong)natural + 1);
                    lowest = lowest < 0 || natural < vertices.Natural[lowest] ? ofCell[a] : lowest;
                }
            }
            sum += lowest < OwnedVertices ? Kernel.Mix(hash) : 0;
        }
        for (int cell = 0; cell < CellCount; cell++)
        {
            foreach (int group in Labels[CellLabels[cell]].Groups)
            {
                Add(cell, corners: ~0, group);
            }
        }
        foreach (Patch patch in Patches)
        {
            Add(patch.Cell, patch.Corners, patch.Group);
        }
        return world.Reduce((long)sum, Reduction.Sum);
    }
}
