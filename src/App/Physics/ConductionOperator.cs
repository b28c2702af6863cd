using System.Runtime.CompilerServices;
using PoroHpc.Elements;

namespace PoroHpc.Physics;

/// <summary>
/// B, from b(p, q) = ∫ κ/ν ∇p·∇q, and the flow that gravity drives. B is a weight on each edge with rows that sum to
/// zero, so a refresh is one pass over the cells and one over the rows.
/// </summary>
internal sealed class ConductionOperator
{
    private readonly Problem _problem;

    // One more than there are edges: the first is a zero for the diagonal entries to read.
    private readonly double[] _ofEdge;
    private readonly int[] _diagonals;

    public ConductionOperator(Problem problem)
    {
        _problem = problem;
        _ofEdge = new double[problem.Mesh.Edges.Count + 1];
        _diagonals = new int[problem.Mesh.OwnedVertices];
        for (int row = 0; row < _diagonals.Length; row++)
        {
            _diagonals[row] = problem.Pressure.Neighbours.Find(row, row);
        }
        GravityFlow = problem.Model.Gravity is null ? null : new double[problem.Mesh.Vertices.Numbering.Count];
    }

    /// <summary>∫ κ/ν ρ_f gravity·∇q for each vertex, complete for the owned ones. Null without gravity.</summary>
    public double[]? GravityFlow { get; }

    public void Update(double[] factors)
    {
        Array.Clear(_ofEdge);
        GravityFlow.AsSpan().Clear();
        if (_problem.Mesh.Dimension == 2)
        {
            Accumulate<Plane>(factors);
        }
        else
        {
            Accumulate<Solid>(factors);
        }
    }

    /// <summary>values = a mass + b B</summary>
    [MethodImpl(Kernel.Hot)]
    public void Combine(double a, double[] mass, double b, double[] values)
    {
        (int[] start, int[] edges, double[] weights) = (
            _problem.Pressure.Neighbours.Start,
            _problem.Mesh.Edges.OfEntry,
            _ofEdge
        );
        int[] diagonals = _diagonals;
        for (int row = 0; row < diagonals.Length; row++)
        {
            ReadOnlySpan<int> ofRow = edges.AsSpan(start[row], start[row + 1] - start[row]);
            ReadOnlySpan<double> from = mass.AsSpan(start[row], ofRow.Length);
            Span<double> to = values.AsSpan(start[row], ofRow.Length);
            double sum = 0;
            for (int k = 0; k < ofRow.Length; k++)
            {
                double weight = weights[ofRow[k] + 1];
                to[k] = a * from[k] + b * weight;
                sum += weight;
            }
            values[diagonals[row]] -= b * sum;
        }
    }

    // A triangle is a tetrahedron whose last gradient and z components are zero, and the compiler drops those terms.
    [MethodImpl(Kernel.Hot)]
    private void Accumulate<T>(double[] factors)
        where T : struct, IDimension
    {
        CellMaterials materials = _problem.Materials;
        ReadOnlySpan<double> coordinates = _problem.Mesh.Vertices.Coordinates;
        ReadOnlySpan<int> cells = _problem.Mesh.Cells,
            edges = _problem.Mesh.Edges.OfCell;
        (CellValues viscosity, CellValues scalar, bool isotropic) = (
            materials.Viscosity,
            materials.Permeability[0],
            materials.IsIsotropic
        );
        Span<double> sums = _ofEdge.AsSpan(1);
        for (int cell = 0; cell < factors.Length; cell++)
        {
            ReadOnlySpan<int> corners = cells.Slice(cell * (T.Value + 1), T.Value + 1),
                edge = edges.Slice(cell * (3 * T.Value - 3), 3 * T.Value - 3);
            var shape = new CellShape<T>(coordinates, corners);
            double weight = factors[cell] * shape.Volume * (isotropic ? scalar[cell] : 1) / viscosity[cell];
            Triple<T> g0 = shape.Zeroth,
                g1 = shape.First,
                g2 = shape.Second,
                g3 = shape.Third;
            (Triple<T> f0, Triple<T> f1, Triple<T> f2) = (g0, g1, g2);
            if (!isotropic)
            {
                (f0, f1, f2) = (Conduct(g0, cell), Conduct(g1, cell), Conduct(g2, cell));
            }
            sums[edge[0]] += weight * (f0 * g1);
            sums[edge[1]] += weight * (f1 * g2);
            sums[edge[2]] += weight * (f0 * g2);
            if (T.Value == 3)
            {
                sums[edge[3]] += weight * (f0 * g3);
                sums[edge[4]] += weight * (f1 * g3);
                sums[edge[5]] += weight * (f2 * g3);
            }
            if (GravityFlow is { } flow)
            {
                var gravity = Triple<T>.At(_problem.Model.Gravity, 0);
                weight *= materials.FluidDensity[cell];
                flow[corners[0]] += weight * (f0 * gravity);
                flow[corners[1]] += weight * (f1 * gravity);
                flow[corners[2]] += weight * (f2 * gravity);
                flow[corners[^1]] -= T.Value == 3 ? weight * ((f0 + f1 + f2) * gravity) : 0;
            }
        }
    }

    [MethodImpl(Kernel.Inline)]
    private Triple<T> Conduct<T>(Triple<T> gradient, int cell)
        where T : struct, IDimension
    {
        CellValues[] k = _problem.Materials.Permeability;
        return T.Value == 2
            ? new(
                k[0][cell] * gradient.X + k[1][cell] * gradient.Y,
                k[2][cell] * gradient.X + k[3][cell] * gradient.Y,
                0
            )
            : new(
                new Triple<T>(k[0][cell], k[1][cell], k[2][cell]) * gradient,
                new Triple<T>(k[3][cell], k[4][cell], k[5][cell]) * gradient,
                new Triple<T>(k[6][cell], k[7][cell], k[8][cell]) * gradient
            );
    }
}
