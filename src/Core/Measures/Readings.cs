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

    private readonly Communicator _world;
    private IterationCounts _before;

    /// <param name="hasNorms">Whether the row ends with the fields' L2 norms, which take a pass over the cells.</param>
    public Readings(Communicator world, Problem problem, Probe[] probes, bool hasNorms)
    {
        _world = world;
        Probes = new Probes(world, problem, probes);
        Columns = [.. ColumnsOf(probes, problem), .. hasNorms ? NormsOf(problem.Model) : []];
        Names = Array.ConvertAll(Columns, column => column.Name);
        Values = new double[Names.Length];
    }

    public Probes Probes { get; }

    public HistoryColumn[] Columns { get; }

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
        if (!row.IsEmpty)
        {
            Append(ref row, MeasureNorms(state));
        }
        _before = counts;
    }

    private static HistoryColumn[] ColumnsOf(Probe[] probes, Problem problem)
    {
        (Model model, int d) = (problem.Model, problem.Mesh.Dimension);
        string[] boundaries = problem.Surfaces.Names;
        string[] inlets = Leaks.AreInMaterials(model) ? [.. boundaries, "volumeLeak"] : boundaries;
        static IEnumerable<HistoryColumn> At(IEnumerable<string> places, IEnumerable<HistoryColumn> columns) =>
            places.SelectMany((place, k) => columns.Select(column => column with { Name = $"{place}.{column.Name}", Place = k }));
        static IEnumerable<HistoryColumn> Each(IEnumerable<string> names, Reading reading) =>
            names.Select((name, component) => new HistoryColumn(name, reading, Component: component));
        IEnumerable<HistoryColumn> AtProbes(HistoryColumn[] columns) => At(probes.Select(probe => probe.Name), columns);
        (string[] values, string[] stresses, string[] scalars) = (Probes.ValueNames(d), Probes.StressNames(d), NamedScalars.Names(model));
        HistoryColumn[] inflows = [.. At(inlets, [new("inflow", Reading.Inflow)])];
        return
        [
            .. Each(Leading, Reading.Bookkeeping),
            .. AtProbes([new(values[0], Reading.Pressure), .. Each(values[1..], Reading.Displacement)]),
            .. inflows[..boundaries.Length],
            .. At(boundaries, Each("XYZ"[..d].Select(axis => "force" + axis), Reading.Force)),
            new(MassBalance, Reading.Bookkeeping),
            .. AtProbes([.. Each(stresses[..(2 * d)], Reading.EffectiveStress), .. Each(stresses[(2 * d)..], Reading.TotalStress)]),
            .. inflows[boundaries.Length..],
            .. AtProbes([.. Each(scalars[..model.Networks.Length], Reading.Pressure), .. Each(scalars[model.Networks.Length..], Reading.Temperature)]),
            .. At(inlets, Each(model.Networks.Select(network => "inflow." + network), Reading.Inflow)),
            .. model.Heat is null ? [] : At(boundaries, [new("heatFlow", Reading.HeatFlow)]).Append(new("heatBalance", Reading.Bookkeeping)),
        ];
    }

    private static HistoryColumn[] NormsOf(Model model) =>
        [
            new("pressureL2", Reading.PressureNorm),
            new("displacementL2", Reading.DisplacementNorm),
            .. model.Networks.Select((name, network) => new HistoryColumn("pressureL2." + name, Reading.PressureNorm, Component: network)),
            .. model.Heat is null ? [] : (HistoryColumn[])[new("temperatureL2", Reading.TemperatureNorm)],
        ];

    private double[] MeasureNorms(Snapshot state)
    {
        Problem problem = state.Problem;
        double Of(MeasuredScalar scalar) => Norms.Of(_world, problem, null, scalar).PressureL2;
        var main = Norms.Of(_world, problem, state.Displacement, MeasuredScalar.MeanPressure(problem, state.Pressure));
        return
        [
            main.PressureL2,
            main.DisplacementL2,
            .. problem.Model.Networks.Select((_, network) => Of(MeasuredScalar.Pressure(problem, state.Pressure, network))),
            .. state.Temperature is { } temperature ? [Of(MeasuredScalar.Temperature(problem, temperature))] : (double[])[],
        ];
    }

    private static void Append(ref Span<double> rest, scoped ReadOnlySpan<double> values)
    {
        values.CopyTo(rest);
        rest = rest[values.Length..];
    }
}
