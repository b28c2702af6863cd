using PoroHpc.Measures;
using PoroHpc.Physics;
using PoroHpc.Stepping;

namespace PoroHpc.Adaptivity;

/// <summary>Follows one run from step to step, and keeps its watched columns. Every method is collective.</summary>
internal sealed class Observer
{
    private readonly Simulation _simulation;
    private readonly int[] _watched;
    private readonly EdgeErrors? _edgeErrors;
    private readonly List<double> _times = [];
    private readonly List<double[]> _rows = [];

    /// <summary>It must precede the first use of the simulation's stages, since its vectors outlast those.</summary>
    public Observer(Simulation simulation, PassRun run)
    {
        _simulation = simulation;
        _watched = run.Watched;
        _edgeErrors = run.Focus is { } focus ? simulation.Job.Own(new EdgeErrors(simulation, focus)) : null;
    }

    /// <summary>Takes note of the simulation's present state.</summary>
    public void Record()
    {
        _times.Add(_simulation.Time);
        _rows.Add(Array.ConvertAll(_watched, column => _simulation.Readings.Values[column]));
        _edgeErrors?.Record(_simulation.Present);
        if (_simulation.Stages.IsAtChange && !_simulation.IsFinished)
        {
            EndStage();
        }
    }

    /// <summary>Takes the rows before a checkpoint.</summary>
    /// <param name="columnNamed">Gives a column of history.csv.</param>
    public void Restore(Func<string, double[]> columnNamed)
    {
        double[][] columns = Array.ConvertAll(_watched, column => columnNamed(_simulation.Readings.Names[column]));
        _times.AddRange(columnNamed("time"));
        _rows.AddRange(_times.Select((_, row) => Array.ConvertAll(columns, values => values[row])));
    }

    /// <summary>The run once it has ended, and the errors of its edges if it has a focus.</summary>
    public (RunRecord Record, double[]? EdgeErrors) Conclude(Func<double> seconds)
    {
        EndStage();
        (Communicator world, Integrator integrator) = (_simulation.Job.World, _simulation.Stages.Integrator);
        long unknowns = MeshSize.Of(world, _simulation.FirstStage).Unknowns;
        bool missesData = world.Any(integrator.State.MissesData);
        return (new RunRecord(unknowns, world.Reduce(seconds(), Reduction.Max), Trace(), integrator.Extents(), missesData), _edgeErrors?.Conclude());
    }

    private void EndStage() =>
        _edgeErrors?.AddStage(new Yardstick(Array.ConvertAll(_watched, column => _simulation.Readings.Columns[column]), _simulation.Setup, Trace()), _rows[^1]);

    private Trace Trace()
    {
        MeshSize size = MeshSize.Of(_simulation.Job.World, _simulation.FirstStage);
        FieldSizes fields = _simulation.Stages.Integrator.Extents();
        double SizeOf(HistoryColumn column) =>
            (column.IsNorm ? Math.Sqrt(size.Volume) : 1)
            * column.Reading switch
            {
                Reading.Pressure or Reading.PressureNorm => column.Component >= 0 && fields.Networks is { } each ? each[column.Component] : fields.Pressure,
                Reading.Displacement or Reading.DisplacementNorm => fields.Displacement,
                Reading.Temperature or Reading.TemperatureNorm => fields.Temperature,
                _ => 0,
            };
        return new Trace(
            [.. _times],
            [.. _watched.Select((_, c) => _rows.Select(row => row[c]).ToArray())],
            Array.ConvertAll(_watched, column => SizeOf(_simulation.Readings.Columns[column]))
        );
    }
}
