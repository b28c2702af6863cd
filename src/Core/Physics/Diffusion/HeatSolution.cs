namespace PoroHpc.Physics;

/// <summary>The heat equation's part of a step's solution.</summary>
internal sealed class HeatSolution(BiotSystem system)
{
    /// <summary>θ, with current ghosts.</summary>
    public Vec Temperature { get; } = system.Heat!.NewField();

    /// <summary>The fluid that the step's warming drives out of each vertex's pores, in each network.</summary>
    public Vec Expansion { get; } = system.NewPressure();

    /// <summary>The heat that enters per time, at each owned vertex whose temperature is prescribed.</summary>
    public double[] Inflows { get; } = new double[system.Problem.Mesh.OwnedVertices];
}
