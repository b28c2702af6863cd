using PoroHpc.Fem;

namespace PoroHpc.Models;

/// <summary>
/// A force r − K u on some facets, for a symmetric K that is not negative. So K adds to A, and r to f. Displacements count from the
/// reference state, and have current ghosts. Nothing here communicates.
/// </summary>
internal interface IBed
{
    /// <summary>When it arrives, free of force; −∞ if it is there from the start.</summary>
    double PlacingTime => double.NegativeInfinity;

    /// <summary>The directions along which it holds owned nodes against a lasting load.</summary>
    IEnumerable<Restraint> Restraints => [];

    /// <summary>Comes before each attempt at a step, if its term <see cref="IBoundaryTerm.DependsOnStep"/>.</summary>
    /// <param name="size">The step's. It is 0 for the undrained response.</param>
    /// <param name="displacement">That at the start of the step.</param>
    void BeginStep(double size, ReadOnlySpan<double> displacement) { }

    /// <summary>Adds K to the values of A.</summary>
    void AddMatrix(Span<double> values);

    /// <summary>Adds r to the owned forces. It is called only if its term <see cref="IBoundaryTerm.DependsOnStep"/>.</summary>
    void AddLoad(Span<double> forces) { }

    /// <summary>Adds a multiple of its force on the body.</summary>
    /// <param name="totals">The forces on the named boundaries, name by name.</param>
    /// <param name="nodal">The forces on the owned unknowns, if they are wanted.</param>
    void AddForces(double factor, ReadOnlySpan<double> displacement, Span<double> totals, Span<double> nodal = default);
}
