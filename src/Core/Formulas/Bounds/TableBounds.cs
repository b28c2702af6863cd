namespace PoroHpc.Formulas;

/// <summary>Bounds a table over any interval of time, at a cost that grows as the logarithm of its length.</summary>
internal sealed class TableBounds
{
    private readonly TimeTable _table;
    private readonly RangeTree _values;
    private readonly RangeTree _slopes;

    public TableBounds(TimeTable table)
    {
        _table = table;
        _values = new RangeTree(table.Times.Length, row => table.Values[row]);
        _slopes = new RangeTree(table.Times.Length + 1, SlopeOfSegment);
    }

    public TaylorBounds OfValue(Bounds time)
    {
        int first = _table.SegmentEnd(time.Low);
        int last = _table.SegmentEnd(time.High);
        Bounds value = Bounds.Between(_table.ValueAt(time.Low), _table.ValueAt(time.High));
        Bounds slope = _slopes.Hull(first, last + 1);
        return first == last
            ? TaylorBounds.Linear(value, slope)
            : TaylorBounds.Kinked(value.Hull(_values.Hull(first, last)), slope);
    }

    /// <summary>Bounds on <see cref="TimeTable.SlopeAt"/>, which is finite even where the table jumps.</summary>
    public TaylorBounds OfSlope(Bounds time)
    {
        Bounds slope = _slopes.Hull(_table.SegmentEnd(time.Low), _table.SegmentEnd(time.High) + 1);
        return slope.IsPoint ? TaylorBounds.Constant(slope) : TaylorBounds.Discontinuous(slope);
    }

    private Bounds SlopeOfSegment(int end)
    {
        if (end == 0 || end == _table.Times.Length || _table.Times[end - 1] < _table.Times[end])
        {
            return _table.SlopeOfSegment(end);
        }
        return _table.Values[end - 1] == _table.Values[end] ? Bounds.Empty : Bounds.Everything;
    }

    /// <summary>The hull of any run of items. A coarser tree holds the hulls of whole blocks of them.</summary>
    private sealed class RangeTree
    {
        private const int Block = 16;

        private readonly Func<int, Bounds> _item;
        private readonly RangeTree? _blocks;

        public RangeTree(int count, Func<int, Bounds> item)
        {
            _item = item;
            if (count >= 2 * Block)
            {
                var hulls = new Bounds[count / Block];
                for (int block = 0; block < hulls.Length; block++)
                {
                    hulls[block] = Scan(block * Block, (block + 1) * Block);
                }
                _blocks = new RangeTree(hulls.Length, block => hulls[block]);
            }
        }

        /// <summary>The hull of the items from <paramref name="start"/> up to, but without, <paramref name="end"/>.</summary>
        public Bounds Hull(int start, int end)
        {
            int firstBlock = (start + Block - 1) / Block;
            int endBlock = end / Block;
            if (_blocks is null || firstBlock >= endBlock)
            {
                return Scan(start, end);
            }
            return Scan(start, firstBlock * Block)
                .Hull(_blocks.Hull(firstBlock, endBlock))
                .Hull(Scan(endBlock * Block, end));
        }

        private Bounds Scan(int start, int end)
        {
            Bounds hull = Bounds.Empty;
            for (int i = start; i < end; i++)
            {
                hull = hull.Hull(_item(i));
            }
            return hull;
        }
    }
}
