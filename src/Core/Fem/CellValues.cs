using System.Runtime.CompilerServices;

namespace PoroHpc.Fem;

/// <summary>
/// A space's basis functions at the quadrature points of one cell, like FEValues in deal.II. Move it to a cell and then
/// to a point, and read <see cref="dV"/>, <see cref="N"/> and <see cref="GradN"/> there. Only construction allocates.
/// </summary>
internal sealed class CellValues
{
    private readonly Space _space;
    private readonly Geometry _geometry;
    private readonly Quadrature _rule;

    // These three are indexed by point, then by node.
    private readonly double[][] _values;
    private readonly Vector3[][] _referenceGradients;
    private readonly Vector3[][] _gradients;
    private int _cell;
    private int _point;

    public CellValues(Space space, Geometry geometry, Quadrature rule)
    {
        _space = space;
        _geometry = geometry;
        _rule = rule;
        _values = new double[rule.Count][];
        _referenceGradients = new Vector3[rule.Count][];
        _gradients = new Vector3[rule.Count][];
        for (int point = 0; point < rule.Count; point++)
        {
            _values[point] = space.Basis.Values(rule.Points[point]);
            _referenceGradients[point] = space.Basis.ReferenceGradients(rule.Points[point]);
            _gradients[point] = new Vector3[space.Basis.Count];
        }
    }

    public int PointCount => _gradients.Length;

    /// <summary>The volume that the present point stands for.</summary>
    public double dV
    {
        [MethodImpl(Kernel.Inline)]
        get => _geometry.VolumeElement(_cell, _rule, _point);
    }

    /// <summary>1/r at the present point in axisymmetry, and otherwise 0.</summary>
    public double HoopFactor => _geometry.HoopFactor(_cell, _rule.Points[_point]);

    /// <summary>The value of node a's basis function.</summary>
    [MethodImpl(Kernel.Inline)]
    public double N(int a) => _values[_point][a];

    /// <summary>The gradient of node a's basis function.</summary>
    [MethodImpl(Kernel.Inline)]
    public Vector3 GradN(int a) => _gradients[_point][a];

    /// <summary>Goes to the first point of a cell.</summary>
    [MethodImpl(Kernel.Hot)]
    public void MoveToCell(int cell)
    {
        _cell = cell;
        _point = 0;
        Tensor inverseJacobian = _geometry.InverseJacobian(cell);
        for (int point = 0; point < _gradients.Length; point++)
        {
            Vector3[] reference = _referenceGradients[point];
            Vector3[] gradients = _gradients[point];
            for (int a = 0; a < gradients.Length; a++)
            {
                gradients[a] = reference[a] * inverseJacobian;
            }
        }
    }

    public void MoveToPoint(int point) => _point = point;

    /// <summary>The value of a scalar field with current ghosts.</summary>
    [MethodImpl(Kernel.Inline)]
    public double Value(ReadOnlySpan<double> field)
    {
        ReadOnlySpan<int> nodes = _space.NodesOf(_cell);
        double value = 0;
        for (int a = 0; a < nodes.Length; a++)
        {
            value += field[nodes[a]] * N(a);
        }
        return value;
    }

    /// <summary>The gradient of a scalar field with current ghosts. That of a constant is exactly zero.</summary>
    /// <param name="stride">The distance between the values of one node and the next.</param>
    [MethodImpl(Kernel.Inline)]
    public Vector3 Gradient(ReadOnlySpan<double> field, int stride = 1)
    {
        ReadOnlySpan<int> nodes = _space.NodesOf(_cell);
        Vector3 gradient = default;
        for (int a = 1; a < nodes.Length; a++)
        {
            gradient += (field[nodes[a] * stride] - field[nodes[0] * stride]) * GradN(a);
        }
        return gradient;
    }
}
