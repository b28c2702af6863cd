using System.Runtime.CompilerServices;
using PoroHpc.Elements;
using PoroHpc.Meshes;

namespace PoroHpc.Physics;

/// <summary>
/// B, the matrix of <see cref="ConductionForm"/>, by a tuned kernel, since it changes with the permeability at every step. B
/// is symmetric and its rows sum to zero, so only one entry for each edge of the mesh is stored. This is one
/// network's, without its leaks and transfers.
/// </summary>
/// <param name="lasting">The cells whose permeability stays as it is at an assembly.</param>
/// <param name="varying">All others.</param>
internal sealed class ConductionOperator(Problem problem, PoreFluid fluid, int[] lasting, int[] varying)
{
    private readonly PoreFluid _fluid = fluid;
    private readonly Graph _pattern = problem.Scalars.Neighbours;
    private readonly Edges _edges = problem.Mesh.Edges;

    // An edge's entry is at its number + 1. The zero in front spares a branch at the diagonal, whose edge number is -1.
    private readonly double[] _edgeEntries = new double[problem.Mesh.Edges.Count + 1];
    private readonly int[] _diagonals = FindDiagonals(problem.Scalars.Neighbours);
    private double[]? _inflow;

    // What the lasting cells add to the entries and to the inflow, if there are any.
    private double[]? _lastingEntries;
    private double[]? _lastingInflow;

    /// <summary>
    /// ∫ κ/η (ρ_f gravity − ∇p_ref)·∇q for each vertex's basis function q: the net flow into the vertex at the reference
    /// pressure p_ref. It is complete for the owned vertices, and null if the last assembly had neither gravity nor a p_ref.
    /// </summary>
    public double[]? ReferenceInflow { get; private set; }

    /// <summary>The entry of each of the mesh's edges.</summary>
    public ReadOnlySpan<double> EdgeEntries => _edgeEntries.AsSpan(1);

    /// <summary>Computes B and <see cref="ReferenceInflow"/> from all cells.</summary>
    /// <param name="factors">For each cell, its permeability as a multiple of that at zero strain.</param>
    /// <param name="referencePressure">With current ghosts, or empty for zero.</param>
    public void Assemble(double[] factors, ReadOnlySpan<double> referencePressure)
    {
        Array.Clear(_edgeEntries);
        ReferenceInflow = null;
        if (problem.Model.Gravity is not null || !referencePressure.IsEmpty)
        {
            _inflow ??= new double[problem.Mesh.Vertices.Numbering.Count];
            Array.Clear(_inflow);
            ReferenceInflow = _inflow;
        }
        if (lasting.Length > 0)
        {
            AddCells(lasting, factors, referencePressure);
            _lastingEntries = [.. _edgeEntries];
            _lastingInflow = (double[]?)ReferenceInflow?.Clone();
        }
        AddCells(varying, factors, referencePressure);
    }

    /// <summary>Follows a change of the varying cells' factors. The reference pressure must be that of the assembly.</summary>
    public void Update(double[] factors, ReadOnlySpan<double> referencePressure)
    {
        Reset(_edgeEntries, _lastingEntries);
        Reset(ReferenceInflow ?? [], _lastingInflow);
        AddCells(varying, factors, referencePressure);
    }

    /// <summary>values = mass + weight · (B + leaks), on the vertices' pattern. A null mass is zero.</summary>
    /// <param name="leaks">For the diagonal.</param>
    public void Combine(double[]? mass, double weight, double[] values, ReadOnlySpan<double> leaks = default)
    {
        if (mass is null)
        {
            Array.Clear(values);
        }
        CombineRows(mass ?? values, weight, values);

        for (int row = 0; row < leaks.Length; row++)
        {
            values[_diagonals[row]] += weight * leaks[row];
        }
    }

    /// <summary>owned += factor · B p. Row i is summed as Σⱼ Bᵢⱼ (pⱼ − pᵢ), so that a constant p gives exactly zero.</summary>
    [MethodImpl(Kernel.Hot)]
    public void AddOutflow(double factor, ReadOnlySpan<double> pressureWithGhosts, Span<double> owned)
    {
        Graph pattern = _pattern;
        int[] edgeOfEntry = _edges.OfEntry;
        double[] edgeEntries = _edgeEntries;
        for (int row = 0; row < owned.Length; row++)
        {
            ReadOnlySpan<int> neighbours = pattern[row];
            ReadOnlySpan<int> edges = edgeOfEntry.AsSpan(pattern.Start[row], neighbours.Length);
            double pressure = pressureWithGhosts[row];
            double outflow = 0;
            for (int k = 0; k < neighbours.Length; k++)
            {
                outflow += edgeEntries[edges[k] + 1] * (pressureWithGhosts[neighbours[k]] - pressure);
            }
            owned[row] += factor * outflow;
        }
    }

    private static void Reset(double[] values, double[]? start)
    {
        if (start is null)
        {
            Array.Clear(values);
        }
        else
        {
            start.CopyTo(values, 0);
        }
    }

    private static int[] FindDiagonals(Graph pattern)
    {
        int[] diagonals = new int[pattern.Rows];
        for (int row = 0; row < diagonals.Length; row++)
        {
            diagonals[row] = pattern.Find(row, row);
        }
        return diagonals;
    }

    // This calls nothing: the compiler would keep the weight in memory across a call, which makes the loop three times slower.
    [MethodImpl(Kernel.Hot)]
    private void CombineRows(double[] mass, double weight, double[] values)
    {
        int[] rowStart = _pattern.Start;
        int[] edgeOfEntry = _edges.OfEntry;
        int[] diagonals = _diagonals;
        double[] edgeEntries = _edgeEntries;
        for (int row = 0; row < diagonals.Length; row++)
        {
            int end = rowStart[row + 1];
            double sum = 0;
            for (int k = rowStart[row]; k < end; k++)
            {
                double entry = edgeEntries[edgeOfEntry[k] + 1];
                values[k] = mass[k] + weight * entry;
                sum += entry;
            }
            values[diagonals[row]] -= weight * sum;
        }
    }

    private void AddCells(int[] cells, double[] factors, ReadOnlySpan<double> referencePressure)
    {
        if (problem.Mesh.Dimension == 2)
        {
            AddCells<Plane>(cells, factors, referencePressure);
        }
        else
        {
            AddCells<Solid>(cells, factors, referencePressure);
        }
    }

    // Gradients of linear functions are constant, so a cell gives the edge ab the entry (volume κ/η ∇N_a)·∇N_b.
    [MethodImpl(Kernel.Hot)]
    private void AddCells<T>(int[] cells, double[] factors, ReadOnlySpan<double> referencePressure)
        where T : struct, IDimension
    {
        int cornerCount = T.Value + 1;
        int edgeCount = T.Value == 2 ? 3 : 6;
        ReadOnlySpan<double> coordinates = problem.Mesh.Vertices.Coordinates;
        ReadOnlySpan<int> cellCorners = problem.Mesh.Cells;
        ReadOnlySpan<int> cellEdges = _edges.OfCell;
        double[] volumes = problem.Geometry.Volumes;
        PoreFluid fluid = _fluid;
        Span<double> entries = _edgeEntries.AsSpan(1);
        foreach (int cell in cells)
        {
            ReadOnlySpan<int> corners = cellCorners.Slice(cell * cornerCount, cornerCount);
            var shape = new CellShape<T>(coordinates, corners);
            double scale = factors[cell] * volumes[cell] / fluid.Viscosity[cell];
            Triple<T> grad0 = shape.Grad0;
            Triple<T> flux0,
                flux1,
                flux2;
            if (fluid.IsIsotropic)
            {
                scale *= fluid.Permeability[0][cell];
                flux0 = scale * grad0;
                flux1 = scale * shape.Grad1;
                flux2 = scale * shape.Grad2;
            }
            else
            {
                flux0 = scale * fluid.PermeabilityTimes(grad0, cell);
                flux1 = scale * fluid.PermeabilityTimes(shape.Grad1, cell);
                flux2 = scale * fluid.PermeabilityTimes(shape.Grad2, cell);
            }

            // The edges are in the order of Simplex.EdgeCorners.
            ReadOnlySpan<int> edges = cellEdges.Slice(cell * edgeCount, edgeCount);
            entries[edges[0]] += flux0 * shape.Grad1;
            entries[edges[1]] += flux1 * shape.Grad2;
            entries[edges[2]] += flux0 * shape.Grad2;
            if (T.Value == 3)
            {
                entries[edges[3]] += flux0 * shape.Grad3;
                entries[edges[4]] += flux1 * shape.Grad3;
                entries[edges[5]] += flux2 * shape.Grad3;
            }

            if (ReferenceInflow is { } inflow)
            {
                // Weight and pressure gradient nearly cancel in a fluid at rest, so they meet before anything is summed.
                Triple<T> drive = default;
                if (problem.Model.Gravity is { } gravity)
                {
                    drive = fluid.Density[cell] * Triple<T>.At(gravity, 0);
                }
                if (!referencePressure.IsEmpty)
                {
                    drive -= shape.Gradient(referencePressure, corners);
                }
                AddInflows<T>(inflow, corners, flux0 * drive, flux1 * drive, flux2 * drive);
            }
        }
    }

    // The last corner gives up what the others receive, so that a cell creates no fluid.
    [MethodImpl(Kernel.Inline)]
    private static void AddInflows<T>(
        double[] inflow,
        ReadOnlySpan<int> corners,
        double into0,
        double into1,
        double into2
    )
        where T : struct, IDimension
    {
        inflow[corners[0]] += into0;
        inflow[corners[1]] += into1;
        if (T.Value == 2)
        {
            inflow[corners[2]] -= into0 + into1;
        }
        else
        {
            inflow[corners[2]] += into2;
            inflow[corners[3]] -= into0 + into1 + into2;
        }
    }
}
