using static PoroHpc.Interop.Native;

namespace PoroHpc.Interop;

/// <summary>The nonzero blocks in a rank's rows of a matrix.</summary>
/// <param name="RowStart">Where each block row begins in <paramref name="Columns"/>, and the total.</param>
/// <param name="Columns">Local block columns, ascending in each row. Those from <paramref name="OwnedColumns"/> on are ghosts.</param>
/// <param name="GhostColumns">The global numbers of the ghost columns, ascending.</param>
public sealed record MatPattern(
    int[] RowStart,
    int[] Columns,
    int OwnedColumns,
    long[] GhostColumns,
    int RowBlock,
    int ColumnBlock
)
{
    public int Rows => RowStart.Length - 1;

    /// <summary>The length of a value array: the blocks in the order of the pattern, each column by column.</summary>
    public int ValueCount => checked(RowStart[^1] * RowBlock * ColumnBlock);

    /// <summary>The place of a row's diagonal block in <see cref="Columns"/>.</summary>
    internal int DiagonalOf(int row) => Array.IndexOf(Columns, row, RowStart[row]);

    /// <summary>That of each row.</summary>
    internal int[] Diagonals() => [.. Enumerable.Range(0, Rows).Select(DiagonalOf)];
}

/// <summary>A distributed matrix. Every method is collective.</summary>
public sealed unsafe class Mat : NativeObject
{
    private readonly Shell? _shell;

    internal Mat(nint handle, Shell? shell = null)
        : base(handle) => _shell = shell;

    /// <summary>A matrix with exactly this pattern: of one of PETSc's types, unless options under the prefix say otherwise.</summary>
    public static Mat Create(MatPattern pattern, string type = "aij", string? prefix = null) =>
        Create(Session.AllRanks, pattern, type, prefix);

    internal static Mat Create(Communicator world, MatPattern pattern, string type = "aij", string? prefix = null)
    {
        nint handle;
        fixed (
            int* start = pattern.RowStart,
                columns = pattern.Columns
        )
        fixed (long* ghosts = pattern.GhostColumns)
        {
            Pattern native = Describe(pattern, start, columns, ghosts);
            Check(poro_mat_create(world.Handle, &native, type, prefix, &handle));
        }
        return new Mat(handle);
    }

    /// <summary>An AIJ matrix with these values.</summary>
    public static Mat Create(MatPattern pattern, ReadOnlySpan<double> values) => Create(Session.AllRanks, pattern, values);

    internal static Mat Create(Communicator world, MatPattern pattern, ReadOnlySpan<double> values)
    {
        Mat mat = Create(world, pattern);
        mat.Fill(pattern, values, 1);
        return mat;
    }

    /// <summary>A square matrix known only by its action on the owned values.</summary>
    public static Mat CreateShell(int ownedRows, LinearMap apply) => CreateShell(Session.AllRanks, ownedRows, apply, assemble: null);

    /// <summary>The same, with a way to make a copy that has entries. PETSc's views show that.</summary>
    internal static Mat CreateShell(Communicator world, int ownedRows, LinearMap apply, Func<Mat>? assemble, double flops = 0)
    {
        var shell = new Shell(ownedRows, ownedRows, apply, assemble, flops);
        nint handle;
        Check(poro_mat_create_shell(world.Handle, ownedRows, shell.Callbacks, &handle));
        return new Mat(handle, shell);
    }

    /// <summary>One matrix from four blocks. A rank holds its rows of the upper blocks, then those of the lower.</summary>
    public static Mat Join(Mat upperLeft, Mat upperRight, Mat lowerLeft, Mat lowerRight)
    {
        nint* blocks = stackalloc[] { upperLeft.Handle, upperRight.Handle, lowerLeft.Handle, lowerRight.Handle };
        nint handle;
        Check(poro_mat_join(blocks, &handle));
        return new Mat(handle);
    }

    /// <summary>Replaces all values by <paramref name="scale"/> times the given ones, on the pattern of creation.</summary>
    public void Fill(MatPattern pattern, ReadOnlySpan<double> values, double scale)
    {
        fixed (
            int* start = pattern.RowStart,
                columns = pattern.Columns
        )
        fixed (long* ghosts = pattern.GhostColumns)
        fixed (double* data = values[..pattern.ValueCount])
        {
            Pattern native = Describe(pattern, start, columns, ghosts);
            Check(poro_mat_fill(Handle, &native, data, scale));
        }
    }

    public void DeclarePositiveDefinite() => Check(poro_mat_declare_spd(Handle));

    /// <summary>Tells algebraic multigrid which modes cost little energy. The vectors become read-only.</summary>
    public void SetNearNullSpace(ReadOnlySpan<Vec> orthonormal)
    {
        nint* handles = stackalloc nint[orthonormal.Length];
        for (int i = 0; i < orthonormal.Length; i++)
        {
            handles[i] = orthonormal[i].Handle;
        }
        Check(poro_mat_set_near_null_space(Handle, orthonormal.Length, handles));
    }

    /// <summary>y = this x</summary>
    public void Multiply(Vec x, Vec y)
    {
        int code = poro_mat_mult(Handle, x.Handle, y.Handle);
        Shell.ThrowPending();
        Check(code);
    }

    /// <summary>y += this x</summary>
    public void MultiplyAdd(Vec x, Vec y) => Check(poro_mat_mult_add(Handle, x.Handle, y.Handle, y.Handle));

    /// <summary>y = thisᵀ x</summary>
    public void MultiplyTransposed(Vec x, Vec y) => Check(poro_mat_mult_transpose(Handle, x.Handle, y.Handle));

    /// <summary>this += a x, for an x with no entry that this lacks.</summary>
    public void Add(double a, Mat x) => Check(poro_mat_axpy(Handle, a, x.Handle));

    public void GetDiagonal(Vec diagonal) => Check(poro_mat_diagonal(Handle, diagonal.Handle));

    /// <summary>How many rows this rank holds, and how many entries of a vector that the matrix multiplies. Not collective.</summary>
    internal (int Rows, int Columns) LocalSize()
    {
        int rows;
        int columns;
        Check(poro_mat_local_size(Handle, &rows, &columns));
        return (rows, columns);
    }

    /// <summary>Returns the length of one of this rank's rows, and copies it if it fits. Columns are global, and ascend. Not collective.</summary>
    internal int ReadRow(int row, Span<long> columns, Span<double> values)
    {
        int length;
        fixed (long* indices = columns)
        fixed (double* entries = values[..columns.Length])
        {
            Check(poro_mat_read_row(Handle, row, columns.Length, indices, entries, &length));
        }
        return length;
    }

    public Mat Transposed()
    {
        nint handle;
        Check(poro_mat_transpose(Handle, &handle));
        return new Mat(handle);
    }

    /// <summary>An AIJ copy of diag(left) this diag(right).</summary>
    public Mat ScaledCopy(Vec? left, Vec? right)
    {
        nint handle;
        Check(poro_mat_scaled_copy(Handle, left?.Handle ?? 0, right?.Handle ?? 0, &handle));
        return new Mat(handle);
    }

    private protected override void Destroy(nint handle)
    {
        Check(poro_mat_destroy(handle));
        _shell?.Free();
    }

    private static Pattern Describe(MatPattern pattern, int* start, int* columns, long* ghosts) =>
        new()
        {
            RowStart = start,
            Columns = columns,
            GhostColumns = ghosts,
            Rows = pattern.Rows,
            OwnedColumns = pattern.OwnedColumns,
            RowBlock = pattern.RowBlock,
            ColumnBlock = pattern.ColumnBlock,
        };
}
