using PoroHpc.Formulas;

namespace PoroHpc.Schedule;

/// <summary>A box around some neighbouring cells or facets.</summary>
/// <param name="Cell">A box as long, along each axis, as the shortest of them. It is flat where all of them are.</param>
internal readonly record struct Tile(BoundingBox Box, BoundingBox Cell);

/// <summary>A quantity that can be bounded over a box of space, and whose largest value is sought.</summary>
internal interface IBoxMeasure
{
    double Over(in BoundingBox box);
}

/// <summary>A test to be passed at every point. As a measure it is at most 1 in a box where it is sure to be passed.</summary>
internal interface IPointTest : IBoxMeasure
{
    /// <param name="cell">The size of the cells around the point.</param>
    bool FailsAt(in BoundingBox point, in BoundingBox cell);
}

/// <summary>
/// Where a datum acts: a few hundred tiles at most, in a binary tree of boxes. Every rank holds the whole of it, and
/// it does not depend on the rank count, so all ranks reach the same conclusions without communicating.
/// </summary>
internal sealed class Footprint
{
    // A search within a tile ends at this fraction of a cell.
    private const double Finest = 1.0 / 8;

    // Node n has the children 2n and 2n + 1. The root is 1, and the tiles are the second half.
    private readonly BoundingBox[] _tree;
    private readonly Tile[] _tiles;

    /// <param name="tiles">A power of two of them, with neighbours next to each other. Some may be empty.</param>
    public Footprint(Tile[] tiles)
    {
        _tiles = tiles;
        _tree = new BoundingBox[2 * tiles.Length];
        for (int node = _tree.Length - 1; node >= 1; node--)
        {
            _tree[node] =
                node >= tiles.Length ? tiles[node - tiles.Length].Box : _tree[2 * node].Hull(_tree[2 * node + 1]);
        }
    }

    /// <summary>A single point, for data that are the same everywhere.</summary>
    public static Footprint Origin { get; } = new([default]);

    public BoundingBox Whole => _tree[1];

    /// <summary>Some may be empty.</summary>
    public ReadOnlySpan<Tile> Tiles => _tiles;

    /// <summary>The footprint flattened along the axes that a formula does not use, without the tiles that then repeat.</summary>
    public Footprint ProjectedFor(Expr formula)
    {
        List<Expr> nodes = Expr.Walk([formula]);
        bool[] isUsed = Array.ConvertAll(Expr.Axes, nodes.Contains);
        var tiles = new Tile[_tiles.Length];
        for (int i = 0; i < tiles.Length; i++)
        {
            Tile tile = _tiles[i];
            for (int axis = 0; axis < 3 && !tile.Box.IsEmpty; axis++)
            {
                tile = isUsed[axis] ? tile : new Tile(tile.Box.With(axis, 0), tile.Cell.With(axis, 0));
            }
            bool repeats = false;
            for (int earlier = 0; earlier < i && !repeats; earlier++)
            {
                repeats = tiles[earlier].Box.X.Low == tile.Box.X.Low && tiles[earlier] == tile;
            }
            tiles[i] = repeats ? tile with { Box = BoundingBox.Empty } : tile;
        }
        return new Footprint(tiles);
    }

    /// <summary>Looks for the point of a tile where a measure is largest, by halving it and keeping the larger half.</summary>
    /// <param name="upward">Which half to keep when both are about equal.</param>
    public static BoundingBox Peak<T>(in Tile tile, in T measure, bool upward)
        where T : struct, IBoxMeasure
    {
        const double AboutEqual = 1.01;
        BoundingBox box = tile.Box;
        for (int axis = CoarsestAxis(box, tile.Cell); axis >= 0; axis = CoarsestAxis(box, tile.Cell))
        {
            BoundingBox preferred = upward ? box.UpperHalf(axis) : box.LowerHalf(axis);
            BoundingBox other = upward ? box.LowerHalf(axis) : box.UpperHalf(axis);
            box = measure.Over(other) > AboutEqual * measure.Over(preferred) ? other : preferred;
        }
        return box.Centre;
    }

    /// <summary>
    /// Whether a test fails somewhere. Boxes are cleared by bounds as far as possible. A tile that stays in doubt is
    /// tested at its centre and, unless the centre is typical of it, at the points where the doubt is greatest.
    /// </summary>
    public bool Fails<T>(in T test)
        where T : struct, IPointTest => Fails(test, 1);

    // The axis along which a box spans most cells; −1 if it is fine enough along all.
    private static int CoarsestAxis(in BoundingBox box, in BoundingBox cell)
    {
        int coarsest = -1;
        double most = Finest;
        for (int axis = 0; axis < 3; axis++)
        {
            bool canHalve = box[axis].Low < box[axis].Middle && box[axis].Middle < box[axis].High;
            double cells = canHalve && cell[axis].Width > 0 ? box[axis].Width / cell[axis].Width : 0;
            if (cells > most)
            {
                coarsest = axis;
                most = cells;
            }
        }
        return coarsest;
    }

    private bool Fails<T>(in T test, int node)
        where T : struct, IPointTest
    {
        const double Typical = 1.5;
        if (_tree[node].IsEmpty)
        {
            return false;
        }
        bool isTile = node >= _tiles.Length;
        bool hasOneChild = !isTile && (_tree[2 * node].IsEmpty || _tree[2 * node + 1].IsEmpty);
        double doubt = hasOneChild ? double.PositiveInfinity : test.Over(_tree[node]);
        if (doubt <= 1)
        {
            return false;
        }
        if (!isTile)
        {
            return Fails(test, 2 * node) || Fails(test, 2 * node + 1);
        }
        Tile tile = _tiles[node - _tiles.Length];
        BoundingBox centre = tile.Box.Centre;
        if (test.FailsAt(centre, tile.Cell))
        {
            return true;
        }
        if (centre == tile.Box || doubt < Typical * test.Over(centre))
        {
            return false;
        }
        return test.FailsAt(Peak(tile, test, upward: false), tile.Cell)
            || test.FailsAt(Peak(tile, test, upward: true), tile.Cell);
    }
}
