using System.Runtime.CompilerServices;
using PoroHpc.Formulas;

namespace PoroHpc.Elements;

/// <summary>A field on a batch of cells, with one row of numbers for each quantity, so that arithmetic runs across cells.</summary>
internal sealed class FieldBatch(Space space, Geometry geometry)
{
    private const int Batch = Evaluator.Batch;

    private readonly double[] _nodal = new double[space.Basis.Count * space.Components * Batch],
        _slope = new double[Batch];
    private readonly double[] _inverses = new double[9 * Batch],
        _values = new double[3 * Batch],
        _gradients = new double[9 * Batch];
    private int _count;

    /// <summary>A component, at the point of the last <see cref="Interpolate"/>.</summary>
    public Span<double> Value(int component) => Row(_values, component);

    /// <summary>A component's derivative along an axis, at the point of the last <see cref="Differentiate"/>.</summary>
    public Span<double> Derivative(int component, int axis) => Row(_gradients, 3 * component + axis);

    /// <summary>Takes a field with current ghosts on at most <see cref="Evaluator.Batch"/> cells.</summary>
    [MethodImpl(Kernel.Hot)]
    public void Gather(ReadOnlySpan<double> field, ReadOnlySpan<int> cells)
    {
        (int nodes, int components, int size) = (
            space.Basis.Count,
            space.Components,
            space.Mesh.Dimension * space.Mesh.Dimension
        );
        (int[] cellNodes, _count) = (space.CellNodes, cells.Length);
        for (int k = 0; k < nodes * components; k++)
        {
            (int node, int component) = Math.DivRem(k, components);
            Span<double> row = _nodal.AsSpan(k * Batch, cells.Length);
            for (int n = 0; n < cells.Length; n++)
            {
                row[n] = field[cellNodes[cells[n] * nodes + node] * components + component];
            }
        }
        Span<double> gradients = stackalloc double[12];
        for (int n = 0; n < cells.Length; n++)
        {
            geometry.Gradients(cells[n], gradients);
            for (int k = 0; k < size; k++)
            {
                _inverses[k * Batch + n] = gradients[space.Mesh.Dimension + k];
            }
        }
    }

    /// <param name="shape">From <see cref="Basis.Values(double[])"/>.</param>
    public void Interpolate(double[] shape)
    {
        Array.Clear(_values, 0, space.Components * Batch);
        for (int k = 0; k < shape.Length * space.Components; k++)
        {
            Rows.Add(Value(k % space.Components), shape[k / space.Components], Row(_nodal, k));
        }
    }

    /// <param name="derivatives">From <see cref="Basis.Derivatives"/>.</param>
    public void Differentiate(double[] derivatives)
    {
        int d = space.Mesh.Dimension;
        Array.Clear(_gradients, 0, 3 * space.Components * Batch);
        for (int k = 0; k < space.Components * d; k++)
        {
            (int component, int a) = Math.DivRem(k, d);
            Array.Clear(_slope);
            for (int node = 0; node < space.Basis.Count; node++)
            {
                if (derivatives[node * (d + 1) + a + 1] - derivatives[node * (d + 1)] is var weight and not 0)
                {
                    Rows.Add(Row(_slope, 0), weight, Row(_nodal, node * space.Components + component));
                }
            }
            for (int axis = 0; axis < d; axis++)
            {
                Rows.AddProduct(Derivative(component, axis), _slope, Row(_inverses, a * d + axis));
            }
        }
    }

    private Span<double> Row(double[] rows, int row) => rows.AsSpan(row * Batch, _count);
}
