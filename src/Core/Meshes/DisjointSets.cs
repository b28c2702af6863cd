using System.Runtime.CompilerServices;

namespace PoroHpc.Meshes;

/// <summary>Union-find on the numbers from 0 to count − 1. The root of each set is its least member.</summary>
internal sealed class DisjointSets(int count)
{
    private readonly int[] _parent = [.. Enumerable.Range(0, count)];

    [MethodImpl(Kernel.Inline)]
    public void Join(int a, int b)
    {
        int first = Root(a);
        int second = Root(b);
        _parent[Math.Max(first, second)] = Math.Min(first, second);
    }

    /// <summary>For each member, the number of its set. Sets are numbered in the order of their least members.</summary>
    public int[] Number()
    {
        int[] numbers = new int[_parent.Length];
        int sets = 0;
        for (int member = 0; member < numbers.Length; member++)
        {
            // A parent is less than its child, so it has its number already.
            numbers[member] = _parent[member] == member ? sets++ : numbers[_parent[member]];
        }
        return numbers;
    }

    [MethodImpl(Kernel.Inline)]
    public int Root(int member)
    {
        while (_parent[member] != member)
        {
            _parent[member] = _parent[_parent[member]];
            member = _parent[member];
        }
        return member;
    }
}
