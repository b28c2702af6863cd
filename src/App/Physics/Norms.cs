using System.Runtime.CompilerServices;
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
        new Integrals(problem, 2 * problem.Discretization.DisplacementOrder, [], 0).Over(world, displacement, pressure).Difference;

    /// <summary>The norms of a solution's error, and those of the exact solution. Collective.</summary>
    public static (Norms Error, Norms Exact) Against(Communicator world, Problem problem, Vec displacement, Vec pressure, double time)
    {
        ExactSolution exact = problem.Model.Exact!;
        Formula[] fields = [exact.Pressure, .. exact.Displacement];
        Formula[] formulas = [.. fields, .. fields.SelectMany(field =>
            Expr.Axes[..problem.Mesh.Dimension].Select(axis => new Formula(field.Value.Derivative(axis), field.Key + "'s gradient")))];
        return new Integrals(problem, 2 * problem.Discretization.DisplacementOrder + 2, formulas, time).Over(world, displacement, pressure);
    }

    /// <summary>Each norm divided by the reference's; unchanged where that is zero.</summary>
    public Norms RelativeTo(Norms reference)
    {
        static double Ratio(double a, double b) => b > 0 ? a / b : a;
        return new(Ratio(PressureL2, reference.PressureL2), Ratio(PressureH1, reference.PressureH1),
            Ratio(DisplacementL2, reference.DisplacementL2), Ratio(DisplacementEnergy, reference.DisplacementEnergy));
    }

    // A sample of a solution lists p, u, ∇p and ∇u, as the formulas do.
    private sealed class Integrals(Problem problem, int degree, Formula[] formulas, double time)
    {
        private readonly double[] _sums = new double[8];

        public (Norms Difference, Norms Exact) Over(Communicator world, Vec displacement, Vec pressure)
        {
            Action<Vec, Vec> integrate = problem.Mesh.Dimension == 2 ? Integrate<Plane> : Integrate<Solid>;
            world.Together(() => integrate(displacement, pressure));
            world.Reduce(_sums, Reduction.Sum);
            double[] roots = Array.ConvertAll(_sums, Math.Sqrt);
            return (new(roots[0], roots[1], roots[2], roots[3]), new(roots[4], roots[5], roots[6], roots[7]));
        }

        [MethodImpl(Kernel.Hot)]
        private void Integrate<T>(Vec displacement, Vec pressure) where T : struct, IDimension
        {
            int d = T.Value, size = (d + 1) * (d + 1);
            var rule = Quadrature.Of(d, degree);
            Space space = problem.Displacement;
            var points = new QuadraturePoints(problem.Mesh, problem.Mesh.Cells, problem.Mesh.OwnedCells(), rule);
            var evaluator = new Evaluator(formulas, points);
            evaluator.SetTime(time);
            double[][] shapes = Array.ConvertAll(rule.Points, space.Basis.Values), slopes = Array.ConvertAll(rule.Points, space.Basis.Derivatives);
            double[] exact = new double[rule.Count * formulas.Length * Evaluator.Batch];
            ReadOnlySpan<double> u = displacement.Local, p = pressure.Local;
            Span<double> gradients = stackalloc double[12], sample = stackalloc double[size], other = stackalloc double[size];
            for (int block = 0; block < points.BlockCount; block++)
            {
                for (int k = 0; k < rule.Count * formulas.Length; k++)
                {
                    if (k % size == 0)
                    {
                        evaluator.Run(points.Start(block, k / size));
                    }
                    evaluator[k % size].CopyTo(exact.AsSpan(k * Evaluator.Batch));
                }
                ReadOnlySpan<int> cells = points.Block(block);
                for (int n = 0; n < cells.Length; n++)
                {
                    int cell = cells[n];
                    problem.Geometry.Gradients(cell, d, gradients);
                    problem.Pressure.Gradient(p, cell, gradients, [], sample[(d + 1)..]);
                    for (int q = 0; q < rule.Count; q++)
                    {
                        problem.Pressure.Interpolate(p, cell, rule.Points[q], sample);
                        space.Interpolate(u, cell, shapes[q], sample[1..]);
                        if (q == 0 || space.Basis.Order > 1)
                        {
                            space.Gradient(u, cell, gradients, slopes[q], sample[(2 * d + 1)..]);
                        }
                        double weight = rule.Weights[q] * problem.Geometry.Volumes[cell];
                        if (formulas.Length == 0)
                        {
                            Add<T>(sample, cell, weight, 0);
                            continue;
                        }
                        for (int k = 0; k < size; k++)
                        {
                            other[k] = exact[(q * size + k) * Evaluator.Batch + n];
                        }
                        Add<T>(other, cell, weight, 4);
                        for (int k = 0; k < size; k++)
                        {
                            other[k] -= sample[k];
                        }
                        Add<T>(other, cell, weight, 0);
                    }
                }
            }
        }

        [MethodImpl(Kernel.Inline)]
        private void Add<T>(ReadOnlySpan<double> sample, int cell, double weight, int first) where T : struct, IDimension
        {
            int d = T.Value;
            ReadOnlySpan<double> gradient = sample.Slice(2 * d + 1, d * d);
            double slope = 0, length = 0, trace = 0, shear = 0;
            for (int i = 0; i < T.Value; i++)
            {
                length += sample[1 + i] * sample[1 + i];
                slope += sample[d + 1 + i] * sample[d + 1 + i];
                trace += gradient[i * d + i];
                for (int j = 0; j < T.Value; j++)
                {
                    double doubled = gradient[i * d + j] + gradient[j * d + i];
                    shear += doubled * doubled;
                }
            }
            Span<double> sums = _sums.AsSpan(first, 4);
            sums[0] += weight * sample[0] * sample[0];
            sums[1] += weight * slope;
            sums[2] += weight * length;
            sums[3] += weight * (problem.Materials.Shear[cell] * shear / 2 + problem.Materials.Lambda[cell] * trace * trace);
        }
    }
}
