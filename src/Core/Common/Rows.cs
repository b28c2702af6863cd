using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace PoroHpc.Common;

/// <summary>Vectorised arithmetic on rows of numbers. The first row gives the length.</summary>
internal static class Rows
{
    /// <summary>y += a x</summary>
    [MethodImpl(Kernel.Hot)]
    public static void Add(Span<double> y, double a, ReadOnlySpan<double> x)
    {
        Span<Vector<double>> to = MemoryMarshal.Cast<double, Vector<double>>(y);
        ReadOnlySpan<Vector<double>> from = Lanes(x)[..to.Length];
        for (int i = 0; i < to.Length; i++)
        {
            to[i] += a * from[i];
        }
        for (int i = to.Length * Vector<double>.Count; i < y.Length; i++)
        {
            y[i] += a * x[i];
        }
    }

    /// <summary>y = Σ factorⱼ rowⱼ, for rows that lie end to end. The length is a multiple of four vectors.</summary>
    [MethodImpl(Kernel.Hot)]
    public static void Combine(Span<double> y, ReadOnlySpan<double> factors, ReadOnlySpan<double> rows)
    {
        Span<Vector<double>> to = MemoryMarshal.Cast<double, Vector<double>>(y);
        ReadOnlySpan<Vector<double>> from = Lanes(rows);
        for (int i = 0; i < to.Length; i += 4)
        {
            Vector<double> a = default;
            Vector<double> b = default;
            Vector<double> c = default;
            Vector<double> d = default;
            for (int j = 0; j < factors.Length; j++)
            {
                ReadOnlySpan<Vector<double>> x = from.Slice(j * to.Length + i, 4);
                var factor = new Vector<double>(factors[j]);
                (a, b) = (Vector.MultiplyAddEstimate(factor, x[0], a), Vector.MultiplyAddEstimate(factor, x[1], b));
                (c, d) = (Vector.MultiplyAddEstimate(factor, x[2], c), Vector.MultiplyAddEstimate(factor, x[3], d));
            }
            (to[i + 3], to[i + 2], to[i + 1], to[i]) = (d, c, b, a);
        }
    }

    /// <summary>yᵢ += aᵢ bᵢ</summary>
    [MethodImpl(Kernel.Hot)]
    public static void AddProduct(Span<double> y, ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        Span<Vector<double>> to = MemoryMarshal.Cast<double, Vector<double>>(y);
        ReadOnlySpan<Vector<double>> left = Lanes(a)[..to.Length];
        ReadOnlySpan<Vector<double>> right = Lanes(b)[..to.Length];
        for (int i = 0; i < to.Length; i++)
        {
            to[i] += left[i] * right[i];
        }
        for (int i = to.Length * Vector<double>.Count; i < y.Length; i++)
        {
            y[i] += a[i] * b[i];
        }
    }

    [MethodImpl(Kernel.Hot)]
    public static double SumAbsolute(ReadOnlySpan<double> row)
    {
        double sum = 0;
        foreach (double entry in row)
        {
            sum += Math.Abs(entry);
        }
        return sum;
    }

    [MethodImpl(Kernel.Hot)]
    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        ReadOnlySpan<Vector<double>> x = Lanes(a);
        ReadOnlySpan<Vector<double>> y = Lanes(b)[..x.Length];
        Vector<double> sums = Vector<double>.Zero;
        for (int i = 0; i < x.Length; i++)
        {
            sums += x[i] * y[i];
        }
        double sum = Vector.Sum(sums);
        for (int i = x.Length * Vector<double>.Count; i < a.Length; i++)
        {
            sum += a[i] * b[i];
        }
        return sum;
    }

    /// <summary>The largest absolute value.</summary>
    [MethodImpl(Kernel.Hot)]
    public static double Largest(ReadOnlySpan<double> row)
    {
        Vector<double> lanes = Vector<double>.Zero;
        foreach (Vector<double> values in Lanes(row))
        {
            lanes = Vector.MaxNative(lanes, Vector.Abs(values));
        }
        double largest = LargestLane(lanes);
        foreach (double value in row[(row.Length - row.Length % Vector<double>.Count)..])
        {
            largest = Math.Max(largest, Math.Abs(value));
        }
        return largest;
    }

    /// <summary>The largest |aᵢ − bᵢ|.</summary>
    [MethodImpl(Kernel.Hot)]
    public static double Distance(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        ReadOnlySpan<Vector<double>> first = Lanes(a);
        ReadOnlySpan<Vector<double>> second = Lanes(b);
        Vector<double> lanes = Vector<double>.Zero;
        for (int k = 0; k < first.Length; k++)
        {
            lanes = Vector.MaxNative(lanes, Vector.Abs(first[k] - second[k]));
        }
        double largest = LargestLane(lanes);
        for (int i = first.Length * Vector<double>.Count; i < a.Length; i++)
        {
            largest = Math.Max(largest, Math.Abs(a[i] - b[i]));
        }
        return largest;
    }

    [MethodImpl(Kernel.Inline)]
    private static double LargestLane(Vector<double> lanes)
    {
        double largest = lanes[0];
        for (int i = 1; i < Vector<double>.Count; i++)
        {
            largest = Math.Max(largest, lanes[i]);
        }
        return largest;
    }

    [MethodImpl(Kernel.Inline)]
    private static ReadOnlySpan<Vector<double>> Lanes(ReadOnlySpan<double> row) =>
        MemoryMarshal.Cast<double, Vector<double>>(row);
}
