using System.Runtime.CompilerServices;

namespace PoroHpc.Meshes;

/// <summary>A list of integers for each row, ascending, in compressed form.</summary>
internal sealed record Graph(int[] Start, int[] Items)
{
    public int Rows => Start.Length - 1;

    public ReadOnlySpan<int> this[int row] => Items.AsSpan(Start[row], Start[row + 1] - Start[row]);

    /// <summary>For each of the first <paramref name="rows"/> nodes, the cells that list it. Negative entries are skipped.</summary>
    [MethodImpl(Kernel.Hot)]
    public static Graph CellsOfNodes(int[] cellNodes, int perCell, int rows)
    {
        int[] start = new int[rows + 2];
        foreach (int node in cellNodes)
        {
            if ((uint)node < rows)
            {
                start[node + 2]++;
            }
        }
        for (int row = 0; row < rows; row++)
        {
            start[row + 2] += start[row + 1];
        }
        int[] cells = new int[start[^1]];
        for (int cell = 0, k = 0; k < cellNodes.Length; cell++)
        {
            for (int end = k + perCell; k < end; k++)
            {
                if ((uint)cellNodes[k] < rows)
                {
                    cells[start[cellNodes[k] + 1]++] = cell;
                }
            }
        }
        return new Graph(start[..^1], cells);
    }

    /// <summary>For each row, the nodes of its cells.</summary>
    [MethodImpl(Kernel.Hot)]
    public Graph NodesOfCells(int[] cellNodes, int perCell, int nodeCount)
    {
        int[] start = new int[Rows + 1];
        int[] seenIn = new int[nodeCount];
        int[] items = new int[Items.Length + nodeCount];
        int count = 0;
        for (int row = 0; row < Rows; row++)
        {
            if (count + this[row].Length * perCell > items.Length)
            {
                Array.Resize(ref items, checked(items.Length / 2 * 3 + this[row].Length * perCell));
            }
            foreach (int cell in this[row])
            {
                foreach (int node in cellNodes.AsSpan(cell * perCell, perCell))
                {
                    items[count] = node;
                    count += seenIn[node] != row + 1 ? 1 : 0;
                    seenIn[node] = row + 1;
                }
            }
            items.AsSpan(start[row], count - start[row]).Sort();
            start[row + 1] = count;
        }
        return new Graph(start, items[..count]);
    }

    /// <summary>The position in <see cref="Items"/> of an entry that exists.</summary>
    [MethodImpl(Kernel.Inline)]
    public int Find(int row, int item) => Start[row] + this[row].IndexOf(item);
}
