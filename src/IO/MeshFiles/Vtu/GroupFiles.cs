using PoroHpc.Meshes;
using PoroHpc.Storage;

namespace PoroHpc.MeshFiles;

/// <summary>An entry of <c>mesh.groups</c>.</summary>
internal sealed record GroupFile(string Key, string Name, string Path);

/// <summary>Adds groups whose cells are in VTU files of their own, with their own points, as OpenGeoSys keeps them.</summary>
internal sealed class GroupFiles
{
    // Points are one if they agree to what single precision or six printed digits keep, and to a small fraction of a cell.
    private const double FractionOfCoordinates = 1e-5;
    private const double FractionOfCell = 0.01;

    private readonly MeshContent _mesh;
    private readonly bool[] _isCorner;
    private readonly double _largestCoordinate;
    private readonly double _typicalEdge;
    private readonly Lazy<PointTree> _corners;

    private GroupFiles(MeshContent mesh)
    {
        _mesh = mesh;
        _isCorner = new bool[mesh.NodeCount];
        mesh.ByDimension[mesh.Dimension].Corners.ForEach(node => _isCorner[node] = true);
        _largestCoordinate = mesh.Coordinates.Max(Math.Abs);
        Vector3 size = Envelope.Around(mesh.Coordinates, dimension: 3).Size;
        _typicalEdge = size.Length / Math.Pow(mesh.ByDimension[mesh.Dimension].Count, 1.0 / mesh.Dimension);
        _corners = new(() =>
            new PointTree(mesh.Coordinates, [.. Enumerable.Range(0, mesh.NodeCount).Where(node => _isCorner[node])])
        );
    }

    public static void AddTo(MeshContent mesh, GroupFile[] files, Action<string> warn)
    {
        GroupFiles? groups = null;
        foreach (GroupFile file in files)
        {
            (groups ??= new GroupFiles(mesh)).Add(file, warn);
        }
    }

    private void Add(GroupFile file, Action<string> warn)
    {
        byte[] bytes = InputFile.Narrow(InputFile.ReadBytes(file.Path, Allowance.MaxBytes));
        if (!VtuDocument.Begins(bytes))
        {
            throw new InputFailure($"{file.Key} is {file.Path}, which is not a VTU file. An XDMF file of tags needs an XDMF mesh");
        }
        if (_mesh.Sets.SelectMany(set => set).Any(group => group.Title == file.Name))
        {
            throw new InputFailure(
                $"{file.Key}: {_mesh.Path} has a group of that name or number already; choose another name"
            );
        }
        var grid = new VtuGrid(file.Path, bytes);
        List<(ElementShape Shape, int[] Points)> cells = [];
        grid.VisitCells((_, shape, corners) => cells.Add((shape, corners.ToArray())));
        if (cells.Count == 0)
        {
            cells =
            [
                .. Enumerable
                    .Range(0, grid.Coordinates.Length / 3)
                    .Select(point => (ElementShape.Point, (int[])[point])),
            ];
        }
        if (cells.Count == 0 || cells.Exists(cell => cell.Shape.Dimension > _mesh.Dimension))
        {
            throw new InputFailure(
                $"{file.Key}: {file.Path} must hold cells of the {_mesh.Dimension}D mesh, or their faces, edges or points"
            );
        }
        int[] nodes = Match(file, grid, Tolerances(grid, cells), warn);
        foreach (
            IGrouping<int, (ElementShape Shape, int[] Points)> alike in cells.GroupBy(cell => cell.Shape.Dimension)
        )
        {
            int set = _mesh.AddSet([new Group(alike.Key, 0, file.Name)]);
            foreach ((ElementShape shape, int[] points) in alike)
            {
                _mesh.Add(shape, Array.ConvertAll(points, point => nodes[point]), MeshContent.Borrowed, set);
            }
        }
    }

    // How far each point may be from its node. It is NaN for a point that is no cell's corner.
    private double[] Tolerances(VtuGrid grid, List<(ElementShape Shape, int[] Points)> cells)
    {
        double[] tolerances = new double[grid.Coordinates.Length / 3];
        Array.Fill(tolerances, double.NaN);
        foreach ((_, int[] points) in cells)
        {
            foreach (int point in points)
            {
                double edge = points
                    .Select(other => Math.Sqrt(Simplex.SquaredDistance(grid.Coordinates, 3, point, other)))
                    .Where(length => length > 0)
                    .DefaultIfEmpty(_typicalEdge)
                    .Min();
                double tolerance = Math.Min(FractionOfCoordinates * _largestCoordinate, FractionOfCell * edge);
                tolerances[point] = double.MinNumber(tolerances[point], tolerance);
            }
        }
        return tolerances;
    }

    // The mesh's node for each point. Numbers are trusted only if they lead to the right places.
    private int[] Match(GroupFile file, VtuGrid grid, double[] tolerances, Action<string> warn)
    {
        int[] used = [.. Enumerable.Range(0, tolerances.Length).Where(point => !double.IsNaN(tolerances[point]))];
        bool Fits(int point, double node)
        {
            if (!(node >= 0 && node < _mesh.NodeCount && _isCorner[(int)node]))
            {
                return false;
            }
            Vector3 offset =
                Vector3.At(grid.Coordinates, point) - Vector3.At(_mesh.Coordinates, (int)node);
            return offset.Length <= tolerances[point];
        }
        double[]? numbers = Array
            .Find(grid.Arrays, array => array is { Name: "bulk_node_ids", IsOnCells: false, Components: 1 })
            ?.Read();
        if (numbers is not null && Array.TrueForAll(used, point => Fits(point, numbers[point])))
        {
            return Array.ConvertAll(numbers, number => (int)number);
        }
        int[] nodes = new int[tolerances.Length];
        foreach (int point in used)
        {
            (nodes[point], double distance) = _corners.Value.Nearest(Vector3.At(grid.Coordinates, point));
            if (!Fits(point, nodes[point]))
            {
                throw new InputFailure(
                    $"{file.Key}: point {point} of {file.Path}, at {Words.Point(grid.Coordinates.AsSpan(3 * point, 3))}, is "
                        + $"{Words.Number(distance, 2)} from the nearest vertex of {_mesh.Path}; the two must be parts of one mesh"
                );
            }
        }
        if (numbers is not null)
        {
            warn($"the bulk_node_ids of {file.Path} are not those of {_mesh.Path}; its points are matched by position");
        }
        return nodes;
    }
}
