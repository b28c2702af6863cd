using System.Runtime.CompilerServices;
using PoroHpc.Meshes;

namespace PoroHpc.Physics;

/// <summary>
/// B, from b(p, q) = ∫ κ/ν ∇p·∇q, and the flow that gravity drives. B is a weight on each edge with rows that sum to
/// zero, and a cell's share of the weights only scales with its permeability factor. So a refresh is one pass over
/// the cells and one over the rows.
/// </summary>
internal sealed class ConductionOperator
{
    private readonly Problem _problem;
    private readonly double[] _ofCellEdge;

    // One more than there are edges: the first is a zero for the diagonal entries to read.
    private readonly double[] _ofEdge;
    private readonly int[] _diagonals;

    public ConductionOperator(Problem problem)
    {
        _problem = problem;
        _ofCellEdge = GC.AllocateUninitializedArray<double>(problem.Mesh.Edges.OfCell.Length);
        _ofEdge = new double[problem.Mesh.Edges.Count + 1];
        _diagonals = new int[problem.Mesh.OwnedVertices];
        for (int row = 0; row < _diagonals.Length; row++)
        {
            _diagonals[row] = problem.Pressure.Neighbours.Find(row, row);
        }
        GravityFlow = problem.Model.Gravity is null ? null : new double[problem.Mesh.Vertices.Numbering.Count];
        Action measure = problem.Mesh.Dimension == 2 ? Measure<Plane> : Measure<Solid>;
        measure();
    }

    /// <summary>∫ κ/ν ρ_f gravity·∇q for each vertex, complete for the owned ones. Null without gravity.</summary>
    public double[]? GravityFlow { get; }

    [MethodImpl(Kernel.Hot)]
    public void Update(double[] factors)
    {
        int perCell = Simplex.EdgeCount(_problem.Mesh.Dimension);
        int[] edges = _problem.Mesh.Edges.OfCell;
        Span<double> sums = _ofEdge.AsSpan(1);
        sums.Clear();
        for (int cell = 0; cell < factors.Length; cell++)
        {
            double factor = factors[cell];
            for (int k = cell * perCell; k < (cell + 1) * perCell; k += 3)
            {
                ReadOnlySpan<int> edge = edges.AsSpan(k, 3);
                ReadOnlySpan<double> weight = _ofCellEdge.AsSpan(k, 3);
                sums[edge[0]] += factor * weight[0];
                sums[edge[1]] += factor * weight[1];
                sums[edge[2]] += factor * weight[2];
            }
        }
        if (GravityFlow is not null)
        {
            UpdateGravity(factors, GravityFlow, _problem.Model.Gravity!);
        }
    }

    /// <summary>values = a mass + b B</summary>
    [MethodImpl(Kernel.Hot)]
    public void Combine(double a, double[] mass, double b, double[] values)
    {
        (int[] start, int[] edges, double[] weights) = (_problem.Pressure.Neighbours.Start, _problem.Mesh.Edges.OfEntry, _ofEdge);
        for (int row = 0; row < _diagonals.Length; row++)
        {
            double sum = 0;
            for (int k = start[row], end = start[row + 1]; k < end; k++)
            {
                double weight = b * weights[edges[k] + 1];
                values[k] = a * mass[k] + weight;
                sum += weight;
            }
            values[_diagonals[row]] -= sum;
        }
    }

    // Within a cell this is B applied to the hydrostatic pressure, so that the two cancel to round-off.
    [MethodImpl(Kernel.Hot)]
    private void UpdateGravity(double[] factors, double[] flow, double[] gravity)
    {
        Mesh mesh = _problem.Mesh;
        int perCell = Simplex.EdgeCount(mesh.Dimension);
        Array.Clear(flow);
        for (int cell = 0; cell < factors.Length; cell++)
        {
            for (int e = 0; e < perCell; e++)
            {
                int a = mesh.Corners(cell)[Simplex.EdgeCorners[2 * e]], b = mesh.Corners(cell)[Simplex.EdgeCorners[2 * e + 1]];
                double drop = 0;
                for (int i = 0; i < gravity.Length; i++)
                {
                    drop += gravity[i] * (mesh.Position(b)[i] - mesh.Position(a)[i]);
                }
                double amount = factors[cell] * _ofCellEdge[cell * perCell + e] * _problem.Materials.FluidDensity[cell] * drop;
                flow[a] += amount;
                flow[b] -= amount;
            }
        }
    }

    [MethodImpl(Kernel.Hot)]
    private void Measure<T>() where T : struct, IDimension
    {
        int d = T.Value, perCell = Simplex.EdgeCount(d);
        CellMaterials materials = _problem.Materials;
        Span<double> gradients = stackalloc double[12], fluxes = stackalloc double[12];
        for (int cell = 0; cell < _problem.Mesh.CellCount; cell++)
        {
            _problem.Geometry.Gradients(cell, d, gradients);
            double weight = _problem.Geometry.Volumes[cell] / materials.Viscosity[cell];
            if (materials.IsIsotropic)
            {
                weight *= materials.Permeability[0][cell];
            }
            for (int k = 0; k < (d + 1) * d && !materials.IsIsotropic; k++)
            {
                fluxes[k] = 0;
                for (int j = 0; j < T.Value; j++)
                {
                    fluxes[k] += materials.Permeability[k % d * d + j][cell] * gradients[k - k % d + j];
                }
            }
            ReadOnlySpan<double> left = materials.IsIsotropic ? gradients : fluxes;
            for (int e = 0; e < perCell; e++)
            {
                double dot = 0;
                for (int i = 0; i < T.Value; i++)
                {
                    dot += left[Simplex.EdgeCorners[2 * e] * d + i] * gradients[Simplex.EdgeCorners[2 * e + 1] * d + i];
                }
                _ofCellEdge[cell * perCell + e] = weight * dot;
            }
        }
    }
}
