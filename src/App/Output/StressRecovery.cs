using PoroHpc.Elements;
using PoroHpc.Physics;
using PoroHpc.Stepping;

namespace PoroHpc.Output;

/// <summary>
/// The total stress at the probes, by patch recovery (Zienkiewicz and Zhu). A polynomial of the displacement's order is fitted
/// to the stress at the quadrature points around a probe, where it is most accurate. The fit is linear in those samples, so
/// each gets a weight once and for all. Every method is collective.
/// </summary>
internal sealed class StressRecovery
{
    private const int Components = 6;

    // Where the samples are too few to fix the linear or the quadratic terms, these shares of their weight leave those zero.
    private const double LinearDamping = 1e-9;
    private const double QuadraticDamping = 1e-4;

    private readonly Communicator _world;
    private readonly Problem _problem;
    private readonly List<Sample> _samples = [];

    // For each probe: this rank's part of the stress where displacement and pressure are zero, and the result.
    private readonly Tensor[] _prestresses;
    private readonly double[] _stresses;

    public StressRecovery(Communicator world, Snapshot state, double[][] positions, List<ProbeLocation> locations)
    {
        _world = world;
        _problem = state.Problem;
        _prestresses = new Tensor[positions.Length];
        _stresses = new double[positions.Length * Components];
        BiotCoefficients = new double[positions.Length];
        Basis basis = _problem.Displacement.Basis;
        BasisPoint[] points = Array.ConvertAll(Quadrature.Of(basis.Dimension, basis.Order).Points, basis.At);
        var patches = new ProbePatches(world, _problem, positions.Length, locations);
        for (int probe = 0; probe < positions.Length; probe++)
        {
            Fit(probe, Vector3.Of(positions[probe]), Shape(patches.Holding[probe]), patches.Cells[probe], points);
        }
        world.Together(() => Array.ForEach(points, point => AddPrestress(state.Prestress, point)));
        _samples.ForEach(sample =>
            BiotCoefficients[sample.Probe] += sample.Weight * _problem.Materials.Biot[sample.Cell]
        );
        world.Reduce(BiotCoefficients, Reduction.Sum);
    }

    /// <summary>α at each probe, recovered in the same way.</summary>
    public double[] BiotCoefficients { get; }

    /// <summary>As of the last <see cref="Recover"/>.</summary>
    public Tensor TotalStress(int probe) => Tensor.Symmetric(_stresses.AsSpan(probe * Components));

    public void Recover(Snapshot state)
    {
        for (int probe = 0; probe < _prestresses.Length; probe++)
        {
            _prestresses[probe].CopyTo(_stresses.AsSpan(probe * Components));
        }
        Span<double> pressure = [0];
        foreach ((int probe, int cell, BasisPoint point, double weight) in _samples)
        {
            Tensor strain = Kinematics.Strain(_problem, state.Displacement.Local, cell, point);
            _problem.Pressure.Interpolate(state.Pressure.Local, cell, point.Barycentric, pressure);
            Tensor effective = _problem.Materials.Skeleton(cell).EffectiveStress(strain);
            Tensor total = Skeleton.TotalStress(effective, _problem.Materials.Biot[cell], pressure[0]);
            (TotalStress(probe) + weight * total).CopyTo(_stresses.AsSpan(probe * Components));
        }
        _world.Reduce(_stresses, Reduction.Sum);
    }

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
        return Array.ConvertAll(
            Dense.Eigen(sums.AsSpan(0, d * d), d),
            axis => Math.Sqrt(sums[^1] / axis.Value) * Vector3.Of(axis.Vector)
        );
    }

    // Weighted least squares, about the probe: the polynomial's constant term is the answer.
    private void Fit(int probe, Vector3 position, Vector3[] axes, int[] cells, BasisPoint[] points)
    {
        int n = Terms(new double[axes.Length]).Length;
        double[] normal = new double[n * n];
        List<(Sample Sample, double[] Terms)> samples = [];
        foreach (int cell in cells)
        {
            foreach (BasisPoint point in points)
            {
                Vector3 offset = _problem.Geometry.Position(cell, point.Barycentric) - position;
                double[] xi = Array.ConvertAll(axes, axis => Vector3.Dot(axis, offset));
                // A sample at a cell's width from the probe counts a tenth.
                double weight = Math.Pow(1 + Rows.Dot(xi, xi) / 8, -4);
                double[] terms = Terms(xi);
                Linkage.AddOuterProduct(normal, weight, terms, terms);
                samples.Add((new Sample(probe, cell, point, weight), terms));
            }
        }
        _world.Reduce(normal, Reduction.Sum);
        if (samples.Count == 0)
        {
            return;
        }
        for (int k = 1; k < n; k++)
        {
            normal[k * n + k] += (k <= axes.Length ? LinearDamping : QuadraticDamping) * normal[0];
        }
        double[] inverse = Dense.Inverse(normal, n);
        _samples.AddRange(
            samples.Select(each => each.Sample with { Weight = each.Sample.Weight * Rows.Dot(each.Terms, inverse) })
        );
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

    private void AddPrestress(Prestress prestress, BasisPoint point)
    {
        List<Sample> samples = _samples.FindAll(sample => prestress.Exists && sample.Point == point);
        Tensor[] stresses = samples.Count == 0 ? [] : prestress.At([.. samples.Select(sample => sample.Cell)], point);
        for (int k = 0; k < stresses.Length; k++)
        {
            _prestresses[samples[k].Probe] += samples[k].Weight * stresses[k];
        }
    }

    private sealed record Sample(int Probe, int Cell, BasisPoint Point, double Weight);
}
