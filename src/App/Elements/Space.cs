using System.Runtime.CompilerServices;
using PoroHpc.Meshes;

namespace PoroHpc.Elements;

/// <summary>A continuous finite-element space on a rank's part of the mesh. An unknown is node × components + component.</summary>
internal sealed class Space
{
    /// <summary>Collective.</summary>
    public Space(Communicator world, Mesh mesh, int order, int components)
    {
        (Mesh, Basis, Components) = (mesh, new Basis(mesh.Dimension, order), components);
        DerivativesAtCentroid = Basis.Derivatives(Quadrature.Of(mesh.Dimension, 1).Points[0]);
        if (order == 1)
        {
            Graph all = mesh.Edges.Neighbours;
            (Nodes, CellNodes, Coarsenings) = (mesh.Vertices, mesh.Cells, mesh.Coarsenings);
            Neighbours = all with { Start = all.Start[..(mesh.OwnedVertices + 1)] };
            return;
        }
        var midpoints = new Midpoints(world, mesh);
        (Nodes, CellNodes, Coarsenings) = (
            midpoints.Nodes,
            midpoints.CellNodes,
            [midpoints.Coarsening, .. mesh.Coarsenings]
        );
        Neighbours = NeighboursOf(CellNodes, Basis.Count, Numbering.OwnedCount);
    }

    public Mesh Mesh { get; }

    public Basis Basis { get; }

    public double[] DerivativesAtCentroid { get; }

    public int Components { get; }

    public Nodes Nodes { get; }

    public Numbering Numbering => Nodes.Numbering;

    public int[] CellNodes { get; }

    /// <summary>The nested spaces below this one, finest first.</summary>
    public Coarsening[] Coarsenings { get; }

    /// <summary>For each owned node, the nodes that it shares a cell with.</summary>
    public Graph Neighbours { get; }

    public MatPattern Pattern => PatternOf(Neighbours, Components);

    public int OwnedUnknowns => Numbering.OwnedCount * Components;

    public long GlobalUnknowns => Numbering.GlobalCount * Components;

    public ReadOnlySpan<int> NodesOf(int cell) => CellNodes.AsSpan(cell * Basis.Count, Basis.Count);

    /// <summary>The nodes on a patch, in the order of a simplex of the patch's dimension.</summary>
    public int[] NodesOf(Patch patch)
    {
        Span<int> corners = stackalloc int[4];
        int count = 0;
        for (int a = 0; a <= Mesh.Dimension; a++)
        {
            corners[count] = a;
            count += patch.Corners >> a & 1;
        }
        int[] nodes = new int[count + (Basis.Order - 1) * Simplex.EdgeCount(count - 1)];
        for (int n = 0; n < nodes.Length; n++)
        {
            int support = 0,
                match = 0;
            for (int a = 0; a < count; a++)
            {
                support |= (Simplex.Support(count - 1, n) >> a & 1) << corners[a];
            }
            while (Simplex.Support(Mesh.Dimension, match) != support)
            {
                match++;
            }
            nodes[n] = NodesOf(patch.Cell)[match];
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
    public Vec CreateVector() => Vec.Create(Numbering.OwnedCount, Components, Numbering.Ghosts);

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

    /// <summary>A field's gradient at a cell's centroid, a row for each component.</summary>
    /// <param name="gradients">From <see cref="Geometry.Gradients(int, Span{double})"/>.</param>
    [MethodImpl(Kernel.Hot)]
    public void Gradient(ReadOnlySpan<double> field, int cell, ReadOnlySpan<double> gradients, Span<double> result)
    {
        int d = Mesh.Dimension,
            components = Components;
        ReadOnlySpan<int> nodes = NodesOf(cell);
        double[] derivatives = DerivativesAtCentroid;
        for (int i = 0; i < components; i++)
        {
            double x = 0,
                y = 0,
                z = 0;
            for (int a = 0; a <= d; a++)
            {
                double slope = derivatives[a * (d + 2)] * field[nodes[a] * components + i];
                for (int n = d + 1; n < nodes.Length; n++)
                {
                    slope += derivatives[n * (d + 1) + a] * field[nodes[n] * components + i];
                }
                (x, y, z) = (
                    x + slope * gradients[a * d],
                    y + slope * gradients[a * d + 1],
                    z + slope * gradients[a * d + d - 1]
                );
            }
            (result[i * d + d - 1], result[i * d], result[i * d + 1]) = (z, x, y);
        }
    }

    private Graph NeighboursOf(int[] cellRows, int perCell, int rows) =>
        Graph.CellsOfNodes(cellRows, perCell, rows).NodesOfCells(CellNodes, Basis.Count, Numbering.Count);
}
