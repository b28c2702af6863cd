using System.Text.Json.Serialization;

namespace PoroHpc.Stepping;

/// <summary>All numbers that a run carries from step to step, apart from its fields. Checkpoints store them by their names.</summary>
internal sealed class RunState
{
    public Progress Progress { get; set; } = new();

    public AdaptiveState Adaptive { get; set; }

    public OscillationState Oscillation { get; set; }

    public BalanceState Balance { get; set; } = new();

    /// <summary>Null in a model without heat.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public HeatState? Heat { get; set; }

    public ErrorState SplittingError { get; set; } = new();

    public ErrorState TimeError { get; set; } = new();

    /// <summary>Whether a fixed step has passed over something in the data.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool MissesData { get; set; }

    /// <summary>How far a stress that the case states was from equilibrium, as a fraction of its size.</summary>
    public double? InitialImbalance { get; set; }

    /// <summary>The cells that are present and the changes so far, in words. Null while the model is whole and has not changed.</summary>
    public string? Stage { get; set; }
}
