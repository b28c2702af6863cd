using System.Runtime.CompilerServices;

namespace PoroHpc.Physics;

/// <summary>Tells when something that was made for the permeability of one moment is out of date. Nothing here communicates.</summary>
internal sealed class MobilityDrift(Permeabilities permeability)
{
    // For each network, the mobilities of its varying cells.
    private readonly double[][] _remembered = Array.ConvertAll(permeability.OfNetworks, field =>
        new double[field.VaryingCells.Length]
    );

    public void Remember()
    {
        for (int network = 0; network < _remembered.Length; network++)
        {
            PermeabilityField field = permeability.OfNetworks[network];
            for (int n = 0; n < field.VaryingCells.Length; n++)
            {
                _remembered[network][n] = field.Mobilities[field.VaryingCells[n]];
            }
        }
    }

    /// <summary>The largest factor between a local cell's mobility and the remembered one.</summary>
    [MethodImpl(Kernel.Hot)]
    public double Factor()
    {
        double factor = 1;
        for (int network = 0; network < _remembered.Length; network++)
        {
            int[] cells = permeability.OfNetworks[network].VaryingCells;
            double[] now = permeability.OfNetworks[network].Mobilities;
            double[] then = _remembered[network];
            for (int n = 0; n < cells.Length; n++)
            {
                (double low, double high) = (double.MinNative(now[cells[n]], then[n]), double.MaxNative(now[cells[n]], then[n]));
                factor = high > factor * low ? high / low : factor;
            }
        }
        return factor;
    }
}
