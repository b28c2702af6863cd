using System.Runtime.CompilerServices;
using PoroHpc.Fem;
using PoroHpc.Formulas;
using PoroHpc.Meshes;

namespace PoroHpc.Models;

/// <summary>Cells or facets to integrate over.</summary>
/// <param name="Corners">The vertices of each simplex.</param>
/// <param name="Nodes">The nodes of each simplex, in the order of the basis.</param>
/// <param name="Selection">The simplices that belong to the domain.</param>
/// <param name="Cells">The cell of each facet; null for a domain of cells.</param>
internal sealed record Domain(Mesh Mesh, Basis Basis, int[] Corners, int[] Nodes, int[] Selection, int[]? Cells = null)
{
    public static Domain OfCells(Space space, int[] cells) =>
        new(space.Mesh, space.Basis, space.Mesh.Cells, space.CellNodes, cells);

    public QuadraturePoints Points(Quadrature rule) => new(Mesh, Corners, Selection, rule, Cells);
}

/// <summary>A load per volume or per area, on one component of a field.</summary>
/// <param name="Measure">For each simplex, its volume or area, times any factor that is constant on it.</param>
internal sealed record Density(Formula Formula, int Component, double[] Measure)
{
    /// <summary>This density with another expression in its formula's place.</summary>
    public Density With(Expr value) => this with { Formula = Formula with { Value = value } };
}

/// <summary>
/// The integrals ∫ f N of densities f against the basis functions N, on one block of simplices at a time. Each quantity is
/// a row with a number for every simplex of the block.
/// </summary>
internal sealed class LoadIntegral
{
    private const int Batch = Evaluator.Batch;

    private readonly Domain _domain;
    private readonly Quadrature _rule;
    private readonly QuadraturePoints _points;
    private readonly Evaluator _evaluator;

    // For each node, weight × N at each point.
    private readonly double[][] _weightedBasis;

    // For each density, a row of f for each point, and a row of the mean of f N for each node.
    private readonly double[][] _samples;
    private readonly double[][] _means;

    /// <param name="repeated">Whether the integrals will be taken at many times.</param>
    public LoadIntegral(Domain domain, Density[] densities, bool repeated)
    {
        _domain = domain;
        Densities = densities;
        _rule = Quadrature.Of(domain.Basis.Dimension, 2 * domain.Basis.Order);
        _points = domain.Points(_rule);
        _evaluator = new Evaluator(Array.ConvertAll(densities, density => density.Formula), _points, repeated);
        _samples = Array.ConvertAll(densities, _ => new double[_rule.Count * Batch]);
        _means = Array.ConvertAll(densities, _ => new double[domain.Basis.Count * Batch]);
        _weightedBasis = new double[domain.Basis.Count][];
        for (int a = 0; a < domain.Basis.Count; a++)
        {
            _weightedBasis[a] = new double[_rule.Count];
            for (int q = 0; q < _rule.Count; q++)
            {
                _weightedBasis[a][q] = _rule.Weights[q] * domain.Basis.Values(_rule.Points[q])[a];
            }
        }
    }

    public Density[] Densities { get; }

    public int BlockCount => _points.BlockCount;

    public void SetTime(double time) => _evaluator.SetTime(time);

    /// <summary>Integrates all densities over a block, for <see cref="Scatter"/> and <see cref="Total"/> to hand out.</summary>
    public void Integrate(int block)
    {
        for (int q = 0; q < _rule.Count; q++)
        {
            _evaluator.Run(_points.Start(block, q));
            for (int density = 0; density < Densities.Length; density++)
            {
                _evaluator[density].CopyTo(_samples[density].AsSpan(q * Batch));
            }
        }
        for (int density = 0; density < Densities.Length; density++)
        {
            for (int a = 0; a < _weightedBasis.Length; a++)
            {
                Rows.Combine(_means[density].AsSpan(a * Batch, Batch), _weightedBasis[a], _samples[density]);
            }
        }
    }

    /// <summary>Adds one density's integrals to target[node × stride]. The target ends with the owned nodes, and others are left out.</summary>
    [MethodImpl(Kernel.Hot)]
    public void Scatter(int block, int density, Span<double> target, int stride)
    {
        int nodeCount = _domain.Basis.Count;
        int[] nodes = _domain.Nodes;
        double[] measure = Densities[density].Measure;
        ReadOnlySpan<int> simplices = _points.Block(block);
        double[] means = _means[density];
        for (int n = 0; n < simplices.Length; n++)
        {
            int simplex = simplices[n];
            double size = measure[simplex];
            int first = simplex * nodeCount;

            // The common case of three nodes is written out, since so short a loop would cost more than its body.
            if (nodeCount == 3)
            {
                AddIfOwned(target, nodes[first] * stride, size * means[n]);
                AddIfOwned(target, nodes[first + 1] * stride, size * means[Batch + n]);
                AddIfOwned(target, nodes[first + 2] * stride, size * means[2 * Batch + n]);
                continue;
            }
            for (int a = 0; a < nodeCount; a++)
            {
                AddIfOwned(target, nodes[first + a] * stride, size * means[a * Batch + n]);
            }
        }
    }

    /// <summary>The sum of one density's integrals over the owned nodes.</summary>
    public double Total(int block, int density, int ownedNodes)
    {
        int nodeCount = _domain.Basis.Count;
        ReadOnlySpan<int> simplices = _points.Block(block);
        double total = 0;
        for (int n = 0; n < simplices.Length; n++)
        {
            for (int a = 0; a < nodeCount; a++)
            {
                if (_domain.Nodes[simplices[n] * nodeCount + a] < ownedNodes)
                {
                    total += Densities[density].Measure[simplices[n]] * _means[density][a * Batch + n];
                }
            }
        }
        return total;
    }

    [MethodImpl(Kernel.Inline)]
    private static void AddIfOwned(Span<double> target, int entry, double value)
    {
        if ((uint)entry < (uint)target.Length)
        {
            target[entry] += value;
        }
    }
}
