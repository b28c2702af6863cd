using System.Runtime.CompilerServices;
using PoroHpc.Meshes;

namespace PoroHpc.Elements;

/// <summary>The shapes of the local cells. Gradients are not stored: computing them takes no longer than fetching them would.</summary>
internal sealed class Geometry
{
    private readonly Mesh _mesh;

    public Geometry(Mesh mesh)
    {
        _mesh = mesh;
        Volumes = new double[mesh.CellCount];
        Action measure = mesh.Dimension == 2 ? Measure<Plane> : Measure<Solid>;
        measure();
    }

    public double[] Volumes { get; }

    /// <summary>
    /// The dV of a quadrature point: the part of its cell's volume that it stands for. A weight in the integrals, such as
    /// the 2πr of a body of revolution, belongs here and in its sum over a cell, <see cref="Volumes"/>.
    /// </summary>
    [MethodImpl(Kernel.Inline)]
    public double VolumeElement(int cell, Quadrature rule, int point) => rule.Weights[point] * Volumes[cell];

    [MethodImpl(Kernel.Inline)]
    public CellShape<T> Shape<T>(int cell)
        where T : struct, IDimension =>
        new(_mesh.Vertices.Coordinates, _mesh.Cells.AsSpan(cell * (T.Value + 1), T.Value + 1));

    /// <summary>The matrix ∂ξ/∂x, whose rows are the gradients of the barycentric coordinates of corners 1 to d.</summary>
    [MethodImpl(Kernel.Inline)]
    public Tensor InverseJacobian(int cell) =>
        _mesh.Dimension == 2 ? InverseJacobian<Plane>(cell) : InverseJacobian<Solid>(cell);

    /// <summary>Writes a point's barycentric coordinates, and returns the least: negative if the point is outside.</summary>
    [MethodImpl(Kernel.Hot)]
    public double Barycentric(int cell, ReadOnlySpan<double> point, Span<double> coordinates)
    {
        int d = _mesh.Dimension;
        Vector3 offset = Vector3.Of(point[..d]) - Vector3.Of(_mesh.Position(_mesh.Corners(cell)[0]));
        Tensor inverseJacobian = InverseJacobian(cell);
        double least = 1;
        for (int a = 0; a <= d; a++)
        {
            coordinates[a] = (a == 0 ? 1 : 0) + Vector3.Dot(GradLambda(inverseJacobian, a), offset);
            least = Math.Min(least, coordinates[a]);
        }
        return least;
    }

    /// <summary>A facet's normal out of its cell, with the facet's area as its length.</summary>
    public double[] AreaVector(Patch facet)
    {
        Vector3 normal = Normal(facet);
        return _mesh.Dimension == 2 ? [normal.X, normal.Y] : [normal.X, normal.Y, normal.Z];
    }

    public double Area(Patch facet)
    {
        Vector3 normal = Normal(facet);
        return Math.Sqrt(Vector3.Dot(normal, normal));
    }

    [MethodImpl(Kernel.Inline)]
    private static Vector3 GradLambda(in Tensor inverseJacobian, int corner) =>
        corner switch
        {
            0 => -1 * (inverseJacobian.X + inverseJacobian.Y + inverseJacobian.Z),
            1 => inverseJacobian.X,
            2 => inverseJacobian.Y,
            _ => inverseJacobian.Z,
        };

    // The opposite corner's ∇λ points inwards, and its length is 1/height = area/(d volume).
    private Vector3 Normal(Patch facet)
    {
        int opposite = int.TrailingZeroCount(~facet.Corners);
        return -_mesh.Dimension * Volumes[facet.Cell] * GradLambda(InverseJacobian(facet.Cell), opposite);
    }

    [MethodImpl(Kernel.Hot)]
    private Tensor InverseJacobian<T>(int cell)
        where T : struct, IDimension
    {
        CellShape<T> shape = Shape<T>(cell);
        return new Tensor(InSpace(shape.Grad1), InSpace(shape.Grad2), InSpace(shape.Grad3));
    }

    [MethodImpl(Kernel.Inline)]
    private static Vector3 InSpace<T>(Triple<T> v)
        where T : struct, IDimension => new(v.X, v.Y, T.Value == 3 ? v.Z : 0);

    [MethodImpl(Kernel.Hot)]
    private void Measure<T>()
        where T : struct, IDimension
    {
        for (int cell = 0; cell < Volumes.Length; cell++)
        {
            Volumes[cell] = Shape<T>(cell).Volume;
        }
    }
}
