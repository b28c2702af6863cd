using System.Runtime.CompilerServices;
using PoroHpc.Meshes;

namespace PoroHpc.Elements;

/// <summary>The volume of every local cell, and the gradients of its barycentric coordinates.</summary>
internal sealed class Geometry
{
    private readonly Mesh _mesh;

    public Geometry(Mesh mesh)
    {
        _mesh = mesh;
        Volumes = GC.AllocateUninitializedArray<double>(mesh.CellCount);
        Inverses = GC.AllocateUninitializedArray<double>(checked(mesh.CellCount * mesh.Dimension * mesh.Dimension));
        Action measure = mesh.Dimension == 2 ? Measure<Plane> : Measure<Solid>;
        measure();
    }

    public double[] Volumes { get; }

    /// <summary>For each cell, the gradients of all coordinates but the first, which is minus their sum.</summary>
    public double[] Inverses { get; }

    /// <summary>Writes the gradient of each corner's coordinate.</summary>
    [MethodImpl(Kernel.Inline)]
    public void Gradients(int cell, Span<double> gradients) => Gradients(cell, _mesh.Dimension, gradients);

    /// <summary>The form for kernels that know the dimension as a constant.</summary>
    [MethodImpl(Kernel.Inline)]
    public void Gradients(int cell, int d, Span<double> gradients)
    {
        ReadOnlySpan<double> inverse = Inverses.AsSpan(cell * d * d, d * d);
        for (int i = 0; i < d; i++)
        {
            double sum = 0;
            for (int a = 0; a < d; a++)
            {
                sum += gradients[(a + 1) * d + i] = inverse[a * d + i];
            }
            gradients[i] = -sum;
        }
    }

    /// <summary>Writes a point's barycentric coordinates, and returns the least: negative if the point is outside.</summary>
    [MethodImpl(Kernel.Hot)]
    public double Barycentric(int cell, ReadOnlySpan<double> point, Span<double> coordinates)
    {
        int d = _mesh.Dimension;
        ReadOnlySpan<double> origin = _mesh.Position(_mesh.Corners(cell)[0]), inverse = Inverses.AsSpan(cell * d * d, d * d);
        double first = 1, least = 1;
        for (int a = 0; a < d; a++)
        {
            double sum = 0;
            for (int i = 0; i < d; i++)
            {
                sum += inverse[a * d + i] * (point[i] - origin[i]);
            }
            (coordinates[a + 1], first, least) = (sum, first - sum, Math.Min(least, sum));
        }
        return Math.Min(least, coordinates[0] = first);
    }

    /// <summary>A facet's normal out of its cell, with the facet's area as its length.</summary>
    public double[] AreaVector(Patch facet)
    {
        int d = _mesh.Dimension, opposite = int.TrailingZeroCount(~facet.Corners);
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

    // A triangle is treated as a prism of unit height, so that one cofactor formula serves both.
    [MethodImpl(Kernel.Hot)]
    private void Measure<T>() where T : struct, IDimension
    {
        double[] x = _mesh.Vertices.Coordinates;
        Span<double> e = [0, 0, 0, 0, 0, 0, 0, 0, 1];
        for (int cell = 0; cell < Volumes.Length; cell++)
        {
            ReadOnlySpan<int> corners = _mesh.Corners(cell);
            for (int a = 0; a < T.Value; a++)
            {
                for (int i = 0; i < T.Value; i++)
                {
                    e[3 * a + i] = x[corners[a + 1] * T.Value + i] - x[corners[0] * T.Value + i];
                }
            }
            double determinant = e[0] * Cofactor(e, 0, 0) + e[1] * Cofactor(e, 0, 1) + e[2] * Cofactor(e, 0, 2);
            double reciprocal = 1 / determinant;
            Volumes[cell] = Math.Abs(determinant) / (T.Value == 2 ? 2 : 6);
            for (int a = 0; a < T.Value; a++)
            {
                for (int i = 0; i < T.Value; i++)
                {
                    Inverses[(cell * T.Value + a) * T.Value + i] = Cofactor(e, a, i) * reciprocal;
                }
            }
        }
    }

    [MethodImpl(Kernel.Inline)]
    private static double Cofactor(ReadOnlySpan<double> e, int a, int i)
    {
        int b = a == 2 ? 0 : 3 * a + 3, c = a == 0 ? 6 : 3 * a - 3, j = i == 2 ? 0 : i + 1, k = i == 0 ? 2 : i - 1;
        return e[b + j] * e[c + k] - e[b + k] * e[c + j];
    }
}
