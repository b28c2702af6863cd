namespace PoroHpc.Measures;

/// <summary>What a column of history.csv holds.</summary>
internal enum Reading
{
    /// <summary>A count or a balance, which says how the run went and is no result of the model.</summary>
    Bookkeeping,
    Pressure,
    Displacement,
    Temperature,
    EffectiveStress,
    TotalStress,
    Inflow,
    Force,
    HeatFlow,
    PressureNorm,
    DisplacementNorm,
    TemperatureNorm,
}

/// <summary>A column of history.csv.</summary>
/// <param name="Place">The index of its probe, or of its named boundary.</param>
/// <param name="Component">An axis, a component of a stress, or a network. It is <see cref="AllNetworks"/> for their mean or their sum.</param>
internal sealed record HistoryColumn(string Name, Reading Reading, int Place = 0, int Component = HistoryColumn.AllNetworks)
{
    public const int AllNetworks = -1;

    /// <summary>Whether it is a field's own value at a probe.</summary>
    public bool IsFieldAtProbe => Reading is Reading.Pressure or Reading.Displacement or Reading.Temperature;

    public bool IsStress => Reading is Reading.EffectiveStress or Reading.TotalStress;

    public bool IsNorm => Reading is Reading.PressureNorm or Reading.DisplacementNorm or Reading.TemperatureNorm;

    /// <summary>Whether both are of one field. The components of a vector or a stress are, and each network is a field of its own.</summary>
    public bool IsOfFieldOf(HistoryColumn other) =>
        Reading == other.Reading && (Component == other.Component || Reading is not (Reading.Pressure or Reading.PressureNorm or Reading.Inflow));
}
