using PoroHpc.Models;

namespace PoroHpc.Physics;

/// <summary>The temperature at the local vertices, and its change ΔT from the initial one.</summary>
internal sealed class Temperatures(Problem problem)
{
    public double[] Total { get; } = new double[problem.Scalars.Numbering.Count];

    public double[] Change { get; } = new double[problem.Scalars.Numbering.Count];

    /// <param name="change">With current ghosts, as the initial temperature has. Empty for none.</param>
    public void Set(Vec initial, ReadOnlySpan<double> change)
    {
        Array.Clear(Change);
        change.CopyTo(Change);
        initial.Local.CopyTo(Total);
        Rows.Add(Total, 1, Change);
    }

    /// <summary>3Kβ ΔT at a point of a cell: the pressure that the warming adds to the skeleton's stress.</summary>
    public double StressAt(int cell, double[] barycentric) => problem.ThermalStressAt(Change, cell, barycentric);
}
