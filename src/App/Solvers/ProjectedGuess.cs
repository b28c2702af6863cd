using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace PoroHpc.Solvers;

/// <summary>
/// A starting guess from recent solutions: the combination whose images under the matrix come closest to the new
/// right-hand side. For a constant matrix that is a projection. For one that drifts with time it is an extrapolation
/// whose order adapts itself. The fit uses short random sketches of the vectors, so it costs one pass over each.
/// </summary>
internal sealed class ProjectedGuess(Job job, Vec template, int depth)
{
    private const int Length = 256, SignCount = 8192;
    private static readonly double[] s_signs = CreateSigns();

    // Newest first. They are created as needed.
    private readonly Vec[] _solutions = new Vec[depth];
    private readonly double[] _images = new double[depth * Length], _basis = new double[depth * Length], _target = new double[Length];
    private readonly double[] _triangle = new double[depth * depth], _weights = new double[depth];
    private int _count;

    /// <summary>The newest solution, if there is one.</summary>
    public Vec? Latest => _count > 0 ? _solutions[0] : null;

    /// <summary>Writes the guess. Returns roughly the residual that <see cref="Latest"/> had for its own matrix. Collective.</summary>
    public double Form(Vec rhs, Vec guess)
    {
        guess.Clear();
        if (_count == 0)
        {
            return 0;
        }
        Sketch(rhs.Owned, _target);
        double distance = 0;
        for (int i = 0; i < Length; i++)
        {
            distance += (_target[i] - _images[i]) * (_target[i] - _images[i]);
        }
        Fit();
        guess.Add(_weights.AsSpan(0, _count), _solutions);
        return Math.Sqrt(distance);
    }

    /// <summary>Remembers a solution, given its right-hand side and what was left of that. Collective.</summary>
    public void Add(Vec solution, Vec rhs, Vec residual)
    {
        Vec slot = _count < depth ? job.Own(template.Similar()) : _solutions[^1];
        _count = Math.Min(_count + 1, depth);
        Array.Copy(_solutions, 0, _solutions, 1, _count - 1);
        Array.Copy(_images, 0, _images, Length, (_count - 1) * Length);
        (_solutions[0] = slot).CopyFrom(solution);
        Sketch(rhs.Owned, _images.AsSpan(0, Length));
        Sketch(residual.Owned, _target);
        Subtract(_images.AsSpan(0, Length), 1, _target);
    }

    // Least squares by modified Gram-Schmidt. An image that adds only round-off to the newer ones is left out.
    private void Fit()
    {
        Array.Copy(_images, _basis, _count * Length);
        for (int j = 0; j < _count; j++)
        {
            Span<double> column = _basis.AsSpan(j * Length, Length);
            double square = Dot(column, column);
            bool useful = square > 1e-24 * Dot(_images.AsSpan(j * Length, Length), _images.AsSpan(j * Length, Length));
            for (int k = j + 1; k <= _count; k++)
            {
                Span<double> other = k < _count ? _basis.AsSpan(k * Length, Length) : _target;
                double share = useful ? Dot(column, other) / square : 0;
                (k < _count ? ref _triangle[j * depth + k] : ref _weights[j]) = share;
                Subtract(other, share, column);
            }
        }
        for (int j = _count - 1; j >= 0; j--)
        {
            for (int k = j + 1; k < _count; k++)
            {
                _weights[j] -= _triangle[j * depth + k] * _weights[k];
            }
        }
    }

    // A count sketch: the vector is cut into pieces, which are summed with random signs.
    [MethodImpl(Kernel.Hot)]
    private void Sketch(ReadOnlySpan<double> vector, Span<double> sketch)
    {
        sketch.Clear();
        Span<Vector<double>> sums = MemoryMarshal.Cast<double, Vector<double>>(sketch);
        for (int start = 0; start < vector.Length; start += Length)
        {
            ReadOnlySpan<double> piece = vector.Slice(start, Math.Min(Length, vector.Length - start));
            ReadOnlySpan<double> signs = s_signs.AsSpan((int)(Kernel.Mix((ulong)job.World.Rank << 32 | (uint)start) % SignCount), Length);
            ReadOnlySpan<Vector<double>> x = MemoryMarshal.Cast<double, Vector<double>>(piece), y = MemoryMarshal.Cast<double, Vector<double>>(signs);
            for (int i = 0; i < x.Length; i++)
            {
                sums[i] += x[i] * y[i];
            }
            for (int i = x.Length * Vector<double>.Count; i < piece.Length; i++)
            {
                sketch[i] += piece[i] * signs[i];
            }
        }
        job.World.Reduce(sketch, Reduction.Sum);
    }

    [MethodImpl(Kernel.Hot)]
    private static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        ReadOnlySpan<Vector<double>> x = MemoryMarshal.Cast<double, Vector<double>>(a), y = MemoryMarshal.Cast<double, Vector<double>>(b);
        Vector<double> sum = Vector<double>.Zero;
        for (int i = 0; i < x.Length; i++)
        {
            sum += x[i] * y[i];
        }
        return Vector.Sum(sum);
    }

    [MethodImpl(Kernel.Hot)]
    private static void Subtract(Span<double> from, double factor, ReadOnlySpan<double> other)
    {
        Span<Vector<double>> x = MemoryMarshal.Cast<double, Vector<double>>(from);
        ReadOnlySpan<Vector<double>> y = MemoryMarshal.Cast<double, Vector<double>>(other);
        for (int i = 0; i < x.Length; i++)
        {
            x[i] -= factor * y[i];
        }
    }

    private static double[] CreateSigns()
    {
        double[] signs = new double[SignCount + Length];
        for (int i = 0; i < signs.Length; i++)
        {
            signs[i] = Kernel.Noise(i) < 0.5 ? -1 : 1;
        }
        return signs;
    }
}
