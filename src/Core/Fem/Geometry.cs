using System.Runtime.CompilerServices;
using PoroHpc.Formulas;
using PoroHpc.Meshes;

namespace PoroHpc.Fem;

/// <summary>The shapes of the local cells. Gradients are not stored: computing them takes no longer than fetching them would.</summary>
internal sealed class Geometry
{
    private readonly Mesh _mesh;

    /// <param name="isAxisymmetric">Whether a 2D mesh stands for the body that it sweeps out about the y axis.</param>
    public Geometry(Mesh mesh, bool isAxisymmetric = false)
    {
        _mesh = mesh;
        IsAxisymmetric = isAxisymmetric;
        Sizes = new double[mesh.CellCount];
        Action measure = mesh.Dimension == 2 ? Measure<Plane> : Measure<Solid>;
        measure();
        double[] centroid = Quadrature.Of(mesh.Dimension, 1).Points[0];
        Volumes = isAxisymmetric ? [.. Sizes.Select((size, cell) => size * Weight(cell, centroid))] : Sizes;
    }

    public bool IsAxisymmetric { get; }

    /// <summary>The area of each triangle, or the volume of each tetrahedron.</summary>
    public double[] Sizes { get; }

    /// <summary>The volume that each cell stands for: its size, or in axisymmetry that of its ring.</summary>
    public double[] Volumes { get; }

    /// <summary>The weight in all integrals, as a formula: 1, or in axisymmetry 2πr.</summary>
    public Expr WeightFormula => IsAxisymmetric ? 2 * Math.PI * Expr.X : 1;

    /// <summary>The degree that the weight adds to an integrand.</summary>
    public int WeightDegree => IsAxisymmetric ? 1 : 0;

    /// <summary>The dV of a quadrature point: the part of its cell's volume that it stands for.</summary>
    [MethodImpl(Kernel.Inline)]
    public double VolumeElement(int cell, Quadrature rule, int point) =>
        rule.Weights[point] * Sizes[cell] * (IsAxisymmetric ? Weight(cell, rule.Points[point]) : 1);

    /// <summary>The hoop strain of a unit radial displacement at a point inside a cell: 1/r in axisymmetry, and otherwise 0.</summary>
    [MethodImpl(Kernel.Inline)]
    public double HoopFactor(int cell, double[] barycentric) => IsAxisymmetric ? 1 / Position(cell, barycentric).X : 0;

    public Vector3 Position(int cell, double[] barycentric)
    {
        ReadOnlySpan<int> corners = _mesh.Corners(cell);
        Vector3 position = default;
        for (int a = 0; a < corners.Length; a++)
        {
            position += barycentric[a] * Vector3.Of(_mesh.Position(corners[a]));
        }
        return position;
    }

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
            coordinates[a] = (a == 0 ? 1 : 0) + GradLambda(inverseJacobian, a) * offset;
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

    /// <summary>A facet's area, or in 2D its length.</summary>
    public double Area(Patch facet) => Normal(facet).Length;

    public Vector3 UnitNormal(Patch facet) => 1 / Area(facet) * Normal(facet);

    /// <summary>The area that a facet stands for, which in axisymmetry is that of its ring.</summary>
    public double SurfaceArea(Patch facet) =>
        Area(facet)
        * (IsAxisymmetric ? 2 * Math.PI * _mesh.VerticesOf(facet).Average(vertex => _mesh.Position(vertex)[0]) : 1);

    /// <summary>∫ coefficient N for each owned vertex's basis function N: the row sums of a mass matrix.</summary>
    [MethodImpl(Kernel.Hot)]
    public double[] Lumped(Func<int, double> coefficientOfCell)
    {
        double[] sums = new double[_mesh.OwnedVertices];
        for (int cell = 0; cell < Volumes.Length; cell++)
        {
            double perCorner = Volumes[cell] / _mesh.CornerCount * coefficientOfCell(cell);
            foreach (int vertex in _mesh.Corners(cell))
            {
                if (vertex < sums.Length)
                {
                    sums[vertex] += IsAxisymmetric ? perCorner * (3 + RelativeRadius(cell, vertex)) / 4 : perCorner;
                }
            }
        }
        return sums;
    }

    /// <summary>Whether a good part of the cells are far longer than they are thick. Collective.</summary>
    public bool HasFlatCells(Communicator world)
    {
        const double Flat = 10;
        const double GoodPart = 0.25;
        Span<double> counts = [0, 0];
        foreach (int cell in _mesh.OwnedCells())
        {
            // The gradient of a barycentric coordinate is one over the height.
            Tensor inverseJacobian = InverseJacobian(cell);
            (double length, double overHeight) = (0, 0);
            for (int a = 0; a <= _mesh.Dimension; a++)
            {
                length = Math.Max(length, (_mesh.Point(_mesh.Corners(cell)[a]) - _mesh.Point(_mesh.Corners(cell)[0])).Length);
                overHeight = Math.Max(overHeight, GradLambda(inverseJacobian, a).Length);
            }
            counts[length * overHeight > Flat ? 0 : 1]++;
        }
        world.Reduce(counts, Reduction.Sum);
        return counts[0] > GoodPart * (counts[0] + counts[1]);
    }

    /// <summary>In axisymmetry, a vertex's radius over that of its triangle's centroid.</summary>
    public double RelativeRadius(int cell, int vertex)
    {
        ReadOnlySpan<int> corners = _mesh.Corners(cell);
        double sum = _mesh.Position(corners[0])[0] + _mesh.Position(corners[1])[0] + _mesh.Position(corners[2])[0];
        return 3 * _mesh.Position(vertex)[0] / sum;
    }

    private double Weight(int cell, double[] barycentric) => 2 * Math.PI * Position(cell, barycentric).X;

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
        return -_mesh.Dimension * Sizes[facet.Cell] * GradLambda(InverseJacobian(facet.Cell), opposite);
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
        for (int cell = 0; cell < Sizes.Length; cell++)
        {
            Sizes[cell] = Shape<T>(cell).Volume;
        }
    }
}
