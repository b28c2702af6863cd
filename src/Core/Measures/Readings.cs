using PoroHpc.Models;
using PoroHpc.Stepping;

namespace PoroHpc.Measures;

/// <summary>The numbers that follow a run from step to step: one row of history.csv. Every method is collective.</summary>
internal sealed class Readings
{
    public const string MassBalance = "massBalance";

    /// <summary>The columns before those of the probes.</summary>
    public static readonly string[] Leading =
    [
        "step",
        "time",
        "stepSize",
        "iterations",
        "elasticityIterations",
        "pressureIterations",
        "coupledIterations",
    ];

    private IterationCounts _before;

    public Readings(Communicator world, Problem problem, Probe[] probes)
    {
        Probes = new Probes(world, problem, probes);
        Names = NamesOf(probes, problem);
        Values = new double[Names.Length];
    }

    public Probes Probes { get; }

    public string[] Names { get; }

    /// <summary>As of the last <see cref="Update"/>, and the same on all ranks.</summary>
    public double[] Values { get; }

    /// <param name="counts">The iterations so far.</param>
    public void Update(Snapshot state, IterationCounts counts)
    {
        Probes.Sample(state);
        Model model = state.Problem.Model;
        int boundaries = state.Problem.Surfaces.Names.Length;
        int inlets = boundaries + (Leaks.AreInMaterials(model) ? 1 : 0);
        Finite.Require(state.Forces, "the force on a boundary", state.Time);
        Finite.Require(state.Inflows, "the flow through a boundary", state.Time);
        Finite.Require(state.HeatInflows, "the heat flow through a boundary", state.Time);
        Span<double> row = Values;
        Append(ref row, [state.Step, state.Time, state.StepSize]);
        Append(ref row, [counts.Nonlinear - _before.Nonlinear, counts.Elasticity.Iterations - _before.Elasticity.Iterations]);
        Append(ref row, [counts.Pressure.Iterations - _before.Pressure.Iterations, counts.Coupled - _before.Coupled]);
        Append(ref row, Probes.Values);
        Append(ref row, state.TotalInflows[..boundaries]);
        Append(ref row, state.Forces);
        Append(ref row, [state.MassBalance]);
        Append(ref row, Probes.Stresses);
        Append(ref row, state.TotalInflows[boundaries..inlets]);
        Append(ref row, Probes.Scalars);
        Append(ref row, state.Inflows[..(inlets * model.Networks.Length)]);
        if (model.Heat is not null)
        {
            Append(ref row, state.HeatInflows);
            Append(ref row, [state.HeatBalance]);
        }
        _before = counts;
    }

    private static string[] NamesOf(Probe[] probes, Problem problem)
    {
        string[] boundaries = problem.Surfaces.Names;
        int dimension = problem.Mesh.Dimension;
        IEnumerable<string> OfProbes(string[] names) =>
            probes.SelectMany(probe => names.Select(name => $"{probe.Name}.{name}"));
        Model model = problem.Model;
        string[] leaks = Leaks.AreInMaterials(model) ? ["volumeLeak"] : [];
        IEnumerable<string> Vector(string name) => "XYZ"[..dimension].Select(axis => name + axis);
        return
        [
            .. Leading,
            .. OfProbes(Probes.ValueNames(dimension)),
            .. boundaries.Select(name => name + ".inflow"),
            .. boundaries.SelectMany(name => Vector(name + ".force")),
            MassBalance,
            .. OfProbes(Probes.StressNames(dimension)),
            .. leaks.Select(name => name + ".inflow"),
            .. OfProbes(NamedScalars.Names(model)),
            .. boundaries
                .Concat(leaks)
                .SelectMany(name => model.Networks.Select(network => $"{name}.inflow.{network}")),
            .. model.Heat is null ? [] : boundaries.Select(name => name + ".heatFlow").Append("heatBalance"),
        ];
    }

    private static void Append(ref Span<double> rest, scoped ReadOnlySpan<double> values)
    {
        values.CopyTo(rest);
        rest = rest[values.Length..];
    }
}
