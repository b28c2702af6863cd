using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using PoroHpc.Meshes;

namespace PoroHpc.Linear;

/// <summary>
/// The coarse matrix PᵀKP for a blocked K and an interpolation P that treats all components alike. PETSc's own product
/// needs K unblocked, which would double its memory. The pattern is found once; the values can be refreshed cheaply.
/// </summary>
internal sealed class GalerkinProduct
{
    private readonly MatPattern _fine;
    private readonly int _width;
    private readonly int _area;

    // "Touched" coarse nodes are the parents of local fine nodes. Rows of the partial product are complete only on one rank.
    private readonly Numbering _touched;
    private readonly int[] _parents;
    private readonly int[] _positions;
    private readonly int[] _ownTargets = [];
    private readonly int[] _arrivalTargets = [];
    private readonly double[] _weights;
    private readonly double[] _partialValues;
    private readonly double[] _arrivals = [];
    private readonly Graph _children;
    private readonly Graph _partial;
    private readonly Route? _route;

    /// <summary>Collective.</summary>
    public GalerkinProduct(Communicator world, Numbering fineNodes, MatPattern fine, Coarsening coarsening)
    {
        _fine = fine;
        _width = coarsening.Width;
        _area = fine.RowBlock * fine.RowBlock;
        long[] parents = fineNodes.WithGhosts<long>(world, coarsening.Parents, _width);
        _weights = fineNodes.WithGhosts<double>(world, coarsening.Weights, _width);
        Coarse = _touched = Numbering.Covering(coarsening.Offsets, world.Rank, parents);
        _parents = new int[parents.Length];
        for (int k = 0; k < parents.Length; k++)
        {
            _parents[k] = parents[k] < 0 ? -1 : _touched.Local(parents[k]);
        }
        _children = Graph.CellsOfNodes(_parents[..(fine.Rows * _width)], 1, _touched.Count);
        _positions = new int[_touched.Count];
        Graph rows = _partial = PartialPattern();
        Values = _partialValues = Session.LargeArray<double>(_partial.Items.Length * _area);
        if (world.Size > 1)
        {
            (_route, long[] arrivals) = SendForeignRows(world);
            Coarse = Numbering.Covering(coarsening.Offsets, world.Rank, [.. _touched.Ghosts, .. arrivals]);
            (rows, _ownTargets, _arrivalTargets) = Merge(arrivals);
            Values = new double[rows.Items.Length * _area];
            _arrivals = new double[_route.ArrivalCount * _area];
        }
        Pattern = new MatPattern(
            rows.Start,
            rows.Items,
            Coarse.OwnedCount,
            Coarse.Ghosts,
            fine.RowBlock,
            fine.RowBlock
        );
    }

    public Numbering Coarse { get; }

    public MatPattern Pattern { get; }

    public double[] Values { get; }

    /// <summary>Refreshes <see cref="Values"/>. Collective.</summary>
    public void Compute(ReadOnlySpan<double> fineValues)
    {
        Array.Clear(_partialValues);
        switch (_fine.RowBlock)
        {
            case 1:
                Accumulate<Scalar>(fineValues);
                break;
            case 2:
                Accumulate<Plane>(fineValues);
                break;
            default:
                Accumulate<Solid>(fineValues);
                break;
        }
        if (_route is not null)
        {
            _route.Send<double>(_partialValues.AsSpan(_ownTargets.Length * _area), _arrivals, _area);
            Array.Clear(Values);
            AddBlocks(_partialValues, _ownTargets);
            AddBlocks(_arrivals, _arrivalTargets);
        }
    }

    [MethodImpl(Kernel.Hot)]
    private void Accumulate<T>(ReadOnlySpan<double> fineValues)
        where T : struct, IDimension
    {
        int[] start = _fine.RowStart;
        int[] columns = _fine.Columns;
        int[] parents = _parents;
        double[] weights = _weights;
        int[] positions = _positions;
        double[] sums = _partialValues;
        int width = _width;
        int area = T.Value * T.Value;
        for (int row = 0; row < _partial.Rows; row++)
        {
            for (int k = _partial.Start[row]; k < _partial.Start[row + 1]; k++)
            {
                positions[_partial.Items[k]] = k * area;
            }
            foreach (int link in _children[row])
            {
                for (int k = start[link / width], end = start[link / width + 1]; k < end; k++)
                {
                    ReadOnlySpan<double> block = fineValues.Slice(k * area, area);
                    for (
                        int other = columns[k] * width, last = other + width;
                        other < last && parents[other] >= 0;
                        other++
                    )
                    {
                        Span<double> sum = sums.AsSpan(positions[parents[other]], area);
                        double weight = weights[link] * weights[other];
                        for (int j = 0; j < T.Value; j++)
                        {
                            for (int i = 0; i < T.Value; i++)
                            {
                                sum[j * T.Value + i] += weight * block[j * T.Value + i];
                            }
                        }
                    }
                }
            }
        }
    }

    [MethodImpl(Kernel.Hot)]
    private Graph PartialPattern()
    {
        int[] start = new int[_touched.Count + 1];
        int[] seenIn = new int[_touched.Count];
        List<int> items = [];
        for (int row = 0; row < _touched.Count; row++)
        {
            foreach (int link in _children[row])
            {
                for (int k = _fine.RowStart[link / _width], end = _fine.RowStart[link / _width + 1]; k < end; k++)
                {
                    for (
                        int other = _fine.Columns[k] * _width, last = other + _width;
                        other < last && _parents[other] is var parent and >= 0;
                        other++
                    )
                    {
                        if (seenIn[parent] != row + 1)
                        {
                            seenIn[parent] = row + 1;
                            items.Add(parent);
                        }
                    }
                }
            }
            CollectionsMarshal.AsSpan(items)[start[row]..].Sort();
            start[row + 1] = items.Count;
        }
        return new Graph(start, [.. items]);
    }

    // Tells the owners of other ranks' rows which entries to expect, as pairs of global row and column.
    private (Route Route, long[] Arrivals) SendForeignRows(Communicator world)
    {
        List<int> owners = [];
        List<long> pairs = [];
        for (int row = _touched.OwnedCount; row < _touched.Count; row++)
        {
            foreach (int column in _partial[row])
            {
                owners.Add(_touched.Owner(_touched.Global(row)));
                pairs.AddRange([_touched.Global(row), _touched.Global(column)]);
            }
        }
        var route = new Route(world, [.. owners]);
        return (route, route.Send<long>([.. pairs], 2));
    }

    private (Graph Rows, int[] OwnTargets, int[] ArrivalTargets) Merge(long[] arrivals)
    {
        int own = _partial.Start[_touched.OwnedCount];
        int[] rows = new int[own + arrivals.Length / 2];
        int[] columns = new int[rows.Length];
        for (int row = 0; row < _touched.OwnedCount; row++)
        {
            for (int k = _partial.Start[row]; k < _partial.Start[row + 1]; k++)
            {
                rows[k] = row;
                columns[k] = Coarse.Local(_touched.Global(_partial.Items[k]));
            }
        }
        for (int k = own; k < rows.Length; k++)
        {
            rows[k] = Coarse.Local(arrivals[2 * (k - own)]);
            columns[k] = Coarse.Local(arrivals[2 * (k - own) + 1]);
        }
        Graph merged = Graph.CellsOfNodes(rows, 1, Coarse.OwnedCount).NodesOfCells(columns, 1, Coarse.Count);
        for (int k = 0; k < rows.Length; k++)
        {
            columns[k] = merged.Find(rows[k], columns[k]);
        }
        return (merged, columns[..own], columns[own..]);
    }

    [MethodImpl(Kernel.Hot)]
    private void AddBlocks(double[] blocks, int[] targets)
    {
        for (int n = 0; n < targets.Length; n++)
        {
            for (int k = 0; k < _area; k++)
            {
                Values[targets[n] * _area + k] += blocks[n * _area + k];
            }
        }
    }

    private readonly struct Scalar : IDimension
    {
        public static int Value => 1;
    }
}
