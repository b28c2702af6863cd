using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace PoroHpc.Linear;

/// <summary>Some vectors of one layout, which need not be orthogonal. They are created as needed, and last as long as the job.</summary>
internal sealed class Subspace(Job job, Vec like, int capacity)
{
    // A stretch of this length of all vectors fits into the cache.
    private const int Stretch = 1024;

    private readonly Vec[] _vectors = new Vec[capacity];

    public int Count { get; private set; }

    public Vec this[int index] => _vectors[index];

    /// <summary>Adds a vector, which the caller fills in. Collective.</summary>
    public Vec Append() => _vectors[Count++] ??= job.Own(like.Similar());

    public void RemoveLast() => Count--;

    /// <summary>Writes the combination with these coefficients. Collective.</summary>
    public void Combine(ReadOnlySpan<double> coefficients, Vec result)
    {
        result.Clear();
        result.Add(coefficients[..Count], _vectors);
    }

    /// <summary>Writes this rank's part of the dot products with some other vectors, in one pass: a run of the capacity for each.</summary>
    [MethodImpl(Kernel.Hot)]
    public void Project(ReadOnlySpan<Vec> others, Span<double> dots)
    {
        dots[..(others.Length * capacity)].Clear();
        int rows = like.Owned.Length;
        for (int start = 0; start < rows; start += Stretch)
        {
            int length = Math.Min(Stretch, rows - start);
            for (int j = 0; j < Count; j += 4)
            {
                ReadOnlySpan<double> Own(int k) => _vectors[Math.Min(j + k, Count - 1)].Owned.Slice(start, length);
                for (int other = 0; other < others.Length; other++)
                {
                    Span<double> sums = dots.Slice(other * capacity + j, Math.Min(4, Count - j));
                    AddDots(others[other].Owned.Slice(start, length), Own(0), Own(1), Own(2), Own(3), sums);
                }
            }
        }
    }

    /// <summary>Replaces the vectors by some combinations of them.</summary>
    [MethodImpl(Kernel.Hot)]
    public void Replace(List<double[]> combinations)
    {
        const int Short = Stretch / 8;
        double[] before = new double[Count * Short];
        Span<double> after = stackalloc double[Short];
        int rows = like.Owned.Length;
        for (int start = 0; start < rows; start += Short)
        {
            int length = Math.Min(Short, rows - start);
            for (int j = 0; j < Count; j++)
            {
                _vectors[j].Owned.Slice(start, length).CopyTo(before.AsSpan(j * Short));
            }
            for (int i = 0; i < combinations.Count; i++)
            {
                Rows.Combine(after, combinations[i].AsSpan(0, Count), before);
                after[..length].CopyTo(_vectors[i].Owned[start..]);
            }
        }
        Count = combinations.Count;
    }

    // Four at a time keep the processor's adders and its memory channels busy.
    [MethodImpl(Kernel.Hot)]
    private static void AddDots(
        ReadOnlySpan<double> x,
        ReadOnlySpan<double> a,
        ReadOnlySpan<double> b,
        ReadOnlySpan<double> c,
        ReadOnlySpan<double> d,
        Span<double> sums
    )
    {
        (Vector<double> ofA, Vector<double> ofB, Vector<double> ofC, Vector<double> ofD) = (default, default, default, default);
        int i = 0;
        for (; i <= x.Length - Vector<double>.Count; i += Vector<double>.Count)
        {
            Vector<double> lanes = Load(x, i);
            ofA = Vector.MultiplyAddEstimate(lanes, Load(a, i), ofA);
            ofB = Vector.MultiplyAddEstimate(lanes, Load(b, i), ofB);
            ofC = Vector.MultiplyAddEstimate(lanes, Load(c, i), ofC);
            ofD = Vector.MultiplyAddEstimate(lanes, Load(d, i), ofD);
        }
        Span<double> four = [Vector.Sum(ofA), Vector.Sum(ofB), Vector.Sum(ofC), Vector.Sum(ofD)];
        for (; i < x.Length; i++)
        {
            (four[0], four[1], four[2], four[3]) = (four[0] + x[i] * a[i], four[1] + x[i] * b[i], four[2] + x[i] * c[i], four[3] + x[i] * d[i]);
        }
        for (int k = 0; k < sums.Length; k++)
        {
            sums[k] += four[k];
        }
    }

    [MethodImpl(Kernel.Inline)]
    private static Vector<double> Load(ReadOnlySpan<double> row, int at) =>
        Vector.LoadUnsafe(ref MemoryMarshal.GetReference(row), (nuint)at);
}
