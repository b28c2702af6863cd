using System.Runtime.CompilerServices;
using PoroHpc.Formulas;
using PoroHpc.Meshes;

namespace PoroHpc.Fem;

/// <summary>A continuous finite-element space on a rank's part of the mesh. An unknown is node × components + component.</summary>
internal sealed class Space
{
    private readonly Dictionary<int, double[]> _dataAtNodes = [];

    /// <summary>Collective.</summary>
    public Space(Communicator world, Mesh mesh, int order, int components)
    {
        World = world;
        Mesh = mesh;
        Basis = new Basis(mesh.Dimension, order);
        Components = components;
        Centroid = Basis.At(Quadrature.Of(mesh.Dimension, 1).Points[0]);
        if (order == 1)
        {
            Nodes = mesh.Vertices;
            CellNodes = mesh.Cells;
            Coarsenings = mesh.Coarsenings;
            Graph all = mesh.Edges.Neighbours;
            Neighbours = all with { Start = all.Start[..(mesh.OwnedVertices + 1)] };
        }
        else
        {
            var midpoints = new Midpoints(world, mesh);
            Nodes = midpoints.Nodes;
            CellNodes = midpoints.CellNodes;
            Coarsenings = [midpoints.Coarsening, .. mesh.Coarsenings];
            Neighbours = NeighboursOf(CellNodes, Basis.Count, Numbering.OwnedCount);
        }
    }

    /// <summary>A space with the same unknowns and the same pattern, on a <see cref="Submesh"/> of these cells. Collective.</summary>
    public Space(Communicator world, Space whole, Mesh submesh, int[] cells)
    {
        World = world;
        Mesh = submesh;
        Basis = whole.Basis;
        Components = whole.Components;
        Centroid = whole.Centroid;
        Nodes = whole.Nodes;
        Coarsenings = whole.Coarsenings;
        Neighbours = whole.Neighbours;
        CellNodes = Submesh.Select(whole.CellNodes, Basis.Count, cells);
        bool[] isUsedHere = new bool[Numbering.Count];
        Array.ForEach(CellNodes, node => isUsedHere[node] = true);
        bool[] isUsed = Numbering.WithGhosts<bool>(world, isUsedHere, 1);
        UnusedNodes = [.. Enumerable.Range(0, isUsed.Length).Where(node => !isUsed[node])];
    }

    public Communicator World { get; }

    public Mesh Mesh { get; }

    public Basis Basis { get; }

    /// <summary>The basis at a cell's centroid.</summary>
    public BasisPoint Centroid { get; }

    /// <summary>The local nodes that belong to no cell on any rank. Only the space of a <see cref="Submesh"/> has any.</summary>
    public int[] UnusedNodes { get; } = [];

    public int Components { get; }

    public Nodes Nodes { get; }

    public Numbering Numbering => Nodes.Numbering;

    /// <summary>The nodes of each local cell, in the order of the basis.</summary>
    public int[] CellNodes { get; }

    /// <summary>The nested spaces below this one, finest first.</summary>
    public Coarsening[] Coarsenings { get; }

    /// <summary>For each owned node, the nodes that it shares a cell with.</summary>
    public Graph Neighbours { get; }

    public MatPattern Pattern => PatternOf(Neighbours, Components);

    public int OwnedUnknowns => Numbering.OwnedCount * Components;

    public long GlobalUnknowns => Numbering.GlobalCount * Components;

    [MethodImpl(Kernel.Inline)]
    public ReadOnlySpan<int> NodesOf(int cell) => CellNodes.AsSpan(cell * Basis.Count, Basis.Count);

    /// <summary>Some local nodes, or all, to evaluate formulas at.</summary>
    /// <param name="data">Values at all local nodes, to use in place of the mesh's for the data with these indices.</param>
    public Points PointsAt(int[]? nodes = null, Dictionary<int, double[]>? data = null) =>
        new ListedPoints(Nodes.Coordinates, Mesh.Dimension, nodes, index =>
            data?.GetValueOrDefault(index) ?? DataAtNodes(index)
        );

    /// <summary>The nodes on a patch, in the order of a simplex of the patch's dimension.</summary>
    public int[] NodesOf(Patch patch)
    {
        Span<int> corners = stackalloc int[4];
        int cornerCount = 0;
        for (int a = 0; a <= Mesh.Dimension; a++)
        {
            if ((patch.Corners >> a & 1) != 0)
            {
                corners[cornerCount++] = a;
            }
        }
        int edgeCount = Basis.Order == 1 ? 0 : Simplex.EdgeCount(cornerCount - 1);
        ReadOnlySpan<int> ofCell = NodesOf(patch.Cell);
        int[] nodes = new int[cornerCount + edgeCount];
        for (int a = 0; a < cornerCount; a++)
        {
            nodes[a] = ofCell[corners[a]];
        }
        for (int edge = 0; edge < edgeCount; edge++)
        {
            int from = corners[Simplex.EdgeCorners[2 * edge]];
            int to = corners[Simplex.EdgeCorners[2 * edge + 1]];
            nodes[cornerCount + edge] = ofCell[NodeBetween(from, to)];
        }
        return nodes;
    }

    /// <summary>For each owned node of another space on this mesh, the nodes of this space that it shares a cell with.</summary>
    public Graph NeighboursOf(Space rows) =>
        rows.Basis == Basis ? Neighbours : NeighboursOf(rows.CellNodes, rows.Basis.Count, rows.Numbering.OwnedCount);

    /// <summary>The pattern of a matrix whose columns are this space's unknowns.</summary>
    public MatPattern PatternOf(Graph rows, int rowComponents) =>
        new(rows.Start, rows.Items, Numbering.OwnedCount, Numbering.Ghosts, rowComponents, Components);

    /// <summary>Collective.</summary>
    public Vec CreateVector() => Vec.Create(World, Numbering.OwnedCount, Components, Numbering.Ghosts);

    /// <summary>Fills the owned values with numbers in [0, 1) that do not depend on the rank count.</summary>
    public void FillWithNoise(Vec vector)
    {
        Span<double> values = vector.Owned;
        for (int unknown = 0; unknown < values.Length; unknown++)
        {
            (int node, int component) = Math.DivRem(unknown, Components);
            values[unknown] = Kernel.Noise(Nodes.Natural[node] * Components + component);
        }
    }

    /// <summary>Zeroes a field at the unused nodes, as far as it reaches.</summary>
    public void ClearUnused(Span<double> field)
    {
        foreach (int node in UnusedNodes)
        {
            if (node * Components < field.Length)
            {
                field.Slice(node * Components, Components).Clear();
            }
        }
    }

    /// <summary>A field's components at a point of a cell, given the basis functions' values there.</summary>
    [MethodImpl(Kernel.Inline)]
    public void Interpolate(ReadOnlySpan<double> field, int cell, ReadOnlySpan<double> shape, Span<double> result)
    {
        ReadOnlySpan<int> nodes = NodesOf(cell);
        for (int i = 0; i < Components; i++)
        {
            double sum = 0;
            for (int n = 0; n < nodes.Length; n++)
            {
                sum += shape[n] * field[nodes[n] * Components + i];
            }
            result[i] = sum;
        }
    }

    // The place, among a cell's nodes, of the midpoint between two of its corners.
    private int NodeBetween(int a, int b)
    {
        int node = Mesh.CornerCount;
        while (Simplex.Support(Mesh.Dimension, node) != (1 << a | 1 << b))
        {
            node++;
        }
        return node;
    }

    private Graph NeighboursOf(int[] cellRows, int perCell, int rows) =>
        Graph.CellsOfNodes(cellRows, perCell, rows).NodesOfCells(CellNodes, Basis.Count, Numbering.Count);

    // A node on an edge takes the mean of the edge's ends.
    private double[] DataAtNodes(int data)
    {
        double[] onVertices = Mesh.Fields[data].OnVertices;
        if (Basis.Order == 1)
        {
            return onVertices;
        }
        if (!_dataAtNodes.TryGetValue(data, out double[]? values))
        {
            _dataAtNodes[data] = values = new double[Numbering.Count];
            for (int cell = 0; cell < Mesh.CellCount; cell++)
            {
                ReadOnlySpan<int> corners = Mesh.Corners(cell);
                for (int a = 0; a < Basis.Count; a++)
                {
                    int ends = Simplex.Support(Mesh.Dimension, a);
                    values[NodesOf(cell)[a]] =
                        (onVertices[corners[int.TrailingZeroCount(ends)]] + onVertices[corners[int.Log2(ends)]]) / 2;
                }
            }
        }
        return values;
    }
}
