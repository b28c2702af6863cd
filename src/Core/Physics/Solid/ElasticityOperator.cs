using System.Runtime.CompilerServices;
using PoroHpc.Fem;
using PoroHpc.Meshes;
using PoroHpc.Models;

namespace PoroHpc.Physics;

/// <summary>a(u, v) = ∫ σ'(ε(u)) : ε(v), for the effective stress σ' and the strain ε.</summary>
internal readonly struct ElasticityForm(CellMaterials materials, int cell) : IBilinearForm
{
    public double Integrand(in ShapeFunction u, in ShapeFunction v, double dV) =>
        Tensor.DoubleDot(materials.Tangent(cell, Kinematics.Strain(u)), Kinematics.Strain(v)) * dV;
}

/// <summary>
/// A, the matrix of <see cref="ElasticityForm"/>. For isotropic skeletons without a hoop strain, a tuned kernel finds all d × d
/// entries for a test node a and a trial node b at once: their block is λ G + μ Gᵀ + μ tr(G) I, where G = ∫ ∇N_a ⊗ ∇N_b.
/// </summary>
internal static class ElasticityOperator
{
    /// <summary>The values of A, beds included, on the displacement space's pattern.</summary>
    public static Scratch Assemble(Problem problem)
    {
        var values = new Scratch(problem.Displacement.Pattern.ValueCount);
        Action<Problem, Span<double>> addCells =
            problem.Model.IsAxisymmetric || !problem.Materials.IsIsotropic ? AddForm
            : problem.Mesh.Dimension == 2 ? AddCells<Plane>
            : AddCells<Solid>;
        addCells(problem, values.Values);
        foreach (IBed bed in problem.Beds)
        {
            bed.AddMatrix(values.Values);
        }
        return values;
    }

    private static void AddForm(Problem problem, Span<double> values)
    {
        Space space = problem.Displacement;
        new Assembler(problem.Geometry, space, space, degree: 2 * space.Basis.Order - 1).Add(
            cell => new ElasticityForm(problem.Materials, cell),
            values
        );
    }

    // A is symmetric, so the cells give only its upper triangle. Ghosts are numbered last, so their columns are part of that.
    [MethodImpl(Kernel.Hot)]
    private static void AddCells<T>(Problem problem, Span<double> values)
        where T : struct, IDimension
    {
        Space space = problem.Displacement;
        Graph couplings = space.Neighbours;
        var rule = Quadrature.Of(T.Value, degree: 2 * (space.Basis.Order - 1));
        var cellValues = new CellValues(space, problem.Geometry, rule);
        for (int cell = 0; cell < problem.Mesh.CellCount; cell++)
        {
            cellValues.MoveToCell(cell);
            (double lambda, double mu) = (problem.Materials.Lambda[cell], problem.Materials.Shear[cell]);
            ReadOnlySpan<int> nodes = space.NodesOf(cell);
            for (int a = 0; a < nodes.Length; a++)
            {
                if (nodes[a] >= couplings.Rows)
                {
                    continue;
                }
                var row = new MatrixRow(couplings, nodes[a], T.Value * T.Value, values);
                for (int b = 0; b < nodes.Length; b++)
                {
                    if (nodes[b] >= nodes[a])
                    {
                        AddBlock<T>(row.Block(nodes[b]), lambda, mu, GradientProduct(cellValues, a, b));
                    }
                }
            }
        }
        MirrorUpperTriangle<T>(couplings, values);
    }

    // Rows are sorted, so going through them in order meets the entries below each diagonal from left to right.
    [MethodImpl(Kernel.Hot)]
    private static void MirrorUpperTriangle<T>(Graph couplings, Span<double> values)
        where T : struct, IDimension
    {
        int d = T.Value;
        int owned = couplings.Rows;
        int[] nextBelow = couplings.Start[..^1];
        for (int row = 0; row < owned; row++)
        {
            // The rows before have filled all that lies below it.
            int diagonal = nextBelow[row];
            for (int k = diagonal + 1; k < couplings.Start[row + 1] && couplings.Items[k] < owned; k++)
            {
                ReadOnlySpan<double> upper = values.Slice(k * d * d, d * d);
                Span<double> lower = values.Slice(nextBelow[couplings.Items[k]]++ * d * d, d * d);
                for (int i = 0; i < d; i++)
                {
                    for (int j = 0; j < d; j++)
                    {
                        lower[i * d + j] = upper[j * d + i];
                    }
                }
            }
        }
    }

    [MethodImpl(Kernel.Inline)]
    private static Tensor GradientProduct(CellValues cell, int a, int b)
    {
        Tensor sum = default;
        for (int point = 0; point < cell.PointCount; point++)
        {
            cell.MoveToPoint(point);
            sum += Tensor.Outer(cell.dV * cell.GradN(a), cell.GradN(b));
        }
        return sum;
    }

    // The block is stored column by column.
    [MethodImpl(Kernel.Inline)]
    private static void AddBlock<T>(Span<double> block, double lambda, double mu, Tensor g)
        where T : struct, IDimension
    {
        int d = T.Value;
        double diagonal = mu * g.Trace;
        block[0] += (lambda + mu) * g.X.X + diagonal;
        block[1] += lambda * g.Y.X + mu * g.X.Y;
        block[d] += lambda * g.X.Y + mu * g.Y.X;
        block[d + 1] += (lambda + mu) * g.Y.Y + diagonal;
        if (d == 3)
        {
            block[2] += lambda * g.Z.X + mu * g.X.Z;
            block[d + 2] += lambda * g.Z.Y + mu * g.Y.Z;
            block[2 * d] += lambda * g.X.Z + mu * g.Z.X;
            block[2 * d + 1] += lambda * g.Y.Z + mu * g.Z.Y;
            block[2 * d + 2] += (lambda + mu) * g.Z.Z + diagonal;
        }
    }
}
