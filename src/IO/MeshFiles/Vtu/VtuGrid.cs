using System.Runtime.CompilerServices;

namespace PoroHpc.MeshFiles;

/// <summary>The points, cells and arrays of all pieces of a VTU file, numbered from 0 in the order of the pieces.</summary>
internal sealed class VtuGrid
{
    private readonly string _path;
    private readonly List<VtuPiece> _pieces;

    public VtuGrid(string path, byte[] bytes)
    {
        _path = path;
        _pieces = VtuDocument.Read(path, bytes).FindAll(piece => piece.Points > 0 || piece.Cells > 0);
        Coordinates = Join(_pieces.ConvertAll(PointsOf));
        Arrays =
        [
            .. _pieces
                .SelectMany(piece => piece.Arrays)
                .Where(array => array.Section is "CellData" or "PointData")
                .DistinctBy(array => (array.Section, array.Name))
                .Select(OverAllPieces),
        ];
    }

    /// <param name="corners">In the order of <see cref="ElementShape"/>. The visitor may change them.</param>
    public delegate void CellVisitor(int cell, ElementShape shape, Span<int> corners);

    /// <summary>Three for each point.</summary>
    public double[] Coordinates { get; }

    public MeshArray[] Arrays { get; }

    public int[] PointCounts => [.. _pieces.Select(piece => (int)piece.Points)];

    /// <summary>Those of the cells that have been visited.</summary>
    public CurvedEdges Curves => field ??= new CurvedEdges(Coordinates);

    public void VisitCells(CellVisitor visit)
    {
        int firstCell = 0;
        int firstPoint = 0;
        foreach (VtuPiece piece in _pieces)
        {
            if (piece.Cells > 0)
            {
                VisitCells(piece, firstCell, firstPoint, visit);
            }
            firstCell += (int)piece.Cells;
            firstPoint += (int)piece.Points;
        }
    }

    private static double[] Join(List<double[]> parts) =>
        parts is [var only] ? only : [.. parts.SelectMany(part => part)];

    [MethodImpl(Kernel.Hot)]
    private void VisitCells(VtuPiece piece, int firstCell, int firstPoint, CellVisitor visit)
    {
        double[] types = CellList(piece, "types", piece.Cells);
        double[] ends = CellList(piece, "offsets", piece.Cells);
        double[] connectivity = CellList(piece, "connectivity", ends[^1]);
        Span<int> corners = stackalloc int[ElementShape.MostCorners];
        int start = 0;
        for (int k = 0; k < types.Length; start = (int)ends[k++])
        {
            int cell = firstCell + k;
            int type = (int)types[k];
            int nodes =
                ends[k] >= start && ends[k] <= connectivity.Length
                    ? (int)ends[k] - start
                    : throw Error(cell, "has an offset that is out of order");
            if (type == VtkCellTypes.Empty)
            {
                continue;
            }
            ElementShape shape = VtkCellTypes.ShapeOf(type, nodes) ?? throw UnknownType(cell, type, nodes);
            bool isChain = type is VtkCellTypes.PolyVertex or VtkCellTypes.PolyLine;
            if (!isChain && nodes > shape.Corners)
            {
                int[] all = Array.ConvertAll(connectivity[start..(start + nodes)], point => point >= 0 && point < piece.Points ? firstPoint + (int)point : -1);
                Curves.Add(shape, all, VtkCellTypes.IsQuadratic(type, nodes) ? EdgeOrder.Vtk[shape] : null);
            }
            for (int link = 0; link <= (isChain ? nodes - shape.Corners : 0); link++)
            {
                for (int a = 0; a < shape.Corners; a++)
                {
                    int place = type is VtkCellTypes.Pixel or VtkCellTypes.Voxel ? a ^ (a >> 1 & 1) : a;
                    double point = connectivity[start + link + place];
                    corners[a] =
                        point >= 0 && point < piece.Points && double.IsInteger(point)
                            ? firstPoint + (int)point
                            : throw Error(cell, $"uses point {point}, and its piece has {piece.Points}");
                }
                visit(cell, shape, corners[..shape.Corners]);
            }
        }
    }

    private double[] CellList(VtuPiece piece, string name, double count) =>
        piece.Find("Cells", name) is { Components: 1 } array
            ? array.Read(Math.Floor(count))
            : throw new InputFailure($"{_path}: a piece has cells, but no array {name} with one component");

    private double[] PointsOf(VtuPiece piece)
    {
        if (piece.Find("Points", name: null) is not { Components: 2 or 3 } points)
        {
            throw new InputFailure($"{_path}: a piece has no Points with three components");
        }
        double[] listed = points.Read(piece.Points);
        return points.Components == 3 ? listed : [.. listed.Chunk(2).SelectMany(xy => xy.Append(0))];
    }

    private MeshArray OverAllPieces(VtuArray first)
    {
        bool isOnCells = first.Section == "CellData";
        double[] Read(VtuPiece piece) =>
            (isOnCells ? piece.Cells : piece.Points) is var entries && entries == 0 ? []
            : piece.Find(first.Section, first.Name) is { } array && array.Components == first.Components
                ? array.Read(entries)
            : throw new InputFailure(
                $"{_path}: the array {Words.Quote(first.Name)} is missing from a piece, or has other components there"
            );
        return new MeshArray(first.Name, isOnCells, first.Components, () => Join(_pieces.ConvertAll(Read)));
    }

    private InputFailure UnknownType(int cell, int type, int nodes)
    {
        string kind =
            type == VtkCellTypes.Polygon ? "is a polygon"
            : VtkCellTypes.IsPolyhedron(type) ? "is a polyhedron"
            : "is a cell";
        return Error(
            cell,
            $"{kind} with {nodes} points, of VTK's type {type}, which cannot be read; {OtherFormats.UseStandardCells}"
        );
    }

    private InputFailure Error(int cell, string problem) => new($"{_path}: cell {cell} {problem}");
}
