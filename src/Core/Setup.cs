using PoroHpc.Linear;
using PoroHpc.Measures;
using PoroHpc.Models;
using PoroHpc.Stepping;

namespace PoroHpc;

/// <summary>All that a <see cref="Simulation"/> needs besides its mesh.</summary>
/// <param name="OutputTimes">Ascending times that a step must end on.</param>
internal sealed record Setup(
    Model Model,
    Discretization Discretization,
    TimeSettings Time,
    SolverSettings Solver,
    double[] OutputTimes,
    Probe[] Probes
)
{
    /// <summary>Whether the fields' norms are among the readings of each step.</summary>
    public bool RecordsNorms { get; init; }

    /// <summary>Whether the error of its mesh is to be estimated.</summary>
    public bool IsJudged { get; init; }
}
