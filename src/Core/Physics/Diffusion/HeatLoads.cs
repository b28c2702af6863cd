using PoroHpc.Models;

namespace PoroHpc.Physics;

/// <summary>The data of the heat equation at one time.</summary>
internal sealed class HeatLoads(Job job, Problem problem)
{
    /// <summary>q: the heat that sources and fluxes bring, per time.</summary>
    public Vec Supply { get; } = job.Own(problem.Scalars.CreateVector());

    /// <summary>The prescribed changes of temperature, ghosts included, and zero elsewhere.</summary>
    public Vec Prescribed { get; } = job.Own(problem.Scalars.CreateVector());

    /// <summary>This rank's part of the flux that is applied to each named boundary.</summary>
    public double[] BoundaryInflows { get; } = new double[problem.Surfaces.Names.Length];

    /// <summary>∫ 3Kβ θ div v, once a step has found θ. Until then it is zero.</summary>
    public Vec Force { get; } = job.Own(problem.Displacement.CreateVector());
}
