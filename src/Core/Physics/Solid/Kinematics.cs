using System.Runtime.CompilerServices;
using PoroHpc.Fem;
using PoroHpc.Formulas;
using PoroHpc.Meshes;
using PoroHpc.Models;

namespace PoroHpc.Physics;

/// <summary>
/// The small strain ε(u) = (∇u + ∇uᵀ)/2 and the dilatation div u = tr ε, of shape functions and of whole fields. In 2D this
/// is plane strain, where ε_zz is zero, or axisymmetry, where ε_zz is the hoop strain u_r/r. Fields need current ghosts.
/// </summary>
internal static class Kinematics
{
    public static Tensor Strain(in ShapeFunction u) =>
        Tensor.Outer(u.Direction, u.Gradient).SymmetricPart + Hoop(u.Direction.X * u.OverRadius);

    [MethodImpl(Kernel.Inline)]
    public static double Div(in ShapeFunction u) => u.Direction * u.Gradient + u.Direction.X * u.OverRadius;

    /// <summary>The strain at a cell's centroid.</summary>
    public static Tensor Strain(Problem problem, ReadOnlySpan<double> displacement, int cell) =>
        Strain(problem, displacement, cell, problem.Displacement.Centroid);

    /// <summary>The strain at a point inside a cell.</summary>
    [MethodImpl(Kernel.Hot)]
    public static Tensor Strain(Problem problem, ReadOnlySpan<double> displacement, int cell, BasisPoint point)
    {
        int d = problem.Mesh.Dimension;
        ReadOnlySpan<int> nodes = problem.Displacement.NodesOf(cell);
        Tensor referenceGradient = default;
        double radial = 0;
        for (int a = 0; a < nodes.Length; a++)
        {
            var u = Vector3.Of(displacement.Slice(nodes[a] * d, d));
            referenceGradient += Tensor.Outer(u, point.Gradients[a]);
            radial += u.X * point.Values[a];
        }
        Geometry geometry = problem.Geometry;
        return (referenceGradient * geometry.InverseJacobian(cell)).SymmetricPart
            + Hoop(radial * geometry.HoopFactor(cell, point.Barycentric));
    }

    /// <summary>Writes the dilatation at the centroid of each of the cells.</summary>
    public static void Dilatations(
        Problem problem,
        ReadOnlySpan<double> displacement,
        ReadOnlySpan<int> cells,
        Span<double> result
    )
    {
        if (problem.Discretization.DisplacementOrder == 2 || problem.Model.IsAxisymmetric)
        {
            for (int n = 0; n < cells.Length; n++)
            {
                result[n] = Strain(problem, displacement, cells[n]).Trace;
            }
        }
        else if (problem.Mesh.Dimension == 2)
        {
            LinearDilatations<Plane>(problem.Mesh, displacement, cells, result);
        }
        else
        {
            LinearDilatations<Solid>(problem.Mesh, displacement, cells, result);
        }
    }

    /// <summary>The largest absolute strain component or dilatation at the centroid of any local cell, without a hoop strain.</summary>
    /// <param name="batch">Scratch space on the displacement's space.</param>
    public static double LargestStrain(Problem problem, FieldBatch batch, ReadOnlySpan<double> displacement)
    {
        int[] cells = problem.Materials.AllCells;
        FieldSamples u = batch.Samples;
        Span<double> scratch = stackalloc double[Evaluator.Batch];
        double largest = 0;
        for (int first = 0; first < cells.Length; first += Evaluator.Batch)
        {
            int count = Math.Min(Evaluator.Batch, cells.Length - first);
            batch.Gather(displacement, cells.AsSpan(first, count));
            batch.Differentiate(problem.Displacement.Centroid.Gradients);
            Span<double> row = scratch[..count];
            u.Divergence(row);
            largest = Math.Max(largest, Rows.Largest(row));
            for (int i = 0; i < problem.Mesh.Dimension; i++)
            {
                for (int j = 0; j <= i; j++)
                {
                    u.Shear(i, j, row);
                    largest = Math.Max(largest, Rows.Largest(row) / 2);
                }
            }
        }
        return largest;
    }

    /// <summary>Writes the mean of one component of a linear field over each of the cells, which is its value at the centroid.</summary>
    [MethodImpl(Kernel.Hot)]
    public static void Means(
        Space space,
        ReadOnlySpan<double> field,
        int component,
        ReadOnlySpan<int> cells,
        Span<double> result
    )
    {
        Mesh mesh = space.Mesh;
        for (int n = 0; n < cells.Length; n++)
        {
            double sum = 0;
            foreach (int vertex in mesh.Corners(cells[n]))
            {
                sum += field[vertex * space.Components + component];
            }
            result[n] = sum / mesh.CornerCount;
        }
    }

    /// <summary>The tensor with only the component zz.</summary>
    [MethodImpl(Kernel.Inline)]
    public static Tensor Hoop(double strain) => new(default, default, new(0, 0, strain));

    [MethodImpl(Kernel.Hot)]
    private static void LinearDilatations<T>(
        Mesh mesh,
        ReadOnlySpan<double> displacement,
        ReadOnlySpan<int> cells,
        Span<double> result
    )
        where T : struct, IDimension
    {
        ReadOnlySpan<int> cellCorners = mesh.Cells;
        ReadOnlySpan<double> coordinates = mesh.Vertices.Coordinates;
        for (int n = 0; n < cells.Length; n++)
        {
            ReadOnlySpan<int> corners = cellCorners.Slice(cells[n] * (T.Value + 1), T.Value + 1);
            Cache.PrefetchAhead(in corners[0]);
            result[n] = new CellShape<T>(coordinates, corners).Divergence(displacement, corners);
        }
    }
}
