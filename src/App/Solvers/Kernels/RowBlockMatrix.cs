using System.Runtime.CompilerServices;

namespace PoroHpc.Solvers.Kernels;

/// <summary>A matrix with one row for each node and a block of columns, as D has. Every method is collective.</summary>
internal sealed class RowBlockMatrix
{
    private readonly MatPattern _pattern;
    private readonly Scratch _values;
    private readonly Halo? _halo;

    /// <param name="values">They must last as long as the matrix.</param>
    public RowBlockMatrix(Job job, MatPattern pattern, Scratch values)
    {
        _pattern = pattern;
        _values = values;
        _halo =
            job.World.Size > 1
                ? job.Own(new Halo(pattern.OwnedColumns, pattern.ColumnBlock, pattern.GhostColumns))
                : null;
    }

    private int OwnedLength => _pattern.OwnedColumns * _pattern.ColumnBlock;

    /// <summary>A copy that PETSc can work with.</summary>
    public Mat ToPetsc() => Mat.Create(_pattern, _values.Values);

    /// <summary>y = this · x. The ghosts of x are updated.</summary>
    public void Multiply(Vec x, Vec y)
    {
        if (_halo is not null)
        {
            _halo.Gather(x.Owned);
            _halo.Ghosts.CopyTo(x.Local[OwnedLength..]);
        }
        if (_pattern.ColumnBlock == 2)
        {
            Multiply<Block2>(x.Local, y.Owned);
        }
        else
        {
            Multiply<Block3>(x.Local, y.Owned);
        }
    }

    /// <summary>y = thisᵀ · x. The ghosts of y are left meaningless.</summary>
    public void MultiplyTransposed(Vec x, Vec y)
    {
        y.Clear();
        if (_pattern.ColumnBlock == 2)
        {
            AddTransposed<Block2>(x.Owned, y.Local);
        }
        else
        {
            AddTransposed<Block3>(x.Owned, y.Local);
        }
        if (_halo is not null)
        {
            y.Local[OwnedLength..].CopyTo(_halo.Ghosts);
            _halo.AddToOwners(y.Owned);
        }
    }

    [MethodImpl(Kernel.Hot)]
    private void Multiply<T>(ReadOnlySpan<double> x, Span<double> y)
        where T : struct, IBlock
    {
        int[] start = _pattern.RowStart;
        ref double input = ref Unchecked.Start(x[..(OwnedLength + _pattern.GhostColumns.Length * T.Size)]);
        ref int columns = ref Unchecked.Start(_pattern.Columns);
        ref double values = ref Unchecked.Start(_values.Values);
        for (int row = 0; row < start.Length - 1; row++)
        {
            Cache.PrefetchAhead(in Unsafe.Add(ref columns, start[row]));
            double sum = 0;
            for (nint k = start[row], end = start[row + 1]; k < end; k++)
            {
                Cache.PrefetchAhead(in Unsafe.Add(ref values, k * T.Size));
                var node = DoubleNode<T>.Load(in Unsafe.Add(ref input, (nint)Unsafe.Add(ref columns, k) * T.Size));
                sum += node.AddDot(in Unsafe.Add(ref values, k * T.Size), 0);
            }
            y[row] = sum;
        }
    }

    [MethodImpl(Kernel.Hot)]
    private void AddTransposed<T>(ReadOnlySpan<double> x, Span<double> y)
        where T : struct, IBlock
    {
        int[] start = _pattern.RowStart;
        ref double output = ref Unchecked.Start(y[..(OwnedLength + _pattern.GhostColumns.Length * T.Size)]);
        ref int columns = ref Unchecked.Start(_pattern.Columns);
        ref double values = ref Unchecked.Start(_values.Values);
        for (int row = 0; row < start.Length - 1; row++)
        {
            Cache.PrefetchAhead(in Unsafe.Add(ref columns, start[row]));
            double factor = x[row];
            for (nint k = start[row], end = start[row + 1]; k < end; k++)
            {
                Cache.PrefetchAhead(in Unsafe.Add(ref values, k * T.Size));
                ref double node = ref Unsafe.Add(ref output, (nint)Unsafe.Add(ref columns, k) * T.Size);
                DoubleNode<T>.Load(in node).PlusMultiple(in Unsafe.Add(ref values, k * T.Size), factor).Store(ref node);
            }
        }
    }
}
