using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using PoroHpc.Meshes;

namespace PoroHpc.Physics.Networks;

/// <summary>
/// The matrix of ∫ (α·p)(α·q)/K, for the networks' vectors of pressures p and of Biot coefficients α. All networks share one
/// skeleton, so the fixed-stress term and the stabilisation join them through it. Like any mass matrix it is its lumped form
/// plus a term for each edge, on the difference of p along that edge. Those are kept as a weight and a vector α.
/// </summary>
internal sealed class SkeletonMass
{
    private readonly Padding _padding;
    private readonly List<Term> _terms = [];

    // The vectors α that the terms refer to, padded.
    private readonly List<double> _directions = [];

    public SkeletonMass(Problem problem)
    {
        int count = problem.Model.FluidCount;
        _padding = new Padding(count);
        CellMaterials materials = problem.Materials;
        Lumped = new double[problem.Mesh.OwnedVertices * count * _padding.Stride];
        for (int i = 0; i < count; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                (CellCoefficient a, CellCoefficient b) = (materials.Fluids[i].Biot, materials.Fluids[j].Biot);
                double[] sums = MassMatrices.Lumped(problem, cell => a[cell] * b[cell] * materials.Softness(cell));
                Components.Put(sums, Lumped, count * _padding.Stride, j * _padding.Stride + i);
                Components.Put(sums, Lumped, count * _padding.Stride, i * _padding.Stride + j);
            }
        }
        ListTerms(problem);
        // In this order a product walks through the vertices once.
        long[] keys = [.. _terms.Select(term => (long)term.From << 32 | (uint)term.To)];
        keys.AsSpan().Sort(CollectionsMarshal.AsSpan(_terms));
    }

    /// <summary>A padded block for each owned vertex.</summary>
    public double[] Lumped { get; }

    /// <summary>y += factor × the edges' terms × x, for padded fields on all local vertices.</summary>
    [MethodImpl(Kernel.Hot)]
    public void AddOnEdges<T>(double factor, ReadOnlySpan<Vector256<double>> x, Span<Vector256<double>> y)
        where T : struct, IGroups
    {
        ReadOnlySpan<Vector256<double>> directions = Padding.AsVectors(CollectionsMarshal.AsSpan(_directions));
        foreach (ref readonly Term term in CollectionsMarshal.AsSpan(_terms))
        {
            (int from, int to, int alpha) = (term.From * T.Count, term.To * T.Count, term.Direction * T.Count);
            Vector256<double> products = directions[alpha] * (x[to] - x[from]);
            if (T.Count == 2)
            {
                products += directions[alpha + 1] * (x[to + 1] - x[from + 1]);
            }
            double amount = factor * term.Weight * Vector256.Sum(products);
            y[from] += amount * directions[alpha];
            y[to] -= amount * directions[alpha];
            if (T.Count == 2)
            {
                y[from + 1] += amount * directions[alpha + 1];
                y[to + 1] -= amount * directions[alpha + 1];
            }
        }
    }

    /// <summary>Adds a multiple of the edges' terms to the blocks of a matrix on the vertices' pattern.</summary>
    public void AddOnEdges(double factor, Graph pattern, Span<double> blocks)
    {
        int n = _padding.Count;
        foreach ((int from, int to, int direction, double weight) in _terms)
        {
            ReadOnlySpan<double> alpha = CollectionsMarshal.AsSpan(_directions).Slice(direction * _padding.Stride, n);
            for (int end = 0; end < (to < pattern.Rows ? 2 : 1); end++)
            {
                (int row, int column) = end == 0 ? (from, to) : (to, from);
                Span<double> off = blocks.Slice(pattern.Find(row, column) * n * n, n * n);
                Span<double> diagonal = blocks.Slice(pattern.Find(row, row) * n * n, n * n);
                for (int k = 0; k < n * n; k++)
                {
                    double entry = factor * weight * alpha[k / n] * alpha[k % n];
                    off[k] += entry;
                    diagonal[k] -= entry;
                }
            }
        }
    }

    // Cells of one α share a term on each edge. Only edges with an owned end count.
    [MethodImpl(Kernel.Hot)]
    private void ListTerms(Problem problem)
    {
        Mesh mesh = problem.Mesh;
        int perCell = Simplex.EdgeCount(mesh.Dimension);
        int[] lastTerm = new int[mesh.Edges.Count];
        Array.Fill(lastTerm, -1);
        foreach (int cell in problem.Materials.CellsOf.SelectMany(cells => cells))
        {
            int direction = DirectionOf(problem.Materials.Fluids, cell);
            double softness = problem.Materials.Softness(cell);
            for (int e = 0; e < perCell; e++)
            {
                int a = mesh.Corners(cell)[Simplex.EdgeCorners[2 * e]];
                int b = mesh.Corners(cell)[Simplex.EdgeCorners[2 * e + 1]];
                ref int term = ref lastTerm[mesh.Edges.OfCell[cell * perCell + e]];
                if (Math.Min(a, b) >= mesh.OwnedVertices)
                {
                    continue;
                }
                if (term < 0 || _terms[term].Direction != direction)
                {
                    term = _terms.Count;
                    _terms.Add(new Term(Math.Min(a, b), Math.Max(a, b), direction, 0));
                }
                CollectionsMarshal.AsSpan(_terms)[term].Weight += softness * MassMatrices.EdgeEntry(problem, cell, e);
            }
        }
    }

    // That of the cell before, unless α has changed.
    private int DirectionOf(PoreFluid[] fluids, int cell)
    {
        int stride = _padding.Stride;
        Span<double> alpha = stackalloc double[stride];
        for (int i = 0; i < fluids.Length; i++)
        {
            alpha[i] = fluids[i].Biot[cell];
        }
        if (!CollectionsMarshal.AsSpan(_directions).EndsWith(alpha))
        {
            _directions.AddRange(alpha);
        }
        return _directions.Count / stride - 1;
    }

    private record struct Term(int From, int To, int Direction, double Weight);
}
