using System.Runtime.CompilerServices;
using PoroHpc.Elements;
using PoroHpc.Formulas;
using PoroHpc.Meshes;

namespace PoroHpc.Physics;

/// <summary>Quantities at cell centroids. Fields need current ghosts.</summary>
internal static class Kinematics
{
    public static void Dilatations(
        Problem problem,
        ReadOnlySpan<double> displacement,
        ReadOnlySpan<int> cells,
        Span<double> result
    )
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
        problem.Displacement.Gradient(displacement, cell, gradients, strain);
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
    /// <param name="batch">Scratch space on the displacement's space.</param>
    public static double LargestStrain(Problem problem, FieldBatch batch, ReadOnlySpan<double> displacement)
    {
        int d = problem.Mesh.Dimension;
        double largest = 0;
        for (int first = 0; first < problem.Mesh.CellCount; first += Evaluator.Batch)
        {
            batch.Gather(
                displacement,
                problem.Materials.AllCells.AsSpan(first, Math.Min(Evaluator.Batch, problem.Mesh.CellCount - first))
            );
            batch.Differentiate(problem.Displacement.DerivativesAtCentroid);
            for (int i = 0; i < d; i++)
            {
                largest = Math.Max(largest, Rows.Largest(batch.Derivative(i, i)));
                for (int j = 0; j < i; j++)
                {
                    Rows.Add(batch.Derivative(i, j), 1, batch.Derivative(j, i));
                    largest = Math.Max(largest, Rows.Largest(batch.Derivative(i, j)) / 2);
                }
                Rows.Add(i == 0 ? [] : batch.Derivative(0, 0), 1, batch.Derivative(i, i));
            }
            largest = Math.Max(largest, Rows.Largest(batch.Derivative(0, 0)));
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
    private static void LinearDilatations<T>(
        Problem problem,
        ReadOnlySpan<double> u,
        ReadOnlySpan<int> cells,
        Span<double> result
    )
        where T : struct, IDimension
    {
        ReadOnlySpan<int> vertices = problem.Mesh.Cells;
        ReadOnlySpan<double> coordinates = problem.Mesh.Vertices.Coordinates;
        for (int n = 0; n < cells.Length; n++)
        {
            ReadOnlySpan<int> corners = vertices.Slice(cells[n] * (T.Value + 1), T.Value + 1);
            var shape = new CellShape<T>(coordinates, corners);
            (Triple<T> a, Triple<T> b, Triple<T> c) = Triple<T>.Differences(u, corners);
            result[n] = shape.First * a + shape.Second * b + (T.Value == 3 ? shape.Third * c : 0);
        }
    }
}
