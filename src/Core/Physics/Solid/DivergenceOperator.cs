using System.Runtime.CompilerServices;
using PoroHpc.Fem;
using PoroHpc.Meshes;
using PoroHpc.Models;

namespace PoroHpc.Physics;

/// <summary>d(u, q) = ∫ α q div u, for Biot's coefficient α.</summary>
internal readonly struct DivergenceForm(double alpha) : IBilinearForm
{
    [MethodImpl(Kernel.Inline)]
    public double Integrand(in ShapeFunction u, in ShapeFunction q, double dV) => alpha * q.Value * Kinematics.Div(u) * dV;
}

/// <summary>D, the matrix of <see cref="DivergenceForm"/>: a row for each pressure and a column for each displacement unknown.</summary>
internal static class DivergenceOperator
{
    /// <param name="fluids">Each vertex gets a row for each of these.</param>
    public static (MatPattern Pattern, Scratch Values) Assemble(Problem problem, Medium[] fluids)
    {
        Space displacement = problem.Displacement;
        var assembler = new Assembler(
            problem.Geometry,
            trial: displacement,
            test: problem.Scalars,
            degree: displacement.Basis.Order
        );
        MatPattern ofOne = assembler.Pattern;
        Scratch Of(Medium fluid)
        {
            CellCoefficient alpha = fluid.Biot;
            var own = new Scratch(ofOne.ValueCount);
            if (displacement.Basis.Order > 1 || problem.Model.IsAxisymmetric)
            {
                assembler.Add(cell => new DivergenceForm(alpha[cell]), own.Values);
            }
            else if (problem.Mesh.Dimension == 2)
            {
                AddLinearCells<Plane>(problem, alpha, own.Values);
            }
            else
            {
                AddLinearCells<Solid>(problem, alpha, own.Values);
            }
            return own;
        }
        if (fluids.Length == 1)
        {
            return (ofOne, Of(fluids[0]));
        }
        MatPattern pattern = RepeatRows(ofOne, fluids.Length);
        var values = new Scratch(pattern.ValueCount);
        int d = displacement.Components;
        for (int network = 0; network < fluids.Length; network++)
        {
            using Scratch own = Of(fluids[network]);
            for (int row = 0; row < ofOne.Rows; row++)
            {
                own.Values[(d * ofOne.RowStart[row])..(d * ofOne.RowStart[row + 1])]
                    .CopyTo(values.Values[(d * pattern.RowStart[row * fluids.Length + network])..]);
            }
        }
        return (pattern, values);
    }

    // A tuned kernel for linear displacements. Their gradients are constant, so every corner's row gets ∫ α N ∇N_b alike.
    [MethodImpl(Kernel.Hot)]
    private static void AddLinearCells<T>(Problem problem, CellCoefficient alpha, Span<double> values)
        where T : struct, IDimension
    {
        Graph couplings = problem.Scalars.Neighbours;
        ReadOnlySpan<double> coordinates = problem.Mesh.Vertices.Coordinates;
        double[] volumes = problem.Geometry.Volumes;
        for (int cell = 0; cell < volumes.Length; cell++)
        {
            ReadOnlySpan<int> corners = problem.Mesh.Corners(cell);
            var shape = new CellShape<T>(coordinates, corners);
            double weight = alpha[cell] * volumes[cell] / (T.Value + 1);
            foreach (int vertex in corners)
            {
                if (vertex >= couplings.Rows)
                {
                    continue;
                }
                var row = new MatrixRow(couplings, vertex, T.Value, values);
                Add(row.Block(corners[0]), weight * shape.Grad0);
                Add(row.Block(corners[1]), weight * shape.Grad1);
                Add(row.Block(corners[2]), weight * shape.Grad2);
                if (T.Value == 3)
                {
                    Add(row.Block(corners[3]), weight * shape.Grad3);
                }
            }
        }
    }

    [MethodImpl(Kernel.Inline)]
    private static void Add<T>(Span<double> block, Triple<T> entries)
        where T : struct, IDimension => (Triple<T>.At(block, 0) + entries).CopyTo(block);

    private static MatPattern RepeatRows(MatPattern pattern, int times)
    {
        int[] start = new int[pattern.Rows * times + 1];
        int[] columns = new int[checked(pattern.RowStart[^1] * times)];
        for (int row = 0; row < start.Length - 1; row++)
        {
            ReadOnlySpan<int> own = pattern.Columns.AsSpan(
                pattern.RowStart[row / times]..pattern.RowStart[row / times + 1]
            );
            own.CopyTo(columns.AsSpan(start[row]));
            start[row + 1] = start[row] + own.Length;
        }
        return pattern with { RowStart = start, Columns = columns };
    }
}
