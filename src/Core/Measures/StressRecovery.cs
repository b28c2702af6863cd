using PoroHpc.Fem;
using PoroHpc.Models;
using PoroHpc.Physics;
using PoroHpc.Stepping;

namespace PoroHpc.Measures;

/// <summary>
/// The total stress at the probes, by patch recovery (Zienkiewicz and Zhu). A polynomial of the displacement's order is fitted
/// to the stress at the quadrature points around a probe, where it is most accurate. The fit is linear in those samples, so
/// each gets a weight once and for all. Every method is collective.
/// </summary>
internal sealed class StressRecovery
{
    private const int Components = 6;

    // Where the samples are too few to fix the linear or the quadratic terms, these fractions of their weight leave those zero.
    private const double LinearDamping = 1e-9;
    private const double QuadraticDamping = 1e-4;

    private readonly Communicator _world;
    private readonly Problem _problem;
    private readonly BasisPoint[] _points;

    // The cells of all patches on this rank. A sample is a place in this list × the points of a cell + a point.
    private readonly int[] _cells;
    private readonly Tensor[] _prestresses;
    private readonly Tensor[] _sampled;

    // For each probe: its samples on this rank, their weights, and the result.
    private readonly int[][] _samples;
    private readonly double[][] _weights;
    private readonly double[] _stresses;
    private readonly double[] _biot;

    public StressRecovery(Communicator world, Snapshot state, double[][] positions, List<ProbeLocation> locations)
    {
        _world = world;
        _problem = state.Problem;
        _stresses = new double[positions.Length * Components];
        Medium[] fluids = _problem.Materials.Fluids;
        _biot = new double[positions.Length * fluids.Length];
        Basis basis = _problem.Displacement.Basis;
        _points = Array.ConvertAll(Quadrature.Of(basis.Dimension, basis.Order).Points, basis.At);
        var patches = new ProbePatches(world, _problem, positions.Length, locations);
        _cells = [.. patches.Cells.SelectMany(cells => cells).Distinct().Order()];
        _sampled = new Tensor[_cells.Length * _points.Length];
        _prestresses = world.Together(() => SamplePrestress(state.Prestress));
        _samples = Array.ConvertAll(patches.Cells, SamplesOf);
        _weights = new double[positions.Length][];
        for (int probe = 0; probe < positions.Length; probe++)
        {
            _weights[probe] = Fit(Vector3.Of(positions[probe]), Shape(patches.Holding[probe]), _samples[probe]);
            for (int network = 0; network < fluids.Length; network++)
            {
                double[] alphas = Array.ConvertAll(_samples[probe], sample => fluids[network].Biot[CellOf(sample)]);
                _biot[probe * fluids.Length + network] = Rows.Dot(_weights[probe], alphas);
            }
        }
        world.Reduce(_biot, Reduction.Sum);
    }

    /// <summary>Each network's α at a probe, recovered in the same way.</summary>
    public ReadOnlySpan<double> BiotCoefficients(int probe) =>
        _biot.AsSpan(probe * _problem.Model.FluidCount, _problem.Model.FluidCount);

    /// <summary>As of the last <see cref="Recover"/>.</summary>
    public Tensor TotalStress(int probe) => Tensor.Symmetric(_stresses.AsSpan(probe * Components));

    public void Recover(Snapshot state)
    {
        for (int sample = 0; sample < _sampled.Length; sample++)
        {
            _sampled[sample] = state.TotalStress(CellOf(sample), PointOf(sample), _prestresses[sample]);
        }
        for (int probe = 0; probe < _samples.Length; probe++)
        {
            Tensor sum = default;
            for (int k = 0; k < _samples[probe].Length; k++)
            {
                sum += _weights[probe][k] * _sampled[_samples[probe][k]];
            }
            sum.CopyTo(_stresses.AsSpan(probe * Components));
        }
        _world.Reduce(_stresses, Reduction.Sum);
    }

    private int CellOf(int sample) => _cells[sample / _points.Length];

    private BasisPoint PointOf(int sample) => _points[sample % _points.Length];

    private int[] SamplesOf(int[] cells) =>
        [
            .. cells.SelectMany(cell =>
                Enumerable.Range(Array.BinarySearch(_cells, cell) * _points.Length, _points.Length)
            ),
        ];

    // The directions in which these cells' corners spread, each divided by its spread. In such coordinates ξ, a long and
    // thin cell is as round as any other.
    private Vector3[] Shape(int[] cells)
    {
        int d = _problem.Mesh.Dimension;
        double[] sums = new double[d * d + 1];
        foreach (int cell in cells)
        {
            Vector3 centroid = _problem.Geometry.Position(cell, _problem.Pressure.Centroid.Barycentric);
            foreach (int vertex in _problem.Mesh.Corners(cell))
            {
                Vector3 offset = Vector3.Of(_problem.Mesh.Position(vertex)) - centroid;
                for (int k = 0; k < d * d; k++)
                {
                    sums[k] += offset[k / d] * offset[k % d];
                }
                sums[^1]++;
            }
        }
        _world.Reduce(sums, Reduction.Sum);
        return Array.ConvertAll(Dense.Eigen(sums.AsSpan(0, d * d), d), axis =>
            Math.Sqrt(sums[^1] / axis.Value) * Vector3.Of(axis.Vector)
        );
    }

    // The samples' weights, from weighted least squares about the probe: the polynomial's constant term is the answer.
    private double[] Fit(Vector3 position, Vector3[] axes, int[] samples)
    {
        int n = Terms(new double[axes.Length]).Length;
        double[] normal = new double[n * n];
        double[] weights = new double[samples.Length];
        double[][] terms = new double[samples.Length][];
        for (int k = 0; k < samples.Length; k++)
        {
            Vector3 offset = _problem.Geometry.Position(CellOf(samples[k]), PointOf(samples[k]).Barycentric) - position;
            double[] xi = Array.ConvertAll(axes, axis => axis * offset);
            // A sample at a cell's width from the probe counts a tenth.
            weights[k] = Math.Pow(1 + Rows.Dot(xi, xi) / 8, -4);
            terms[k] = Terms(xi);
            Dense.AddOuterProduct(normal, weights[k], terms[k], terms[k]);
        }
        _world.Reduce(normal, Reduction.Sum);
        if (samples.Length == 0)
        {
            return [];
        }
        for (int k = 1; k < n; k++)
        {
            normal[k * n + k] += (k <= axes.Length ? LinearDamping : QuadraticDamping) * normal[0];
        }
        double[] inverse = Dense.Inverse(normal, n);
        for (int k = 0; k < samples.Length; k++)
        {
            weights[k] *= Rows.Dot(terms[k], inverse);
        }
        return weights;
    }

    // 1, each ξᵢ, and for quadratic elements their products. The √2 makes the damping the same in all directions.
    private double[] Terms(double[] xi)
    {
        List<double> terms = [1, .. xi];
        for (int i = 0; i < xi.Length && _problem.Discretization.DisplacementOrder == 2; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                terms.Add(xi[i] * xi[j] * (i == j ? 1 : Math.Sqrt(2)));
            }
        }
        return [.. terms];
    }

    private Tensor[] SamplePrestress(Prestress prestress)
    {
        var stresses = new Tensor[_sampled.Length];
        for (int q = 0; q < _points.Length && prestress.Exists && _cells.Length > 0; q++)
        {
            Tensor[] atPoint = prestress.At(_cells, _points[q]);
            for (int n = 0; n < _cells.Length; n++)
            {
                stresses[n * _points.Length + q] = atPoint[n];
            }
        }
        return stresses;
    }
}
