using System.Runtime.CompilerServices;

namespace PoroHpc.Solvers.Kernels;

/// <summary>
/// The blocks left of the diagonal in a rank's part of a symmetric matrix. They are the first of each row in the full
/// pattern, and the diagonal block follows them. Reading each once for itself and for its mirror image halves the traffic.
/// </summary>
internal sealed class LowerTriangle
{
    [MethodImpl(Kernel.Hot)]
    public LowerTriangle(MatPattern full)
    {
        Full = full;
        Start = new int[full.Rows + 1];
        for (int row = 0; row < full.Rows; row++)
        {
            int count = 0;
            while (full.Columns[full.RowStart[row] + count] != row)
            {
                count++;
            }
            Start[row + 1] = Start[row] + count;
        }
        Columns = Session.LargeArray<int>(Count);
        for (int row = 0; row < full.Rows; row++)
        {
            full.Columns.AsSpan(full.RowStart[row], Length(row)).CopyTo(Columns.AsSpan(Start[row]));
        }
    }

    public MatPattern Full { get; }

    public int Rows => Start.Length - 1;

    public int Count => Start[^1];

    public int[] Start { get; }

    public int[] Columns { get; }

    [MethodImpl(Kernel.Inline)]
    public int Length(int row) => Start[row + 1] - Start[row];
}
