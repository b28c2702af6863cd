namespace PoroHpc.Elements;

/// <summary>A unit vector along which a node is held.</summary>
internal readonly record struct Restraint(int Node, Vector3 Direction);
