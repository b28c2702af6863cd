using System.Runtime.CompilerServices;

namespace PoroHpc.Common;

/// <summary>A dense square matrix of a few dozen rows, of which the first rows and columns are in use.</summary>
internal sealed class SmallMatrix(int capacity)
{
    // A pivot below this fraction of its row's size is round-off.
    private const double LeastPivot = 1e-13;

    private readonly double[] _entries = new double[capacity * capacity];

    public ref double this[int row, int column] => ref _entries[row * capacity + column];

    public Span<double> Row(int row, int length) => _entries.AsSpan(row * capacity, length);

    /// <summary>Sets the first entries of a row, and those of the same column.</summary>
    public void SetRowAndColumn(int index, ReadOnlySpan<double> entries)
    {
        for (int k = 0; k < entries.Length; k++)
        {
            this[index, k] = this[k, index] = entries[k];
        }
    }

    /// <summary>The first rows of this · x.</summary>
    public double[] Times(ReadOnlySpan<double> x, int rows)
    {
        double[] product = new double[rows];
        for (int row = 0; row < rows; row++)
        {
            product[row] = Rows.Dot(x, Row(row, x.Length));
        }
        return product;
    }

    /// <summary>Becomes the matrix of the same bilinear form in other bases, which are given as coefficients.</summary>
    public void Transform(List<double[]> rows, List<double[]> columns)
    {
        List<double[]> images = columns.ConvertAll(column => Times(column, rows.FirstOrDefault()?.Length ?? 0));
        for (int i = 0; i < rows.Count; i++)
        {
            for (int j = 0; j < columns.Count; j++)
            {
                this[i, j] = Rows.Dot(rows[i], images[j]);
            }
        }
    }

    /// <summary>
    /// Turns the lower triangle of a row into that of the Cholesky factor L, whose rows above it must be there. A row that depends
    /// on those gets an infinite pivot, which leaves its unknown out of every solve.
    /// </summary>
    /// <param name="size">What the row's pivot is compared with.</param>
    public void FactorRow(int row, double size)
    {
        Span<double> entries = Row(row, row);
        SolveLower(entries);
        double pivot = this[row, row] - Rows.Dot(entries, entries);
        this[row, row] = pivot > LeastPivot * size ? Math.Sqrt(pivot) : double.PositiveInfinity;
    }

    /// <summary>Becomes the Cholesky factor L of another matrix.</summary>
    public void Factor(SmallMatrix matrix, int rows)
    {
        for (int row = 0; row < rows; row++)
        {
            matrix.Row(row, row + 1).CopyTo(Row(row, row + 1));
            FactorRow(row, matrix[row, row]);
        }
    }

    /// <summary>x ← L⁻¹x</summary>
    [MethodImpl(Kernel.Hot)]
    public void SolveLower(Span<double> x)
    {
        for (int row = 0; row < x.Length; row++)
        {
            x[row] = (x[row] - Rows.Dot(x[..row], Row(row, row))) / this[row, row];
        }
    }

    /// <summary>x ← L⁻ᵀx</summary>
    [MethodImpl(Kernel.Hot)]
    public void SolveUpper(Span<double> x)
    {
        for (int row = x.Length - 1; row >= 0; row--)
        {
            x[row] /= this[row, row];
            Rows.Add(x[..row], -x[row], Row(row, row));
        }
    }
}
