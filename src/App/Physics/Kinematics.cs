using System.Runtime.CompilerServices;
using PoroHpc.Meshes;

namespace PoroHpc.Physics;

/// <summary>Quantities at cell centroids. Fields need current ghosts.</summary>
internal static class Kinematics
{
    public static void Dilatations(Problem problem, ReadOnlySpan<double> displacement, ReadOnlySpan<int> cells, Span<double> result)
    {
        if (problem.Discretization.DisplacementOrder == 2)
        {
            Span<double> strain = stackalloc double[9];
            for (int n = 0; n < cells.Length; n++)
            {
                result[n] = Strain(problem, displacement, cells[n], strain);
            }
        }
        else if (problem.Mesh.Dimension == 2)
        {
            LinearDilatations<Plane>(problem, displacement, cells, result);
        }
        else
        {
            LinearDilatations<Solid>(problem, displacement, cells, result);
        }
    }

    /// <summary>Writes the strain as a d × d matrix, and returns its trace.</summary>
    [MethodImpl(Kernel.Hot)]
    public static double Strain(Problem problem, ReadOnlySpan<double> displacement, int cell, Span<double> strain)
    {
        int d = problem.Mesh.Dimension;
        Span<double> gradients = stackalloc double[12];
        problem.Geometry.Gradients(cell, gradients);
        problem.Displacement.Gradient(displacement, cell, gradients, [], strain);
        double trace = 0;
        for (int i = 0; i < d; i++)
        {
            trace += strain[i * d + i];
            for (int j = 0; j < i; j++)
            {
                strain[i * d + j] = strain[j * d + i] = (strain[i * d + j] + strain[j * d + i]) / 2;
            }
        }
        return trace;
    }

    /// <summary>The largest strain component or dilatation in any local cell.</summary>
    [MethodImpl(Kernel.Hot)]
    public static double LargestStrain(Problem problem, ReadOnlySpan<double> displacement)
    {
        Span<double> strain = stackalloc double[problem.Mesh.Dimension * problem.Mesh.Dimension];
        double largest = 0;
        for (int cell = 0; cell < problem.Mesh.CellCount; cell++)
        {
            largest = double.MaxNative(largest, Math.Abs(Strain(problem, displacement, cell, strain)));
            foreach (double component in strain)
            {
                largest = double.MaxNative(largest, Math.Abs(component));
            }
        }
        return largest;
    }

    public static void Means(Mesh mesh, ReadOnlySpan<double> vertexValues, ReadOnlySpan<int> cells, Span<double> result)
    {
        for (int n = 0; n < cells.Length; n++)
        {
            double sum = 0;
            foreach (int vertex in mesh.Corners(cells[n]))
            {
                sum += vertexValues[vertex];
            }
            result[n] = sum / mesh.CornerCount;
        }
    }

    [MethodImpl(Kernel.Hot)]
    private static void LinearDilatations<T>(Problem problem, ReadOnlySpan<double> u, ReadOnlySpan<int> cells, Span<double> result)
        where T : struct, IDimension
    {
        (int[] vertices, double[] inverses) = (problem.Mesh.Cells, problem.Geometry.Inverses);
        for (int n = 0; n < cells.Length; n++)
        {
            ReadOnlySpan<int> corners = vertices.AsSpan(cells[n] * (T.Value + 1), T.Value + 1);
            ReadOnlySpan<double> inverse = inverses.AsSpan(cells[n] * T.Value * T.Value, T.Value * T.Value);
            ReadOnlySpan<double> origin = u.Slice(corners[0] * T.Value, T.Value);
            double sum = 0;
            for (int a = 0; a < T.Value; a++)
            {
                ReadOnlySpan<double> corner = u.Slice(corners[a + 1] * T.Value, T.Value);
                for (int i = 0; i < T.Value; i++)
                {
                    sum += inverse[a * T.Value + i] * (corner[i] - origin[i]);
                }
            }
            result[n] = sum;
        }
    }
}
