using PoroHpc.Formulas;
using PoroHpc.Models;

namespace PoroHpc.Physics;

/// <summary>The <see cref="PermeabilityField"/> of each network. Nothing here communicates.</summary>
internal sealed class Permeabilities
{
    private readonly SharedDilatations _dilatations;

    public Permeabilities(Problem problem, Prestress prestress)
    {
        _dilatations = new SharedDilatations(problem);
        OfNetworks =
        [
            .. Enumerable
                .Range(0, problem.Model.FluidCount)
                .Select(network => new PermeabilityField(problem, prestress, _dilatations, network)),
        ];
        Dependence = OfNetworks.Aggregate(Dependence.None, (all, network) => all | network.Dependence);
    }

    public PermeabilityField[] OfNetworks { get; }

    /// <summary>All that any of the laws and viscosities depends on.</summary>
    public Dependence Dependence { get; }

    /// <summary>Whether the factors stay the same throughout a run.</summary>
    public bool IsConstant => (Dependence & ~Dependence.Space) == 0;

    /// <summary>Whether the factors depend on the solution of a step. Its temperature is known beforehand.</summary>
    public bool IsNonlinear => (Dependence & (Dependence.Strain | Dependence.Pressure)) != 0;

    /// <summary>Whether that holds for any network: <see cref="PermeabilityField.Leaped"/>.</summary>
    public bool Leaped => Array.Exists(OfNetworks, network => network.Leaped);

    /// <summary>See <see cref="PermeabilityField.Update"/>.</summary>
    public void Update(
        double time,
        ReadOnlySpan<double> displacement,
        ReadOnlySpan<double> pressure,
        Temperatures? temperatures
    )
    {
        _dilatations.Forget();
        foreach (PermeabilityField network in OfNetworks)
        {
            network.Update(time, displacement, pressure, temperatures);
        }
    }
}
