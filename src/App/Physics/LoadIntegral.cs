using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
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
    private readonly double[] _weights, _sums;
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
            (int q, int n) = Math.DivRem(k, domain.Basis.Count);
            _weights[k] = rule.Weights[q] * domain.Basis.Values(rule.Points[q])[n];
        }
        _sums = new double[densities.Length * domain.Basis.Count * Evaluator.Batch];
    }

    public Density[] Densities { get; }

    public int BlockCount => _points.BlockCount;

    public void SetTime(double time) => _evaluator.SetTime(time);

    /// <summary>Integrates all densities over a block of simplices, for <see cref="Scatter"/> to hand out.</summary>
    [MethodImpl(Kernel.Hot)]
    public void Integrate(int block)
    {
        int nodes = _domain.Basis.Count;
        Array.Clear(_sums);
        for (int q = 0; q < _ruleSize; q++)
        {
            _evaluator.Run(_points.Start(block, q));
            for (int k = 0; k < Densities.Length * nodes; k++)
            {
                ReadOnlySpan<Vector<double>> values = MemoryMarshal.Cast<double, Vector<double>>(_evaluator[k / nodes]);
                Span<Vector<double>> sums = MemoryMarshal.Cast<double, Vector<double>>(_sums.AsSpan(k * Evaluator.Batch))[..values.Length];
                var weight = new Vector<double>(_weights[q * nodes + k % nodes]);
                for (int i = 0; i < values.Length; i++)
                {
                    sums[i] += weight * values[i];
                }
            }
        }
    }

    /// <summary>Adds one density's integrals at every <paramref name="stride"/>-th entry, for the nodes that fit. Returns their sum.</summary>
    [MethodImpl(Kernel.Hot)]
    public double Scatter(int block, int density, Span<double> target, int stride)
    {
        int count = _domain.Basis.Count;
        int[] nodes = _domain.Nodes;
        double[] measure = Densities[density].Measure;
        ReadOnlySpan<int> simplices = _points.Block(block);
        double total = 0;
        for (int n = 0; n < count; n++)
        {
            ReadOnlySpan<double> sums = _sums.AsSpan((density * count + n) * Evaluator.Batch, simplices.Length);
            for (int i = 0; i < simplices.Length; i++)
            {
                int at = nodes[simplices[i] * count + n] * stride;
                if ((uint)at < (uint)target.Length)
                {
                    double value = measure[simplices[i]] * sums[i];
                    target[at] += value;
                    total += value;
                }
            }
        }
        return total;
    }
}
