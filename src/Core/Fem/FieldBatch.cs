using System.Runtime.CompilerServices;
using PoroHpc.Formulas;

namespace PoroHpc.Fem;

/// <summary>
/// A finite-element field on a batch of cells. It gives what <see cref="CellValues"/> gives, but for the same quadrature
/// point of all the cells at once, which is several times faster and is the order in which formulas are evaluated.
/// </summary>
internal sealed class FieldBatch(Space space, Geometry geometry)
{
    private const int Batch = Evaluator.Batch;

    // Each holds rows with a number for every cell: by component and node, by the entries of ∂ξ/∂x, and a single one.
    private readonly double[] _nodalValues = new double[space.Components * space.Basis.Count * Batch];
    private readonly double[] _inverseJacobians = new double[space.Mesh.Dimension * space.Mesh.Dimension * Batch];
    private readonly double[] _referenceDerivative = new double[Batch];
    private readonly double[] _weights = new double[space.Basis.Count];

    /// <summary>The results of <see cref="Interpolate"/> and <see cref="Differentiate"/>.</summary>
    public FieldSamples Samples { get; } = new(space.Components, space.Mesh.Dimension);

    /// <summary>Takes a field with current ghosts on at most <see cref="Evaluator.Batch"/> cells.</summary>
    public void Gather(ReadOnlySpan<double> field, ReadOnlySpan<int> cells)
    {
        GatherNodalValues(field, cells);
        if (space.Mesh.Dimension == 2)
        {
            GatherJacobians<Plane>(cells);
        }
        else
        {
            GatherJacobians<Solid>(cells);
        }
    }

    /// <summary>Samples the components at the point where the basis functions have these values.</summary>
    public void Interpolate(double[] basisValues)
    {
        for (int component = 0; component < space.Components; component++)
        {
            Rows.Combine(Samples.Value(component), basisValues, NodalValues(component));
        }
    }

    /// <summary>Samples the derivatives, ∂u/∂xⱼ = Σₖ ∂u/∂ξₖ ∂ξₖ/∂xⱼ, where the basis functions have these ∂N/∂ξ.</summary>
    public void Differentiate(Vector3[] referenceGradients)
    {
        int d = space.Mesh.Dimension;
        for (int k = 0; k < d; k++)
        {
            for (int a = 0; a < _weights.Length; a++)
            {
                _weights[a] = referenceGradients[a][k];
            }
            for (int component = 0; component < space.Components; component++)
            {
                Rows.Combine(_referenceDerivative, _weights, NodalValues(component));
                for (int j = 0; j < d; j++)
                {
                    Span<double> derivative = Samples.Derivative(component, j);
                    if (k == 0)
                    {
                        derivative.Clear();
                    }
                    Rows.AddProduct(derivative, _referenceDerivative, InverseJacobians(k, j));
                }
            }
        }
    }

    [MethodImpl(Kernel.Inline)]
    private Span<double> NodalValues(int component) => _nodalValues.AsSpan(component * space.Basis.Count * Batch);

    private Span<double> InverseJacobians(int k, int j) =>
        _inverseJacobians.AsSpan((k * space.Mesh.Dimension + j) * Batch, Batch);

    [MethodImpl(Kernel.Hot)]
    private void GatherNodalValues(ReadOnlySpan<double> field, ReadOnlySpan<int> cells)
    {
        int[] cellNodes = space.CellNodes;
        int nodeCount = space.Basis.Count;
        int components = space.Components;
        for (int component = 0; component < components; component++)
        {
            for (int a = 0; a < nodeCount; a++)
            {
                Span<double> row = NodalValues(component).Slice(a * Batch, cells.Length);
                for (int n = 0; n < row.Length; n++)
                {
                    int node = cellNodes[cells[n] * nodeCount + a];
                    row[n] = field[node * components + component];
                }
            }
        }
    }

    [MethodImpl(Kernel.Hot)]
    private void GatherJacobians<T>(ReadOnlySpan<int> cells)
        where T : struct, IDimension
    {
        Span<double> rows = _inverseJacobians;
        for (int n = 0; n < cells.Length; n++)
        {
            CellShape<T> shape = geometry.Shape<T>(cells[n]);
            Store(shape.Grad1, rows[n..]);
            Store(shape.Grad2, rows[(T.Value * Batch + n)..]);
            if (T.Value == 3)
            {
                Store(shape.Grad3, rows[(2 * T.Value * Batch + n)..]);
            }
        }
    }

    [MethodImpl(Kernel.Inline)]
    private static void Store<T>(Triple<T> vector, Span<double> rows)
        where T : struct, IDimension
    {
        rows[0] = vector.X;
        rows[Batch] = vector.Y;
        if (T.Value == 3)
        {
            rows[2 * Batch] = vector.Z;
        }
    }
}
