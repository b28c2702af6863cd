using PoroHpc.Elements;
using PoroHpc.Formulas;

namespace PoroHpc.Physics;

/// <summary>‖p‖, ‖∇p‖, ‖u‖ and √a(u, u).</summary>
internal sealed record Norms(double PressureL2, double PressureH1, double DisplacementL2, double DisplacementEnergy)
{
    public static readonly string[] Names = ["pressureL2", "pressureH1", "displacementL2", "displacementEnergy"];

    public double[] Values => [PressureL2, PressureH1, DisplacementL2, DisplacementEnergy];

    /// <summary>The norms of a solution with current ghosts. Collective.</summary>
    public static Norms Of(Communicator world, Problem problem, Vec displacement, Vec pressure) =>
        new Integrals(problem, 2 * problem.Discretization.DisplacementOrder, [], 0)
            .Over(world, displacement, pressure)
            .Difference;

    /// <summary>The norms of a solution's error, and those of the exact solution. Collective.</summary>
    public static (Norms Error, Norms Exact) Against(
        Communicator world,
        Problem problem,
        Vec displacement,
        Vec pressure,
        double time
    )
    {
        ExactSolution exact = problem.Model.Exact!;
        Formula[] fields = [exact.Pressure, .. exact.Displacement];
        Formula[] formulas =
        [
            .. fields,
            .. fields.SelectMany(field =>
                Expr.Axes[..problem.Mesh.Dimension]
                    .Select(axis => new Formula(field.Value.Derivative(axis), field.Key + "'s gradient"))
            ),
        ];
        return new Integrals(problem, 2 * problem.Discretization.DisplacementOrder + 2, formulas, time).Over(
            world,
            displacement,
            pressure
        );
    }

    /// <summary>Each norm divided by the reference's; unchanged where that is zero.</summary>
    public Norms RelativeTo(Norms reference)
    {
        static double Ratio(double a, double b) => b > 0 ? a / b : a;
        return new(
            Ratio(PressureL2, reference.PressureL2),
            Ratio(PressureH1, reference.PressureH1),
            Ratio(DisplacementL2, reference.DisplacementL2),
            Ratio(DisplacementEnergy, reference.DisplacementEnergy)
        );
    }

    // The formulas list p, u, ∇p and ∇u.
    private sealed class Integrals(Problem problem, int degree, Formula[] formulas, double time)
    {
        private readonly int _d = problem.Mesh.Dimension;
        private readonly FieldBatch _u = new(problem.Displacement, problem.Geometry),
            _p = new(problem.Pressure, problem.Geometry);
        private readonly double[] _volume = new double[Evaluator.Batch],
            _lambda = new double[Evaluator.Batch],
            _shear = new double[Evaluator.Batch];
        private readonly double[] _sums = new double[8],
            _row = new double[Evaluator.Batch],
            _weighted = new double[Evaluator.Batch];
        private Evaluator _exact = null!;
        private int _count;

        public (Norms Difference, Norms Exact) Over(Communicator world, Vec displacement, Vec pressure)
        {
            world.Together(() => Integrate(displacement, pressure));
            world.Reduce(_sums, Reduction.Sum);
            double[] roots = Array.ConvertAll(_sums, Math.Sqrt);
            return (new(roots[0], roots[1], roots[2], roots[3]), new(roots[4], roots[5], roots[6], roots[7]));
        }

        private void Integrate(Vec displacement, Vec pressure)
        {
            var rule = Quadrature.Of(_d, degree);
            Basis basis = problem.Displacement.Basis;
            var points = new QuadraturePoints(problem.Mesh, problem.Mesh.Cells, problem.Mesh.OwnedCells(), rule);
            (_exact = new Evaluator(formulas, points)).SetTime(time);
            double[][] shapes = Array.ConvertAll(rule.Points, basis.Values),
                slopes = Array.ConvertAll(rule.Points, basis.Derivatives);
            double[] linear = problem.Pressure.Basis.Derivatives(rule.Points[0]);
            for (int block = 0; block < points.BlockCount; block++)
            {
                ReadOnlySpan<int> cells = points.Block(block);
                for (_count = 0; _count < cells.Length; _count++)
                {
                    double volume = _volume[_count] = problem.Geometry.Volumes[cells[_count]];
                    (_lambda[_count], _shear[_count]) = (
                        volume * problem.Materials.Lambda[cells[_count]],
                        volume * problem.Materials.Shear[cells[_count]]
                    );
                }
                _u.Gather(displacement.Local, cells);
                _p.Gather(pressure.Local, cells);
                _p.Differentiate(linear);
                for (int q = 0; q < rule.Count; q++)
                {
                    _p.Interpolate(rule.Points[q]);
                    _u.Interpolate(shapes[q]);
                    if (q == 0 || basis.Order > 1)
                    {
                        _u.Differentiate(slopes[q]);
                    }
                    _exact.Run(points.Start(block, q));
                    Add(rule.Weights[q], 1, _sums);
                    if (formulas.Length > 0)
                    {
                        Add(rule.Weights[q], 0, _sums.AsSpan(4));
                    }
                }
            }
        }

        // Adds the squares of the exact solution, if any, minus a share of the computed one.
        private void Add(double weight, double share, Span<double> sums)
        {
            double Squares(double[] measure, params ReadOnlySpan<int> terms)
            {
                Span<double> row = _row.AsSpan(0, _count);
                row.Clear();
                foreach (int k in terms)
                {
                    (int field, int axis) = k <= _d ? (k, -1) : Math.DivRem(k - _d - 1, _d);
                    (FieldBatch batch, int component) = field == 0 ? (_p, 0) : (_u, field - 1);
                    Rows.Add(
                        share == 0 ? [] : row,
                        -share,
                        axis < 0 ? batch.Value(component) : batch.Derivative(component, axis)
                    );
                    Rows.Add(formulas.Length == 0 ? [] : row, 1, formulas.Length == 0 ? [] : _exact[k]);
                }
                Array.Clear(_weighted);
                Rows.AddProduct(_weighted.AsSpan(0, _count), measure, row);
                return weight * Rows.Dot(row, _weighted);
            }
            int Gradient(int i, int j) => (i + 2) * _d + 1 + j;
            sums[0] += Squares(_volume, 0);
            sums[3] += Squares(_lambda, ((ReadOnlySpan<int>)[Gradient(0, 0), Gradient(1, 1), Gradient(2, 2)])[.._d]);
            for (int i = 0; i < _d; i++)
            {
                sums[1] += Squares(_volume, _d + 1 + i);
                sums[2] += Squares(_volume, 1 + i);
                sums[3] += 2 * Squares(_shear, Gradient(i, i));
                for (int j = 0; j < i; j++)
                {
                    sums[3] += Squares(_shear, Gradient(i, j), Gradient(j, i));
                }
            }
        }
    }
}
