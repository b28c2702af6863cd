namespace PoroHpc.Fem;

/// <summary>A unit vector along which a node is held.</summary>
/// <param name="IsNormal">Whether it is the normal of facets, which may only approximate that of a curved face.</param>
internal readonly record struct Restraint(int Node, Vector3 Direction, bool IsNormal = false);
