using PoroHpc.Elements;

namespace PoroHpc.Physics;

/// <summary>D, the matrix of <see cref="DivergenceForm"/>: a row for each pressure and a column for each displacement unknown.</summary>
internal static class DivergenceOperator
{
    /// <param name="fluids">Each vertex gets a row for each of these.</param>
    public static (MatPattern Pattern, Scratch Values) Assemble(Problem problem, PoreFluid[] fluids)
    {
        Space displacement = problem.Displacement;
        var assembler = new Assembler(
            problem.Geometry,
            trial: displacement,
            test: problem.Scalars,
            degree: displacement.Basis.Order
        );
        MatPattern ofOne = assembler.Pattern;
        Scratch Of(PoreFluid fluid)
        {
            CellCoefficient alpha = fluid.Biot;
            var own = new Scratch(ofOne.ValueCount);
            assembler.Add(cell => new DivergenceForm(alpha[cell]), own.Values);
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
