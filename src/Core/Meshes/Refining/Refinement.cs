using System.Numerics;

namespace PoroHpc.Meshes;

/// <summary>
/// A mesh with some or all of its edges split at their middles. The result is conforming whichever those are; see <see cref="Cuts"/>.
/// With all, a triangle becomes 4 and a tetrahedron 8. Each rank refines its own part.
/// </summary>
internal sealed class Refinement
{
    private readonly List<int> _cells;
    private readonly List<int> _parents;
    private readonly List<Patch> _patches = [];

    /// <summary>Collective.</summary>
    /// <param name="isSplit">For each edge of each cell, alike in all cells and on all ranks that have it. Null for all.</param>
    public Refinement(Communicator world, Mesh coarse, bool[]? isSplit = null)
    {
        Coarse = coarse;
        Midpoints = new Midpoints(world, coarse, isSplit);
        int d = coarse.Dimension;
        if (coarse.Bulges is { } bulges)
        {
            Rows.Add(Midpoints.Nodes.Coordinates, 1, Midpoints.FromCellEdges(world, bulges, d));
        }
        int expected = isSplit is null ? checked(coarse.CellCount << d) : coarse.CellCount;
        (_cells, _parents) = (new(checked(expected * (d + 1))), new(expected));
        var patchesOfCell = Graph.CellsOfNodes(Array.ConvertAll(coarse.Patches, patch => patch.Cell), 1, coarse.CellCount);
        for (int cell = 0; cell < coarse.CellCount; cell++)
        {
            AddChildren(cell, patchesOfCell[cell]);
        }
        int[] parents = [.. _parents];
        Fine = new Mesh(d, Midpoints.Nodes, [.. _cells], Submesh.Select(coarse.CellLabels, 1, parents), coarse.Labels, [.. _patches], coarse.Groups)
        {
            Fields = Array.ConvertAll(coarse.Fields, field => field.Refined(parents, Midpoints)),
            Coarsenings = [Midpoints.Coarsening, .. coarse.Coarsenings],
            // The facets are half as large, but need be no nearer to a curved boundary.
            BoundaryReach = 2 * coarse.BoundaryReach,
        };
        _cells = [];
        if (coarse.Bulges is not null)
        {
            Fine.Bulges = Curvature.Inherit(this);
            world.Together(() => Curvature.RefuseFolds(this));
        }
    }

    public Mesh Coarse { get; }

    public Mesh Fine { get; }

    /// <summary>The fine mesh's vertices, as nodes of the coarse cells.</summary>
    public Midpoints Midpoints { get; }

    /// <summary>Splits all edges. Collective.</summary>
    public static Mesh Refine(Communicator world, Mesh mesh) => new Refinement(world, mesh).Fine;

    public int ParentOf(int cell) => _parents[cell];

    /// <summary>Which of its parent's nodes a corner of a fine cell is.</summary>
    public int PlaceOf(int cell, int corner) => Midpoints.NodesOf(_parents[cell]).IndexOf(Fine.Corners(cell)[corner]);

    /// <summary>
    /// A quadratic form, such as a squared length, is known in a cell from its values q on the edges: along any vector with the
    /// barycentric components v it is −Σ vₐ v_b q_ab. This gives the factor −vₐ v_b of a parent's edge, for an edge of a child.
    /// </summary>
    private void Alignments(int cell, int edge, Span<double> ofParentEdges)
    {
        int d = Fine.Dimension;
        (int from, int to) = (PlaceOf(cell, Simplex.EdgeCorners[2 * edge]), PlaceOf(cell, Simplex.EdgeCorners[2 * edge + 1]));
        double Along(int corner) => Simplex.Weight(d, to, corner) - Simplex.Weight(d, from, corner);
        for (int e = 0; e < ofParentEdges.Length; e++)
        {
            ofParentEdges[e] = -Along(Simplex.EdgeCorners[2 * e]) * Along(Simplex.EdgeCorners[2 * e + 1]);
        }
    }

    /// <summary>Such forms on the edges of each fine cell, from those on the edges of each coarse one.</summary>
    /// <param name="width">How many forms there are.</param>
    public double[] Inherit(double[] forms, int width)
    {
        int edges = Simplex.EdgeCount(Fine.Dimension);
        double[] inherited = new double[checked(Fine.CellCount * edges * width)];
        Span<double> alignments = stackalloc double[edges];
        for (int k = 0; k < Fine.CellCount * edges; k++)
        {
            ReadOnlySpan<double> ofParent = forms.AsSpan(_parents[k / edges] * edges * width, edges * width);
            if (ofParent.ContainsAnyExcept(0.0))
            {
                Alignments(k / edges, k % edges, alignments);
                for (int n = 0; n < ofParent.Length; n++)
                {
                    inherited[k * width + n % width] += alignments[n / width] * ofParent[n];
                }
            }
        }
        return inherited;
    }

    // Only those that touch an owned vertex are kept.
    private void AddChildren(int cell, ReadOnlySpan<int> patches)
    {
        int d = Coarse.Dimension;
        ReadOnlySpan<int> nodes = Midpoints.NodesOf(cell);
        int[] children = Cuts.Children(d, nodes, Midpoints.Nodes);
        Span<int> corners = stackalloc int[d + 1];
        for (int k = 0; k < children.Length; k += d + 1)
        {
            for (int a = 0; a <= d; a++)
            {
                corners[a] = nodes[children[k + a]];
            }
            if (!corners.ContainsAnyInRange(-1, Midpoints.Nodes.Numbering.OwnedCount - 1))
            {
                continue;
            }
            foreach (int index in patches)
            {
                AddPart(Coarse.Patches[index], children.AsSpan(0, k + d + 1));
            }
            _cells.AddRange(corners);
            _parents.Add(cell);
        }
    }

    // Adds the part of a patch that the last of these children has, unless an earlier one has the same.
    private void AddPart(Patch patch, ReadOnlySpan<int> children)
    {
        int count = Coarse.CornerCount;
        (int corners, int nodes) = Within(children[^count..], patch.Corners);
        bool isNew = BitOperations.PopCount((uint)corners) == BitOperations.PopCount((uint)patch.Corners);
        for (int k = 0; isNew && k < children.Length - count; k += count)
        {
            isNew = Within(children.Slice(k, count), patch.Corners).Nodes != nodes;
        }
        if (isNew)
        {
            _patches.Add(new Patch(_parents.Count, corners, patch.Group));
        }
    }

    // A child's corners that lie on a face of its parent, as bits of the child's corners and of the parent's nodes.
    private static (int Corners, int Nodes) Within(ReadOnlySpan<int> child, int parentCorners)
    {
        (int corners, int nodes) = (0, 0);
        for (int a = 0; a < child.Length; a++)
        {
            if ((Simplex.Support(child.Length - 1, child[a]) & ~parentCorners) == 0)
            {
                (corners, nodes) = (corners | 1 << a, nodes | 1 << child[a]);
            }
        }
        return (corners, nodes);
    }
}
