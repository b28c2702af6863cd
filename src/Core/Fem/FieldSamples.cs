using PoroHpc.Formulas;

namespace PoroHpc.Fem;

/// <summary>
/// A field's components and their derivatives at one point in each cell of a batch. Each quantity is a row with a number
/// for every cell, so that arithmetic is vectorised across the cells. Past the batch's last cell a row means nothing.
/// </summary>
internal sealed class FieldSamples(int components, int dimension)
{
    private const int Batch = Evaluator.Batch;

    private readonly double[] _values = new double[components * Batch];
    private readonly double[] _derivatives = new double[components * dimension * Batch];

    public Span<double> Value(int component) => _values.AsSpan(component * Batch, Batch);

    public Span<double> Derivative(int component, int axis) =>
        _derivatives.AsSpan((component * dimension + axis) * Batch, Batch);

    public void Subtract(FieldSamples other)
    {
        Rows.Add(_values, -1, other._values);
        Rows.Add(_derivatives, -1, other._derivatives);
    }

    /// <summary>Writes the divergence of a vector field.</summary>
    public void Divergence(Span<double> result)
    {
        Derivative(0, 0)[..result.Length].CopyTo(result);
        for (int i = 1; i < dimension; i++)
        {
            Rows.Add(result, 1, Derivative(i, i));
        }
    }

    /// <summary>Writes ∂uᵢ/∂xⱼ + ∂uⱼ/∂xᵢ, which for a displacement u is the engineering shear strain 2εᵢⱼ.</summary>
    public void Shear(int i, int j, Span<double> result)
    {
        Derivative(i, j)[..result.Length].CopyTo(result);
        Rows.Add(result, 1, Derivative(j, i));
    }
}
