using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using PoroHpc.Meshes;
using PoroHpc.Models;

namespace PoroHpc.Physics;

/// <summary>
/// B, the matrix of b(p, q) = ∫ (κ/η ∇p)·∇q, for the permeability κ and the viscosity η. <see cref="CellConduction"/> integrates
/// that. B is symmetric and its rows sum to zero, so only one entry for each edge of the mesh is stored. This is one
/// network's, without its leaks and transfers.
/// </summary>
/// <param name="lasting">The cells whose permeability stays as it is at an assembly.</param>
/// <param name="varying">All others.</param>
internal sealed class ConductionOperator(Problem problem, Medium fluid, int[] lasting, int[] varying)
{
    private readonly Graph _pattern = problem.Scalars.Neighbours;
    private readonly Edges _edges = problem.Mesh.Edges;

    // An edge's entry is at its number + 1. The zero in front spares a branch at the diagonal, whose edge number is -1.
    private readonly double[] _edgeEntries = Session.LargeArray<double>(problem.Mesh.Edges.Count + 1);
    private readonly int[] _diagonals = problem.Scalars.Pattern.Diagonals();
    private double[]? _inflow;

    // What the lasting cells add to the entries and to the inflow, if there are any.
    private double[]? _lastingEntries;
    private double[]? _lastingInflow;

    // The varying cells' element terms. They are kept from the first update on, which then only has to scale them.
    private double[]? _varyingTerms;

    /// <summary>
    /// ∫ κ/η (ρ_f gravity − ∇p_ref)·∇q for each vertex's basis function q: the net flow into the vertex at the reference
    /// pressure p_ref. It is complete for the owned vertices, and null if the last assembly had neither gravity nor a p_ref.
    /// </summary>
    public double[]? ReferenceInflow { get; private set; }

    /// <summary>The entry of each of the mesh's edges.</summary>
    public ReadOnlySpan<double> EdgeEntries => _edgeEntries.AsSpan(1);

    private CellConduction Terms => new(problem, fluid, hasInflow: ReferenceInflow is not null);

    /// <summary>Computes B and <see cref="ReferenceInflow"/> from all cells.</summary>
    /// <param name="factors">For each cell, its permeability as a multiple of that at zero strain.</param>
    /// <param name="referencePressure">With current ghosts, or empty for zero.</param>
    public void Assemble(double[] factors, ReadOnlySpan<double> referencePressure)
    {
        Array.Clear(_edgeEntries);
        ReferenceInflow = null;
        _varyingTerms = null;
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
        if (_varyingTerms is null)
        {
            CellConduction terms = Terms;
            _varyingTerms = Session.LargeArray<double>(checked(varying.Length * terms.Width));
            terms.Write(varying, referencePressure, _varyingTerms);
        }
        AddTerms(varying, _varyingTerms, factors);
    }

    /// <summary>The entry on the diagonal of an owned vertex's row.</summary>
    public double Diagonal(int row)
    {
        double sum = 0;
        foreach (int edge in _edges.OfEntry.AsSpan(_pattern.Start[row].._pattern.Start[row + 1]))
        {
            sum -= _edgeEntries[edge + 1];
        }
        return sum;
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

    /// <summary>
    /// owned += factor · B p. The flow Bᵢⱼ (pⱼ − pᵢ) along an edge is computed once for both ends, so that a constant p gives
    /// exactly zero.
    /// </summary>
    [MethodImpl(Kernel.Hot)]
    public void AddOutflow(double factor, ReadOnlySpan<double> pressureWithGhosts, Span<double> owned)
    {
        int[] rowStart = _pattern.Start;
        int[] columns = _pattern.Items;
        int[] diagonals = _diagonals;
        ReadOnlySpan<double> edgeEntries = EdgeEntries;
        int edge = 0;
        for (int row = 0; row < owned.Length; row++)
        {
            // Edges are numbered in the order of the entries right of the diagonal.
            ReadOnlySpan<int> neighbours = columns.AsSpan((diagonals[row] + 1)..rowStart[row + 1]);
            ReadOnlySpan<double> entries = edgeEntries.Slice(edge, neighbours.Length);
            edge += neighbours.Length;
            Cache.PrefetchAhead(in MemoryMarshal.GetReference(neighbours));
            Cache.PrefetchAhead(in MemoryMarshal.GetReference(entries));
            double pressure = pressureWithGhosts[row];
            double outflow = 0;
            for (int k = 0; k < neighbours.Length; k++)
            {
                int other = neighbours[k];
                double flow = factor * entries[k] * (pressureWithGhosts[other] - pressure);
                outflow += flow;
                if ((uint)other < (uint)owned.Length)
                {
                    owned[other] -= flow;
                }
            }
            owned[row] += outflow;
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
                Cache.PrefetchAhead(in mass[k]);
                Cache.PrefetchAhead(in values[k]);
                double entry = edgeEntries[edgeOfEntry[k] + 1];
                values[k] = mass[k] + weight * entry;
                sum += entry;
            }
            values[diagonals[row]] -= weight * sum;
        }
    }

    private void AddCells(int[] cells, double[] factors, ReadOnlySpan<double> referencePressure)
    {
        const int Stretch = 256;
        CellConduction conduction = Terms;
        Span<double> terms = stackalloc double[Stretch * conduction.Width];
        for (int first = 0; first < cells.Length; first += Stretch)
        {
            ReadOnlySpan<int> some = cells.AsSpan(first, Math.Min(Stretch, cells.Length - first));
            conduction.Write(some, referencePressure, terms);
            AddTerms(some, terms, factors);
        }
    }

    private void AddTerms(ReadOnlySpan<int> cells, ReadOnlySpan<double> terms, double[] factors)
    {
        if (problem.Mesh.Dimension == 2)
        {
            AddTerms<Plane>(cells, terms, factors);
        }
        else
        {
            AddTerms<Solid>(cells, terms, factors);
        }
    }

    [MethodImpl(Kernel.Hot)]
    private void AddTerms<T>(ReadOnlySpan<int> cells, ReadOnlySpan<double> terms, double[] factors)
        where T : struct, IDimension
    {
        int edgeCount = T.Value == 2 ? 3 : 6;
        ReadOnlySpan<int> cellCorners = problem.Mesh.Cells;
        ReadOnlySpan<int> cellEdges = _edges.OfCell;
        Span<double> entries = _edgeEntries.AsSpan(1);
        double[]? inflow = ReferenceInflow;
        int next = 0;
        foreach (int cell in cells)
        {
            double factor = factors[cell];
            ReadOnlySpan<int> edges = cellEdges.Slice(cell * edgeCount, edgeCount);
            ReadOnlySpan<double> ofEdges = terms.Slice(next, edgeCount);
            Cache.PrefetchAhead(in edges[0]);
            Cache.PrefetchAhead(in ofEdges[0]);
            for (int e = 0; e < edges.Length; e++)
            {
                entries[edges[e]] += factor * ofEdges[e];
            }
            next += edgeCount;
            if (inflow is not null)
            {
                // The last corner gives up what the others receive, so that a cell creates no fluid.
                ReadOnlySpan<int> corners = cellCorners.Slice(cell * (T.Value + 1), T.Value + 1);
                double received = 0;
                for (int corner = 0; corner < T.Value; corner++)
                {
                    double amount = factor * terms[next++];
                    inflow[corners[corner]] += amount;
                    received += amount;
                }
                inflow[corners[T.Value]] -= received;
            }
        }
    }
}
