namespace PoroHpc;

/// <summary>What a program's own permeability law sees, at the centroid of a cell.</summary>
public readonly struct PermeabilityInput
{
    internal PermeabilityInput(double dilatation, double pressure) => (Dilatation, Pressure) = (dilatation, pressure);

    /// <summary>The volumetric strain div u, which formulas call <c>strain</c>. It is negative in compression.</summary>
    public double Dilatation { get; }

    /// <summary>The pore pressure. With networks, it is that of the network whose permeability is asked for.</summary>
    public double Pressure { get; }
}
