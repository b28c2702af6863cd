using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using PoroHpc.Fem;
using PoroHpc.Formulas;
using PoroHpc.Models;
using PoroHpc.Physics;

namespace PoroHpc.Measures;

/// <summary>
/// The integrals behind <see cref="Norms"/>, over the owned cells. For speed they take one quadrature point of a whole block
/// of cells at a time, so each quantity is a row with a number for every cell. Nothing here communicates.
/// </summary>
internal sealed class NormIntegrals
{
    private readonly Problem _problem;
    private readonly ReadOnlyField? _displacement;
    private readonly MeasuredScalar _scalar;
    private readonly Quadrature _rule;
    private readonly QuadraturePoints _points;
    private readonly SampledField _u;
    private readonly SampledField _p;

    // Past a block's last cell, these three are zero.
    private readonly double[] _dV = new double[Evaluator.Batch];
    private readonly double[] _lambdaDV = new double[Evaluator.Batch];
    private readonly double[] _muDV = new double[Evaluator.Batch];
    private readonly double[] _hoopFactor = new double[Evaluator.Batch];
    private readonly double[] _hoopStrain = new double[Evaluator.Batch];
    private readonly double[] _scratch = new double[Evaluator.Batch];

    // A row for each component of the scalar.
    private readonly double[][] _weights;
    private int _block;

    /// <param name="degree">The polynomial degree up to which the integrals are exact.</param>
    public NormIntegrals(Problem problem, ReadOnlyField? displacement, MeasuredScalar scalar, int degree)
    {
        _problem = problem;
        _displacement = displacement;
        _scalar = scalar;
        _weights = [.. Enumerable.Range(0, scalar.Space.Components).Select(_ => new double[Evaluator.Batch])];
        _rule = Quadrature.Of(problem.Mesh.Dimension, degree);
        _points = new QuadraturePoints(problem.Mesh, problem.Mesh.Cells, problem.Mesh.OwnedCells(), _rule);
        _u = new SampledField(problem.Displacement, problem.Geometry, _rule);
        _p = new SampledField(scalar.Space, problem.Geometry, _rule);
    }

    public SquaredNorms OfSolution()
    {
        var sums = new SquaredNorms();
        for (int block = 0; block < _points.BlockCount; block++)
        {
            MoveToBlock(block);
            for (int point = 0; point < _rule.Count; point++)
            {
                MoveToPoint(block, point);
                AddSquares(sums, _u.Samples, _p.Samples);
            }
        }
        return sums;
    }

    public (SquaredNorms Error, SquaredNorms Exact) OfError(double time)
    {
        var exact = new ExactFields(_problem.Model.Exact!.Displacement, _scalar.Exact, _points, time);
        var ofError = new SquaredNorms();
        var ofExact = new SquaredNorms();
        for (int block = 0; block < _points.BlockCount; block++)
        {
            MoveToBlock(block);
            for (int point = 0; point < _rule.Count; point++)
            {
                MoveToPoint(block, point);
                exact.Sample(_points.Start(block, point));
                AddSquares(ofExact, exact.Displacement, exact.Pressure);
                exact.Displacement.Subtract(_u.Samples);
                exact.Pressure.Subtract(_p.Samples);
                AddSquares(ofError, exact.Displacement, exact.Pressure);
            }
        }
        return (ofError, ofExact);
    }

    private void AddSquares(SquaredNorms sums, FieldSamples u, FieldSamples p)
    {
        sums.PressureL2 += SumOfSquares(Weighted(p, axis: null), _dV);
        for (int axis = 0; axis < _problem.Mesh.Dimension; axis++)
        {
            sums.PressureH1 += SumOfSquares(Weighted(p, axis), _dV);
        }
        if (_displacement is not null)
        {
            AddSquares(sums, u);
        }
    }

    // The scalar, or its derivative along an axis.
    private ReadOnlySpan<double> Weighted(FieldSamples p, int? axis)
    {
        Span<double> Of(int component) => axis is { } along ? p.Derivative(component, along) : p.Value(component);
        if (_scalar.Weight is null)
        {
            return Of(0);
        }
        Array.Clear(_scratch);
        for (int component = 0; component < _weights.Length; component++)
        {
            Rows.AddProduct(_scratch, _weights[component], Of(component));
        }
        return _scratch;
    }

    private void AddSquares(SquaredNorms sums, FieldSamples u)
    {
        for (int i = 0; i < _problem.Mesh.Dimension; i++)
        {
            sums.DisplacementL2 += SumOfSquares(u.Value(i), _dV);
        }
        if (_problem.Materials.IsIsotropic)
        {
            AddIsotropicEnergy(sums, u);
            return;
        }
        double Derivative(int i, int j, int n) => Math.Max(i, j) < _problem.Mesh.Dimension ? u.Derivative(i, j)[n] : 0;
        Vector3 Row(int i, int n) => new(Derivative(i, 0, n), Derivative(i, 1, n), Derivative(i, 2, n));
        ReadOnlySpan<int> cells = _points.Block(_block);
        for (int n = 0; n < cells.Length; n++)
        {
            Tensor strain = new Tensor(Row(0, n), Row(1, n), Row(2, n)).SymmetricPart + Kinematics.Hoop(_hoopFactor[n] * u.Value(0)[n]);
            sums.DisplacementEnergy += _dV[n] * Tensor.DoubleDot(_problem.Materials.Stress(cells[n], strain), strain);
        }
    }

    // σ' : ε = 2μ ε : ε + λ (div u)², for all cells of a block at once.
    private void AddIsotropicEnergy(SquaredNorms sums, FieldSamples u)
    {
        u.Divergence(_scratch);
        if (_problem.Model.IsAxisymmetric)
        {
            Array.Clear(_hoopStrain);
            Rows.AddProduct(_hoopStrain, _hoopFactor, u.Value(0));
            Rows.Add(_scratch, 1, _hoopStrain);
            sums.DisplacementEnergy += 2 * SumOfSquares(_hoopStrain, _muDV);
        }
        sums.DisplacementEnergy += SumOfSquares(_scratch, _lambdaDV);
        for (int i = 0; i < _problem.Mesh.Dimension; i++)
        {
            // 2 ε : ε is the sum of all 2 εᵢᵢ², and of (2 εᵢⱼ)² for j < i.
            sums.DisplacementEnergy += 2 * SumOfSquares(u.Derivative(i, i), _muDV);
            for (int j = 0; j < i; j++)
            {
                u.Shear(i, j, _scratch);
                sums.DisplacementEnergy += SumOfSquares(_scratch, _muDV);
            }
        }
    }

    private void MoveToBlock(int block)
    {
        ReadOnlySpan<int> cells = _points.Block(_block = block);
        if (_displacement is { } displacement)
        {
            _u.Gather(displacement.Local, cells);
        }
        _p.Gather(_scalar.Values.Local, cells);
        for (int component = 0; component < _weights.Length && _scalar.Weight is { } weight; component++)
        {
            for (int n = 0; n < cells.Length; n++)
            {
                _weights[component][n] = weight(component, cells[n]);
            }
        }
        Array.Clear(_dV);
        Array.Clear(_lambdaDV);
        Array.Clear(_muDV);
    }

    [MethodImpl(Kernel.Hot)]
    private void MoveToPoint(int block, int point)
    {
        if (_displacement is not null)
        {
            _u.Sample(point);
        }
        _p.Sample(point);
        ReadOnlySpan<int> cells = _points.Block(block);
        Geometry geometry = _problem.Geometry;
        CellCoefficient lambda = _problem.Materials.Lambda;
        CellCoefficient mu = _problem.Materials.Shear;
        for (int n = 0; n < cells.Length; n++)
        {
            int cell = cells[n];
            double dV = geometry.VolumeElement(cell, _rule, point);
            _dV[n] = dV;
            _hoopFactor[n] = geometry.HoopFactor(cell, _rule.Points[point]);
            _lambdaDV[n] = lambda[cell] * dV;
            _muDV[n] = mu[cell] * dV;
        }
    }

    // Σ weight value², over whole rows.
    [MethodImpl(Kernel.Hot)]
    private static double SumOfSquares(ReadOnlySpan<double> values, ReadOnlySpan<double> weights)
    {
        ReadOnlySpan<Vector<double>> x = MemoryMarshal.Cast<double, Vector<double>>(values);
        ReadOnlySpan<Vector<double>> w = MemoryMarshal.Cast<double, Vector<double>>(weights)[..x.Length];
        Vector<double> sums = Vector<double>.Zero;
        for (int i = 0; i < x.Length; i++)
        {
            sums += w[i] * x[i] * x[i];
        }
        return Vector.Sum(sums);
    }

    /// <summary>A finite-element field at the points of a rule, which must be visited in order.</summary>
    private sealed class SampledField(Space space, Geometry geometry, Quadrature rule)
    {
        private readonly FieldBatch _batch = new(space, geometry);
        private readonly double[][] _basisValues = Array.ConvertAll(rule.Points, space.Basis.Values);
        private readonly Vector3[][] _basisGradients = Array.ConvertAll(rule.Points, space.Basis.ReferenceGradients);
        private readonly bool _isLinear = space.Basis.Order == 1;

        public FieldSamples Samples => _batch.Samples;

        public void Gather(ReadOnlySpan<double> field, ReadOnlySpan<int> cells) => _batch.Gather(field, cells);

        public void Sample(int point)
        {
            _batch.Interpolate(_basisValues[point]);
            if (point == 0 || !_isLinear)
            {
                _batch.Differentiate(_basisGradients[point]);
            }
        }
    }
}
