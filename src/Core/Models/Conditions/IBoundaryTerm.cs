using PoroHpc.Fem;
using PoroHpc.Formulas;

namespace PoroHpc.Models;

internal enum FieldKind
{
    Displacement,
    Pressure,
    Temperature,
}

/// <summary>The places that a boundary term can act on, from the widest to the narrowest.</summary>
internal enum Reach
{
    /// <summary>Points, edges, facets and whole regions.</summary>
    Anywhere,

    Facets,

    /// <summary>Facets. Where cells come and go, only those that lie open.</summary>
    OpenFacets,

    /// <summary>Facets with an outward normal. Inner ones are refused, or passed over where cells come and go.</summary>
    OuterFacets,
}

/// <summary>
/// One thing that an entry of <c>boundaries</c> does to one field: it prescribes values, adds to a matrix, or adds a load. A term
/// implements only the members for what it does. Nothing here communicates.
/// </summary>
internal interface IBoundaryTerm
{
    FieldKind Field { get; }

    Reach Reach => Reach.Facets;

    /// <summary>Its formulas that may depend on time. Steps land on their jumps and resolve their changes.</summary>
    IEnumerable<Formula> Data => [];

    /// <summary>Whether those bring in fluid or heat, so that their integrals over time matter.</summary>
    bool IsRate => Field != FieldKind.Displacement;

    /// <summary>Whether its <see cref="Beds"/> depend on the step's size, so that A must be assembled again when that changes.</summary>
    bool DependsOnStep => false;

    /// <summary>The value that it prescribes for a component of the field, if any.</summary>
    Formula? Prescribed(int component) => null;

    /// <summary>What it adds to the field's right-hand side, as densities on some of its facets. Not with <see cref="Reach.Anywhere"/>.</summary>
    IEnumerable<Density> Load(FacetSet facets, Geometry geometry) => [];

    /// <summary>If that is all that it does: a copy that is zero outside a period. Any other term begins a stage when it comes or goes.</summary>
    IBoundaryTerm? LoadDuring(Period period) => null;

    sealed bool IsLoad => LoadDuring(Period.Always) is not null;

    /// <summary>What it adds to A, on this rank's facets of the entry with this index.</summary>
    IEnumerable<IBed> Beds(Problem problem, int entry) => [];

    /// <summary>What it adds to B for a network, if anything.</summary>
    Leak? LeakOf(int network) => null;
}
