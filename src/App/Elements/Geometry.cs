using System.Runtime.CompilerServices;
using PoroHpc.Meshes;

namespace PoroHpc.Elements;

/// <summary>A cell's volume, and the gradients of the barycentric coordinates of all its corners but the first.</summary>
internal readonly struct CellShape<T>
    where T : struct, IDimension
{
    public readonly Triple<T> First,
        Second,
        Third;
    public readonly double Volume;

    [MethodImpl(Kernel.Inline)]
    public CellShape(ReadOnlySpan<double> coordinates, ReadOnlySpan<int> corners)
    {
        (Triple<T> a, Triple<T> b, Triple<T> c) = Triple<T>.Differences(coordinates, corners);
        (Triple<T> x, Triple<T> y, Triple<T> z) =
            T.Value == 2 ? (new(b.Y, -b.X, 0), new(-a.Y, a.X, 0), default) : (b.Cross(c), c.Cross(a), a.Cross(b));
        double determinant = a * x,
            reciprocal = 1 / determinant;
        (First, Second, Third, Volume) = (
            reciprocal * x,
            reciprocal * y,
            reciprocal * z,
            Math.Abs(determinant) * (T.Value == 2 ? 0.5 : 1.0 / 6)
        );
    }

    /// <summary>The gradient for the first corner.</summary>
    public Triple<T> Zeroth
    {
        [MethodImpl(Kernel.Inline)]
        get => T.Value == 2 ? -(First + Second) : -(First + Second + Third);
    }
}

/// <summary>The shapes of the local cells. Gradients are not stored: computing them takes no longer than fetching them would.</summary>
internal sealed class Geometry
{
    private readonly Mesh _mesh;

    public Geometry(Mesh mesh)
    {
        (_mesh, Volumes) = (mesh, new double[mesh.CellCount]);
        Action measure = mesh.Dimension == 2 ? Measure<Plane> : Measure<Solid>;
        measure();
    }

    public double[] Volumes { get; }

    /// <summary>Writes the gradient of each corner's barycentric coordinate.</summary>
    [MethodImpl(Kernel.Inline)]
    public void Gradients(int cell, Span<double> gradients)
    {
        if (_mesh.Dimension == 2)
        {
            Gradients<Plane>(cell, gradients);
        }
        else
        {
            Gradients<Solid>(cell, gradients);
        }
    }

    [MethodImpl(Kernel.Hot)]
    public void Gradients<T>(int cell, Span<double> gradients)
        where T : struct, IDimension
    {
        var shape = new CellShape<T>(_mesh.Vertices.Coordinates, _mesh.Cells.AsSpan(cell * (T.Value + 1), T.Value + 1));
        shape.Zeroth.CopyTo(gradients);
        shape.First.CopyTo(gradients[T.Value..]);
        shape.Second.CopyTo(gradients[(2 * T.Value)..]);
        if (T.Value == 3)
        {
            shape.Third.CopyTo(gradients[9..]);
        }
    }

    /// <summary>Writes a point's barycentric coordinates, and returns the least: negative if the point is outside.</summary>
    [MethodImpl(Kernel.Hot)]
    public double Barycentric(int cell, ReadOnlySpan<double> point, Span<double> coordinates)
    {
        int d = _mesh.Dimension;
        ReadOnlySpan<double> origin = _mesh.Position(_mesh.Corners(cell)[0]);
        Span<double> gradients = stackalloc double[12];
        Gradients(cell, gradients);
        double least = 1;
        for (int a = 0; a <= d; a++)
        {
            double sum = a == 0 ? 1 : 0;
            for (int i = 0; i < d; i++)
            {
                sum += gradients[a * d + i] * (point[i] - origin[i]);
            }
            least = Math.Min(least, coordinates[a] = sum);
        }
        return least;
    }

    /// <summary>A facet's normal out of its cell, with the facet's area as its length.</summary>
    public double[] AreaVector(Patch facet)
    {
        int d = _mesh.Dimension,
            opposite = int.TrailingZeroCount(~facet.Corners);
        Span<double> gradients = stackalloc double[12];
        Gradients(facet.Cell, gradients);
        double[] vector = new double[d];
        for (int i = 0; i < d; i++)
        {
            vector[i] = -d * Volumes[facet.Cell] * gradients[opposite * d + i];
        }
        return vector;
    }

    public double Area(Patch facet)
    {
        double[] v = AreaVector(facet);
        return Math.Sqrt(v[0] * v[0] + v[1] * v[1] + (v.Length == 3 ? v[2] * v[2] : 0));
    }

    [MethodImpl(Kernel.Hot)]
    private void Measure<T>()
        where T : struct, IDimension
    {
        for (int cell = 0; cell < Volumes.Length; cell++)
        {
            Volumes[cell] = new CellShape<T>(_mesh.Vertices.Coordinates, _mesh.Corners(cell)).Volume;
        }
    }
}
