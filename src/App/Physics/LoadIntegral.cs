using System.Runtime.CompilerServices;
using PoroHpc.Elements;
using PoroHpc.Formulas;
using PoroHpc.Meshes;

namespace PoroHpc.Physics;

/// <summary>Cells or facets to integrate over, with each one's vertices and nodes.</summary>
internal sealed record Domain(Mesh Mesh, Basis Basis, int[] Corners, int[] Nodes, int[] Selection);

/// <summary>A density for one component of a field. The measure is each simplex's size, times any factor of its own.</summary>
internal sealed record Density(Formula Formula, int Component, double[] Measure);

/// <summary>Integrals of densities against the basis functions.</summary>
internal sealed class LoadIntegral
{
    private readonly Domain _domain;
    private readonly QuadraturePoints _points;
    private readonly Evaluator _evaluator;
    private readonly double[] _weights,
        _values,
        _sums;
    private readonly int _ruleSize;

    public LoadIntegral(Domain domain, Density[] densities, bool repeated)
    {
        (_domain, Densities) = (domain, densities);
        var rule = Quadrature.Of(domain.Basis.Dimension, 2 * domain.Basis.Order);
        _points = new QuadraturePoints(domain.Mesh, domain.Corners, domain.Selection, rule);
        _evaluator = new Evaluator(Array.ConvertAll(densities, density => density.Formula), _points, repeated);
        _ruleSize = rule.Count;
        _weights = new double[rule.Count * domain.Basis.Count];
        for (int k = 0; k < _weights.Length; k++)
        {
            (int n, int q) = Math.DivRem(k, rule.Count);
            _weights[k] = rule.Weights[q] * domain.Basis.Values(rule.Points[q])[n];
        }
        _values = new double[densities.Length * rule.Count * Evaluator.Batch];
        _sums = new double[densities.Length * domain.Basis.Count * Evaluator.Batch];
    }

    public Density[] Densities { get; }

    public int BlockCount => _points.BlockCount;

    public void SetTime(double time) => _evaluator.SetTime(time);

    /// <summary>Integrates all densities over a block of simplices, for <see cref="Scatter"/> to hand out.</summary>
    public void Integrate(int block)
    {
        int nodes = _domain.Basis.Count;
        for (int q = 0; q < _ruleSize; q++)
        {
            _evaluator.Run(_points.Start(block, q));
            for (int density = 0; density < Densities.Length; density++)
            {
                _evaluator[density].CopyTo(_values.AsSpan((density * _ruleSize + q) * Evaluator.Batch));
            }
        }
        for (int k = 0; k < Densities.Length * nodes; k++)
        {
            Rows.Combine(
                _sums.AsSpan(k * Evaluator.Batch, Evaluator.Batch),
                _weights.AsSpan(k % nodes * _ruleSize, _ruleSize),
                _values.AsSpan(k / nodes * _ruleSize * Evaluator.Batch)
            );
        }
    }

    /// <summary>Adds one density's integrals at every <paramref name="stride"/>-th entry, for the nodes that fit. Returns their sum.</summary>
    [MethodImpl(Kernel.Hot)]
    public double Scatter(int block, int density, Span<double> target, int stride)
    {
        (int count, int[] nodes, double[] measure) = (_domain.Basis.Count, _domain.Nodes, Densities[density].Measure);
        ReadOnlySpan<int> simplices = _points.Block(block);
        ReadOnlySpan<double> sums = _sums.AsSpan(density * count * Evaluator.Batch);
        double total = 0;
        for (int i = 0; i < simplices.Length; i++)
        {
            (double size, double sum, int k) = (measure[simplices[i]], 0, i);
            foreach (int node in nodes.AsSpan(simplices[i] * count, count))
            {
                if ((uint)(node * stride) < (uint)target.Length)
                {
                    target[node * stride] += size * sums[k];
                    sum += sums[k];
                }
                k += Evaluator.Batch;
            }
            total += size * sum;
        }
        return total;
    }
}
