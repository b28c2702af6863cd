using System.Numerics;
using System.Runtime.CompilerServices;

namespace PoroHpc.Linear;

/// <summary>
/// One triangle of a rank's part of a symmetric matrix: for each row, the blocks that join it to the rows visited before
/// it. Reading each block once, for itself and for its mirror image, halves the traffic.
/// </summary>
/// <remarks>
/// The rows of a window (see <see cref="RowOrder"/>) are coloured so that neighbours differ, and visited colour by colour.
/// Those of one colour do not wait for each other in a Gauss-Seidel sweep, and can be sorted by their length here.
/// The rows of a lattice keep their order, which needs a twentieth fewer iterations.
/// </remarks>
internal sealed class LowerTriangle
{
    // Rows that find no free colour share the last one, where they keep their order.
    private const int LastColour = 31;

    // Longer rows need no sorting, since the end of their loop hardly counts.
    private const int LongRow = 31;

    [MethodImpl(Kernel.Hot)]
    public LowerTriangle(MatPattern full)
    {
        Full = full;
        Order = RowOrder.SortedInWindows(IsRegular(full) ? new int[full.Rows] : Keys(full));
        int[] placeOf = new int[full.OwnedColumns + full.GhostColumns.Length];
        Array.Fill(placeOf, int.MaxValue);
        for (int place = 0; place < full.Rows; place++)
        {
            placeOf[Order[place]] = place;
        }
        int count = (CountOwned(full) - full.Rows) / 2;
        Start = new int[full.Rows + 1];
        // One spare entry lets the loop below write without asking first.
        Columns = Session.LargeArray<int>(count + 1);
        Sources = Session.LargeArray<int>(count + full.Rows);
        int length = 0;
        for (int place = 0; place < full.Rows; place++)
        {
            int row = Order[place];
            int diagonal = 0;
            for (int entry = full.RowStart[row]; entry < full.RowStart[row + 1]; entry++)
            {
                int column = full.Columns[entry];
                Columns[length] = column;
                Sources[length + place] = entry;
                length += placeOf[column] < place ? 1 : 0;
                diagonal += column == row ? entry : 0;
            }
            Sources[length + place] = diagonal;
            Start[place + 1] = length;
        }
    }

    public MatPattern Full { get; }

    public int Rows => Order.Length;

    /// <summary>The rows in the order of the visit. The last row comes last.</summary>
    public int[] Order { get; }

    /// <summary>For each place in that order, where its row begins in <see cref="Columns"/>.</summary>
    public int[] Start { get; }

    /// <summary>The columns of the blocks off the diagonal.</summary>
    public int[] Columns { get; }

    /// <summary>For each stored block, its entry in the full pattern. A row's blocks end with that on the diagonal.</summary>
    public int[] Sources { get; }

    /// <summary>Which of the stored blocks is the diagonal one at a place.</summary>
    [MethodImpl(Kernel.Inline)]
    public int Diagonal(int place) => Start[place + 1] + place;

    /// <summary>
    /// For the places of each window, columns that the window before it has outside itself, as many as fit. A backward sweep
    /// comes to those nodes first as columns, and would wait for memory unless it asks for them a window ahead.
    /// </summary>
    [MethodImpl(Kernel.Hot)]
    public int[] ColumnsOutsideWindows()
    {
        int[] outside = new int[Rows];
        int[] listedFor = new int[Rows];
        for (int first = RowOrder.Window; first + RowOrder.Window < Rows; first += RowOrder.Window)
        {
            int next = first + RowOrder.Window;
            Span<int> list = outside.AsSpan(next, Math.Min(RowOrder.Window, Rows - next));
            int count = 0;
            foreach (int column in Columns.AsSpan(Start[first]..Start[next]))
            {
                if (column < first && listedFor[column] != first && count < list.Length)
                {
                    listedFor[column] = first;
                    list[count++] = column;
                }
            }
        }
        return outside;
    }

    [MethodImpl(Kernel.Hot)]
    private static int CountOwned(MatPattern full)
    {
        int count = 0;
        foreach (int column in full.Columns.AsSpan(0, full.RowStart[^1]))
        {
            count += column < full.OwnedColumns ? 1 : 0;
        }
        return count;
    }

    // Whether nearly every row is as long, left of the diagonal, as the second row before it.
    [MethodImpl(Kernel.Hot)]
    private static bool IsRegular(MatPattern full)
    {
        int Length(int row) => full.Columns.AsSpan(full.RowStart[row]).IndexOf(row);
        int repeats = 0;
        for (int row = 2; row < full.Rows; row++)
        {
            repeats += Length(row) == Length(row - 2) ? 1 : 0;
        }
        return repeats > 0.75 * full.Rows;
    }

    // Each row's colour, and below that the length that it will have.
    [MethodImpl(Kernel.Hot)]
    private static int[] Keys(MatPattern full)
    {
        int[] colours = Colours(full);
        int[] keys = new int[full.Rows];
        for (int row = 0; row < full.Rows; row++)
        {
            int length = 0;
            foreach (int column in full.Columns.AsSpan(full.RowStart[row]..full.RowStart[row + 1]))
            {
                length += colours[column] < colours[row] ? 1 : 0;
            }
            int colour = colours[row] % (LastColour + 1);
            keys[row] = colour * (LongRow + 1) + (colour == LastColour ? 0 : Math.Min(length, LongRow));
        }
        return keys;
    }

    // The first colour that no neighbour has yet. Each window has colours of its own, above those of the windows before.
    [MethodImpl(Kernel.Hot)]
    private static int[] Colours(MatPattern full)
    {
        int[] colours = new int[full.OwnedColumns + full.GhostColumns.Length];
        Array.Fill(colours, int.MaxValue);
        for (int row = 0; row < full.Rows; row++)
        {
            int first = row / RowOrder.Window * (LastColour + 1);
            uint taken = 0;
            foreach (int column in full.Columns.AsSpan(full.RowStart[row]..full.RowStart[row + 1]))
            {
                uint colour = (uint)(colours[column] - first);
                taken |= (colour < LastColour ? 1u : 0) << (int)colour;
            }
            colours[row] = first + (row == full.Rows - 1 ? LastColour : BitOperations.TrailingZeroCount(~taken));
        }
        return colours;
    }
}
