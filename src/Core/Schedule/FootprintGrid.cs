using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using PoroHpc.Formulas;
using PoroHpc.Meshes;
using PoroHpc.Models;

namespace PoroHpc.Schedule;

/// <summary>
/// Builds a <see cref="Footprint"/> by sorting simplices into the bins of a coarse grid. Only minima and maxima are
/// kept, and so neither the partition nor the simplices that several ranks hold make any difference.
/// </summary>
internal sealed class FootprintGrid
{
    // The grid comes from halving the longest edge of a bin this many times.
    private const int Halvings = 8;
    private const int Bins = 1 << Halvings;
    private const int Lanes = 4;
    private const int PerBin = 3 * Lanes;

    // A simplex is flat along an axis if it extends less than this fraction of its size.
    private const double Flat = 1e-6;

    private readonly double[] _coordinates;
    private readonly int _dimension;
    private readonly double[] _origin;
    private readonly double[] _binsPerLength;

    // For each axis and each slice of the grid across it, its contribution to the number of a bin.
    private readonly int[][] _binOfSlice;

    // For each bin, three vectors: the least coordinates, minus the greatest, and the least extents of a simplex.
    private readonly double[] _minima = new double[Bins * PerBin];

    private FootprintGrid(Mesh mesh, double[] low, double[] high)
    {
        _coordinates = mesh.Vertices.Coordinates;
        _dimension = mesh.Dimension;
        _origin = low;
        _binOfSlice =
        [
            [0],
            [0],
            [0],
        ];
        _binsPerLength = new double[_dimension];
        Array.Fill(_minima, double.PositiveInfinity);
        double Edge(int axis) => (high[axis] - low[axis]) / _binOfSlice[axis].Length;
        for (int bit = Bins / 2; bit >= 1; bit /= 2)
        {
            int longest = 0;
            for (int axis = 1; axis < _dimension; axis++)
            {
                longest = Edge(axis) > Edge(longest) ? axis : longest;
            }
            int[] halves = new int[2 * _binOfSlice[longest].Length];
            for (int slice = 0; slice < halves.Length; slice++)
            {
                halves[slice] = _binOfSlice[longest][slice / 2] + slice % 2 * bit;
            }
            _binOfSlice[longest] = halves;
        }
        for (int axis = 0; axis < _dimension; axis++)
        {
            _binsPerLength[axis] = Edge(axis) > 0 ? 1 / Edge(axis) : 0;
        }
    }

    /// <summary>Collective.</summary>
    public static Footprint OfCells(Communicator world, Mesh mesh, int[] cells)
    {
        (double[] low, double[] high) = mesh.Bounds(world);
        var grid = new FootprintGrid(mesh, low, high);
        foreach (int cell in cells)
        {
            grid.Add(mesh.Corners(cell));
        }
        return grid.Finish(world);
    }

    /// <summary>Collective.</summary>
    public static Footprint OfPlaces(Communicator world, Mesh mesh, Place[] places)
    {
        List<int[]> simplices = [];
        List<double> coordinates = [];
        foreach (Place place in places)
        {
            int[] corners = mesh.VerticesOf(place.Patch);
            simplices.Add(corners);
            Array.ForEach(corners, vertex => coordinates.AddRange(mesh.Position(vertex)));
        }
        (double[] low, double[] high) = Simplex.Bounds([.. coordinates], mesh.Dimension);
        world.Reduce(low, Reduction.Min);
        world.Reduce(high, Reduction.Max);
        var grid = new FootprintGrid(mesh, low, high);
        simplices.ForEach(corners => grid.Add(corners));
        return grid.Finish(world);
    }

    // The lanes of a vector are the axes.
    [MethodImpl(Kernel.Hot)]
    private void Add(ReadOnlySpan<int> corners)
    {
        var low = Vector256.Create(double.PositiveInfinity);
        Vector256<double> high = -low;
        foreach (int vertex in corners)
        {
            int at = vertex * _dimension;
            var position = Vector256.Create(
                _coordinates[at],
                _coordinates[at + 1],
                _dimension == 3 ? _coordinates[at + 2] : 0,
                0
            );
            low = Vector256.MinNative(low, position);
            high = Vector256.MaxNative(high, position);
        }
        Vector256<double> middle = (low + high) * 0.5;
        int bin = BinOf(0, middle[0]) + BinOf(1, middle[1]) + (_dimension == 3 ? BinOf(2, middle[2]) : 0);
        Vector256<double> extent = high - low;
        var isThick = Vector256.GreaterThan(extent, Vector256.Create(Flat * (extent[0] + extent[1] + extent[2])));
        Span<Vector256<double>> minima = MemoryMarshal.Cast<double, Vector256<double>>(
            _minima.AsSpan(PerBin * bin, PerBin)
        );
        minima[0] = Vector256.MinNative(minima[0], low);
        minima[1] = Vector256.MinNative(minima[1], -high);
        minima[2] = Vector256.MinNative(minima[2], Vector256.ConditionalSelect(isThick, extent, minima[2]));
    }

    [MethodImpl(Kernel.Inline)]
    private int BinOf(int axis, double coordinate)
    {
        int slice = double.ConvertToIntegerNative<int>((coordinate - _origin[axis]) * _binsPerLength[axis]);
        return _binOfSlice[axis][Math.Min(slice, _binOfSlice[axis].Length - 1)];
    }

    private Footprint Finish(Communicator world)
    {
        world.Reduce(_minima, Reduction.Min);
        var tiles = new Tile[Bins];
        for (int bin = 0; bin < Bins; bin++)
        {
            BoundingBox box = default;
            BoundingBox cell = default;
            for (int axis = 0; axis < _dimension; axis++)
            {
                ReadOnlySpan<double> minima = _minima.AsSpan(PerBin * bin + axis);

                // Adding to 0 turns −0 into 0; which of the two a minimum keeps depends on the order.
                box = box.With(axis, new Bounds(0 + minima[0], 0 - minima[Lanes]));
                cell = cell.With(axis, new Bounds(0, double.IsFinite(minima[2 * Lanes]) ? minima[2 * Lanes] : 0));
            }
            tiles[bin] = new Tile(box.X.IsFinite ? box : BoundingBox.Empty, cell);
        }
        return new Footprint(tiles);
    }
}
