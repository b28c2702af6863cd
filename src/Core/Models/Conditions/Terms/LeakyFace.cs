using PoroHpc.Formulas;

namespace PoroHpc.Models;

/// <summary>A Robin condition for the pressure. See <see cref="Leaks"/>.</summary>
/// <param name="OfNetworks">One for each network, or null for one that is sealed.</param>
internal sealed record LeakyFace(Leak?[] OfNetworks) : IBoundaryTerm
{
    public FieldKind Field => FieldKind.Pressure;

    public IEnumerable<Formula> Data => OfNetworks.OfType<Leak>().Select(leak => leak.Pressure);

    public Leak? LeakOf(int network) => OfNetworks[network];
}
