using PoroHpc.Fem;
using PoroHpc.Measures;
using PoroHpc.Models;
using PoroHpc.Physics;
using PoroHpc.Stepping;

namespace PoroHpc.Reports;

/// <summary>A quantity's value at a vertex, as seen from one of the cells around it.</summary>
internal delegate double CornerValue(int cell, int vertex);

/// <summary>A scalar field that the report can show. To show another, add it to <see cref="Of"/>.</summary>
/// <param name="Name">Components are named after their whole, as in displacementX.</param>
/// <param name="MayBeLog">Whether it gets a logarithmic scale if it spans decades.</param>
internal sealed record Quantity(string Name, CornerValue At, bool MayBeLog = false)
{
    /// <summary>The name without its component.</summary>
    public static string FamilyOf(string name) => name.Contains('.') ? name : name.TrimEnd('X', 'Y', 'Z');

    /// <summary>Whether it is a network's pressure, or their mean.</summary>
    public static bool IsPorePressure(string name) => name.Split('.')[0] == "pressure";

    public static bool IsStress(string name) => FamilyOf(name) is "effectiveStress" or "totalStress";

    /// <summary>The quantities of a state whose stress has been recovered. The first leads the report. Collective.</summary>
    public static List<Quantity> Of(Snapshot state, NodalStress stress)
    {
        Problem problem = state.Problem;
        int d = problem.Mesh.Dimension;
        List<Quantity> all = [];
        if (state.SettledPressure is { } settled)
        {
            all.Add(
                new("excessPressure", (_, vertex) =>
                    problem.Pores.MeanAt(state.Pressure.Local, vertex) - problem.Pores.MeanAt(settled.Local, vertex)
                )
            );
        }
        all.Add(new("pressure", (_, vertex) => problem.Pores.MeanAt(state.Pressure.Local, vertex)));
        all.AddRange(
            NamedScalars
                .Names(problem.Model)
                .Select((name, field) => new Quantity(name, (_, vertex) => NamedScalars.At(state, field, vertex)))
        );
        int NodeOf(int cell, int vertex) =>
            problem.Displacement.NodesOf(cell)[problem.Mesh.Corners(cell).IndexOf(vertex)];
        foreach (int axis in Enumerable.Range(0, d))
        {
            all.Add(
                new("displacement" + "XYZ"[axis], (cell, vertex) =>
                    state.Displacement.Local[NodeOf(cell, vertex) * d + axis]
                )
            );
        }
        all.AddRange(Components("effectiveStress", d, (cell, vertex) => stress.EffectiveInCell(state, cell, vertex)));
        all.AddRange(Components("totalStress", d, (cell, vertex) => stress.TotalInCell(state, cell, vertex)));
        foreach ((int network, PermeabilityField field) in state.Permeabilities().Index())
        {
            double[] factors = field.Factors;
            Medium fluid = problem.Materials.Fluids[network];
            string suffix = problem.Model.Networks is [] ? "" : "." + problem.Model.Networks[network];
            all.Add(new("permeabilityFactor" + suffix, (cell, _) => factors[cell], MayBeLog: true));
            all.Add(
                new(
                    (fluid.IsIsotropic ? "permeability" : "meanPermeability") + suffix,
                    (cell, _) => factors[cell] * fluid.PermeabilityTensor(cell).Trace / d,
                    MayBeLog: true
                )
            );
        }
        return all;
    }

    private static IEnumerable<Quantity> Components(string name, int dimension, Func<int, int, Tensor> tensor) =>
        Tensor
            .ComponentNames[..Probes.StressCount(dimension)]
            .Select(axes => new Quantity(name + axes, (cell, vertex) =>
                tensor(cell, vertex)[axes[0] - 'X', axes[1] - 'X']
            ));
}
