using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using PoroHpc.Fem;
using PoroHpc.Meshes;
using PoroHpc.Models;

namespace PoroHpc.Physics;

/// <summary>
/// The matrix of ∫ (α·p)(α·q)/K, for the networks' vectors of pressures p and of Biot coefficients α. All networks share one
/// skeleton, so the fixed-stress term and the stabilisation join them through it. Like any mass matrix it is its lumped form
/// plus a term for each edge, on the difference of α·p along that edge. So those terms join sites: a site is a vertex with
/// one α, and holds the single number α·p.
/// </summary>
internal sealed class SkeletonMass
{
    private readonly Padding _padding;
    private readonly List<Site> _sites = [];

    // The vectors α that the sites refer to, padded.
    private readonly List<double> _directions = [];
    private readonly Term[] _terms;

    // At each site, α·p and what the terms make of it.
    private readonly double[] _pressures;
    private readonly double[] _sums;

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
                CellCoefficient a = materials.Fluids[i].Biot;
                CellCoefficient b = materials.Fluids[j].Biot;
                double[] sums = problem.Geometry.Lumped(cell => a[cell] * b[cell] * materials.Softness(cell));
                Components.Put(sums, Lumped, count * _padding.Stride, j * _padding.Stride + i);
                Components.Put(sums, Lumped, count * _padding.Stride, i * _padding.Stride + j);
            }
        }
        List<Term> terms = ListTerms(problem);
        _terms = Session.LargeArray<Term>(terms.Count);
        terms.CopyTo(_terms);
        _sums = new double[_sites.Count];
        _pressures = new double[_sites.Count];
    }

    /// <summary>A padded block for each owned vertex.</summary>
    public double[] Lumped { get; }

    /// <summary>y += factor × the edges' terms × x, for padded fields on all local vertices.</summary>
    [MethodImpl(Kernel.Hot)]
    public void AddOnEdges<T>(double factor, ReadOnlySpan<Vector256<double>> x, Span<Vector256<double>> y)
        where T : struct, IGroups
    {
        ReadOnlySpan<Vector256<double>> directions = Padding.AsVectors(CollectionsMarshal.AsSpan(_directions));
        ReadOnlySpan<Site> sites = CollectionsMarshal.AsSpan(_sites);
        double[] pressures = _pressures;
        double[] sums = _sums;
        for (int site = 0; site < sites.Length; site++)
        {
            int vertex = sites[site].Vertex * T.Count;
            int alpha = sites[site].Direction * T.Count;
            Vector256<double> products = directions[alpha] * x[vertex];
            pressures[site] = Vector256.Sum(T.Count == 2 ? products + directions[alpha + 1] * x[vertex + 1] : products);
            sums[site] = 0;
        }
        foreach (ref Term term in _terms.AsSpan())
        {
            Cache.PrefetchAhead(in term);
            double amount = term.Weight * (pressures[term.To] - pressures[term.From]);
            sums[term.From] += amount;
            sums[term.To] -= amount;
        }
        for (int site = 0; site < sites.Length; site++)
        {
            for (int group = 0; group < T.Count; group++)
            {
                y[sites[site].Vertex * T.Count + group] +=
                    factor * sums[site] * directions[sites[site].Direction * T.Count + group];
            }
        }
    }

    /// <summary>Adds a multiple of the edges' terms to the blocks of a matrix on the vertices' pattern.</summary>
    public void AddOnEdges(double factor, Graph pattern, Span<double> blocks)
    {
        int n = _padding.Count;
        foreach (Term term in _terms)
        {
            (int from, int direction) = _sites[term.From];
            int to = _sites[term.To].Vertex;
            ReadOnlySpan<double> alpha = CollectionsMarshal.AsSpan(_directions).Slice(direction * _padding.Stride, n);
            for (int end = 0; end < (to < pattern.Rows ? 2 : 1); end++)
            {
                (int row, int column) = end == 0 ? (from, to) : (to, from);
                Span<double> off = blocks.Slice(pattern.Find(row, column) * n * n, n * n);
                Span<double> diagonal = blocks.Slice(pattern.Find(row, row) * n * n, n * n);
                for (int k = 0; k < n * n; k++)
                {
                    double entry = factor * term.Weight * alpha[k / n] * alpha[k % n];
                    off[k] += entry;
                    diagonal[k] -= entry;
                }
            }
        }
    }

    // Cells of one α share a term on each edge. Only edges with an owned end count.
    [MethodImpl(Kernel.Hot)]
    private List<Term> ListTerms(Problem problem)
    {
        List<Term> terms = [];
        Mesh mesh = problem.Mesh;
        int perCell = Simplex.EdgeCount(mesh.Dimension);
        int[] lastTerm = new int[mesh.Edges.Count];
        int[] lastSite = new int[mesh.Vertices.Numbering.Count];
        Array.Fill(lastTerm, -1);
        Array.Fill(lastSite, -1);
        foreach (int cell in problem.Materials.CellsOf.SelectMany(cells => cells))
        {
            int direction = DirectionOf(problem.Materials.Fluids, cell);
            double softness = problem.Materials.Softness(cell);
            foreach (int vertex in mesh.Corners(cell))
            {
                if (lastSite[vertex] < 0 || _sites[lastSite[vertex]].Direction != direction)
                {
                    lastSite[vertex] = _sites.Count;
                    _sites.Add(new Site(vertex, direction));
                }
            }
            for (int e = 0; e < perCell; e++)
            {
                int a = mesh.Corners(cell)[Simplex.EdgeCorners[2 * e]];
                int b = mesh.Corners(cell)[Simplex.EdgeCorners[2 * e + 1]];
                ref int term = ref lastTerm[mesh.Edges.OfCell[cell * perCell + e]];
                if (Math.Min(a, b) >= mesh.OwnedVertices)
                {
                    continue;
                }
                if (term < 0 || _sites[terms[term].From].Direction != direction)
                {
                    term = terms.Count;
                    terms.Add(new Term(lastSite[Math.Min(a, b)], lastSite[Math.Max(a, b)], 0));
                }
                CollectionsMarshal.AsSpan(terms)[term].Weight += softness * MassMatrices.EdgeEntry(problem, cell, e);
            }
        }
        return terms;
    }

    // That of the cell before, unless α has changed.
    private int DirectionOf(Medium[] fluids, int cell)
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

    private readonly record struct Site(int Vertex, int Direction);

    /// <summary>It joins two sites, of which the first has the lower vertex.</summary>
    private record struct Term(int From, int To, double Weight);
}
