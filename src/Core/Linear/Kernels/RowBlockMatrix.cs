using System.Runtime.CompilerServices;

namespace PoroHpc.Linear;

/// <summary>A matrix with one row for each node and a block of columns, as D has. Every method is collective.</summary>
internal sealed class RowBlockMatrix
{
    private readonly Communicator _world;
    private readonly MatPattern _pattern;
    private readonly Scratch _values;
    private readonly Halo? _halo;

    /// <param name="values">They must last as long as the matrix.</param>
    public RowBlockMatrix(Job job, MatPattern pattern, Scratch values)
    {
        _world = job.World;
        _pattern = pattern;
        _values = values;
        _halo =
            job.World.Size > 1
                ? job.Own(new Halo(job.World, pattern.OwnedColumns, pattern.ColumnBlock, pattern.GhostColumns))
                : null;
    }

    private int OwnedLength => _pattern.OwnedColumns * _pattern.ColumnBlock;

    /// <summary>A copy that PETSc can work with.</summary>
    public Mat ToPetsc() => Mat.Create(_world, _pattern, _values.Values);

    /// <summary>y = this · x. The ghosts of x are updated.</summary>
    public void Multiply(Vec x, Vec y) => Multiply((x, y), transposed: null);

    /// <summary>y = thisᵀ · x. The ghosts of y are left meaningless.</summary>
    public void MultiplyTransposed(Vec x, Vec y) => Multiply(plain: null, (x, y));

    /// <summary>Either of those, or both in one pass over the matrix.</summary>
    public void Multiply((Vec X, Vec Y)? plain, (Vec X, Vec Y)? transposed)
    {
        if (_halo is not null && plain is { X: var x })
        {
            _halo.Gather(x.Owned);
            _halo.Ghosts.CopyTo(x.Local[OwnedLength..]);
        }
        transposed?.Y.Clear();
        if (_pattern.ColumnBlock == 2)
        {
            Multiply<Block2>(plain, transposed);
        }
        else
        {
            Multiply<Block3>(plain, transposed);
        }
        if (_halo is not null && transposed is { Y: var y })
        {
            y.Local[OwnedLength..].CopyTo(_halo.Ghosts);
            _halo.AddToOwners(y.Owned);
        }
    }

    [MethodImpl(Kernel.Hot)]
    private void Multiply<T>((Vec X, Vec Y)? plain, (Vec X, Vec Y)? transposed)
        where T : struct, IBlock
    {
        int[] start = _pattern.RowStart;
        int length = OwnedLength + _pattern.GhostColumns.Length * T.Size;
        ref double input = ref Unchecked.Start(plain is null ? [] : plain.Value.X.Local[..length]);
        ref double output = ref Unchecked.Start(transposed is null ? [] : transposed.Value.Y.Local[..length]);
        Span<double> sums = plain is null ? [] : plain.Value.Y.Owned;
        ReadOnlySpan<double> factors = transposed is null ? [] : transposed.Value.X.Owned;
        (bool gathers, bool scatters) = (plain is not null, transposed is not null);
        ref int columns = ref Unchecked.Start(_pattern.Columns);
        ref double values = ref Unchecked.Start(_values.Values);
        for (int row = 0; row < start.Length - 1; row++)
        {
            Cache.PrefetchAhead(in Unsafe.Add(ref columns, start[row]));
            double sum = 0;
            double factor = scatters ? factors[row] : 0;
            for (nint k = start[row], end = start[row + 1]; k < end; k++)
            {
                ref double block = ref Unsafe.Add(ref values, k * T.Size);
                Cache.PrefetchAhead(in block);
                nint column = (nint)Unsafe.Add(ref columns, k) * T.Size;
                if (gathers)
                {
                    sum += DoubleNode<T>.Load(in Unsafe.Add(ref input, column)).AddDot(in block, 0);
                }
                if (scatters)
                {
                    ref double node = ref Unsafe.Add(ref output, column);
                    DoubleNode<T>.Load(in node).PlusMultiple(in block, factor).Store(ref node);
                }
            }
            if (gathers)
            {
                sums[row] = sum;
            }
        }
    }
}
