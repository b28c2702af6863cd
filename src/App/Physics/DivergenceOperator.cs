using PoroHpc.Elements;

namespace PoroHpc.Physics;

/// <summary>D, the matrix of <see cref="DivergenceForm"/>: a row for each pressure and a column for each displacement unknown.</summary>
internal static class DivergenceOperator
{
    public static (MatPattern Pattern, Scratch Values) Assemble(Problem problem)
    {
        CellCoefficient alpha = problem.Materials.Fluid.Biot;
        Space displacement = problem.Displacement;
        var assembler = new Assembler(
            problem.Geometry,
            trial: displacement,
            test: problem.Pressure,
            degree: displacement.Basis.Order
        );
        var values = new Scratch(assembler.Pattern.ValueCount);
        assembler.Add(cell => new DivergenceForm(alpha[cell]), values.Values);
        return (assembler.Pattern, values);
    }
}
