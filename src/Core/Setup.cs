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
);
