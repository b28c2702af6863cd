using PoroHpc.Fem;

namespace PoroHpc.Linear;

/// <summary>What all linear solvers of a run share.</summary>
/// <param name="Tolerance">The relative residual that a solve must reach, unless the user's options say otherwise.</param>
internal sealed record SolverContext(Job Job, PetscOptions Options, double Tolerance);

/// <summary>One positive definite system: its name in messages, its options prefix, and its unknowns.</summary>
/// <param name="Preconditioner">One to use in place of multigrid, for a mass matrix.</param>
/// <param name="HasStiffParts">Whether some materials are so much stiffer than others that nested meshes may not see them.</param>
/// <param name="Restraints">Directions other than axes along which local nodes are held.</param>
/// <param name="HasNetworks">Whether the components are the pressures of networks, as opposed to those of a vector.</param>
internal sealed record SystemKind(
    string Name,
    string Prefix,
    Phase Phase,
    Space Space,
    bool[] IsFixed,
    string? Preconditioner = null,
    bool HasStiffParts = false,
    Restraint[]? Restraints = null,
    bool HasNetworks = false
)
{
    /// <summary>Whether it is elasticity with quadratic elements, many of whose cells are far wider than they are thick.</summary>
    public bool HasFlatQuadraticCells { get; init; }

    public bool IsElasticity => Space.Components > 1 && !HasNetworks;

    public NumericalFailure Diverged(int iterations, string why) => Diverged(Name, Prefix, iterations, why);

    public static NumericalFailure Diverged(string name, string prefix, int iterations, string why) =>
        new($"the {name} solve did not converge in {iterations} iterations: {why}. See its progress with -{prefix}ksp_monitor");
}
