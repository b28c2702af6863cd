using PoroHpc.Physics;

namespace PoroHpc.Stepping;

/// <summary>Says when a <see cref="BasesIteration"/> may stop.</summary>
/// <param name="Origin">The state that the fields' change counts from.</param>
/// <param name="AllowedMove">The largest move that ends the iteration, for the largest values of that change.</param>
/// <param name="FlowTolerance">If given, the last addition must also have changed no boundary's flow by this fraction.</param>
internal readonly record struct Goal(Fields Origin, Func<FieldSizes, FieldSizes> AllowedMove, double? FlowTolerance = null);
