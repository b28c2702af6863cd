namespace PoroHpc.Physics;

/// <summary>
/// What defines the equations of one step, for the fluid content m = D u + C p:
/// <code>
/// A u − Dᵀp = f        m − m̂ + τ B(u) p = τ g
/// </code>
/// </summary>
/// <param name="Loads">f, g and the Dirichlet values at the end of the step.</param>
/// <param name="KnownContent">m̂, the part of the time derivative that earlier steps give, with the fluid that warming drives out.</param>
/// <param name="Weight">
/// τ: the step size h for backward Euler, h(1 + r)/(1 + 2r) for BDF2 with the step ratio r, and 0 for an undrained response.
/// </param>
internal readonly record struct StepEquations(LoadVectors Loads, Vec KnownContent, double Weight);
