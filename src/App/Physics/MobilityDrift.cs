using System.Runtime.CompilerServices;

namespace PoroHpc.Physics;

/// <summary>Tells when something that was made for the permeability of one moment is out of date. Nothing here communicates.</summary>
internal sealed class MobilityDrift(Permeabilities permeability)
{
    private const double MostDrift = 2;

    // For each network, the mobilities of its varying cells.
    private readonly double[][] _remembered = Array.ConvertAll(permeability.OfNetworks, field =>
        new double[field.VaryingCells.Length]
    );

    /// <summary>Whether two values differ more than twofold.</summary>
    [MethodImpl(Kernel.Inline)]
    public static bool IsFar(double a, double b) => (a > MostDrift * b) | (b > MostDrift * a);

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

    /// <summary>Whether the mobility of a local cell is far from the remembered one.</summary>
    [MethodImpl(Kernel.Hot)]
    public bool HasDrifted()
    {
        bool hasDrifted = false;
        for (int network = 0; network < _remembered.Length; network++)
        {
            int[] cells = permeability.OfNetworks[network].VaryingCells;
            double[] now = permeability.OfNetworks[network].Mobilities;
            double[] then = _remembered[network];
            for (int n = 0; n < cells.Length; n++)
            {
                hasDrifted |= IsFar(now[cells[n]], then[n]);
            }
        }
        return hasDrifted;
    }
}
