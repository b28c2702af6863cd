using PoroHpc.Models;

namespace PoroHpc.Physics;

/// <summary>The data of the problem at one time. Mechanical loads and prescribed values count from the reference state.</summary>
internal sealed class LoadVectors
{
    /// <summary>Collective.</summary>
    public LoadVectors(Job job, Problem problem)
    {
        Prescribed = Fields.Create(job, problem);
        Force = job.Own(Prescribed.Displacement.Similar());
        Supply = job.Own(Prescribed.Pressure.Similar());
        PlateForces = new double[problem.Supports.Plates.Length];
        BoundaryForces = new double[problem.Surfaces.Names.Length * problem.Mesh.Dimension];
        BoundaryInflows = new double[(problem.Surfaces.Names.Length + 1) * problem.Model.FluidCount];
        Heat = problem.Model.Heat is null ? null : new HeatLoads(job, problem);
    }

    public double Time { get; set; }

    /// <summary>f, without the weight, which never changes.</summary>
    public Vec Force { get; }

    /// <summary>g: the fluid that sources, wells, inflow conditions and leaks bring, per time.</summary>
    public Vec Supply { get; }

    /// <summary>The values of the Dirichlet conditions, ghosts included. The other entries mean nothing.</summary>
    public Fields Prescribed { get; }

    public double[] PlateForces { get; }

    /// <summary>This rank's part of the whole load that is applied to each named boundary, name by name.</summary>
    public double[] BoundaryForces { get; }

    /// <summary>This rank's part of each network's inflow that is applied to each named boundary, and then to all leaking materials.</summary>
    public double[] BoundaryInflows { get; }

    /// <summary>Null in a model without heat.</summary>
    public HeatLoads? Heat { get; }
}
