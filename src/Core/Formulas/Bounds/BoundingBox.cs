namespace PoroHpc.Formulas;

/// <summary>A box in space with its edges along the axes. It may be flat, or a single point.</summary>
internal readonly record struct BoundingBox(Bounds X, Bounds Y, Bounds Z)
{
    public static BoundingBox Empty => new(Bounds.Empty, Bounds.Empty, Bounds.Empty);

    public static BoundingBox Everywhere => new(Bounds.Everything, Bounds.Everything, Bounds.Everything);

    public bool IsEmpty => X.IsEmpty;

    public BoundingBox Centre => new(X.Middle, Y.Middle, Z.Middle);

    public Bounds this[int axis] =>
        axis switch
        {
            0 => X,
            1 => Y,
            _ => Z,
        };

    public BoundingBox With(int axis, Bounds range) =>
        axis switch
        {
            0 => this with { X = range },
            1 => this with { Y = range },
            _ => this with { Z = range },
        };

    public BoundingBox LowerHalf(int axis) => With(axis, new Bounds(this[axis].Low, this[axis].Middle));

    public BoundingBox UpperHalf(int axis) => With(axis, new Bounds(this[axis].Middle, this[axis].High));

    /// <summary>The smallest box that holds both.</summary>
    public BoundingBox Hull(in BoundingBox other) => new(X.Hull(other.X), Y.Hull(other.Y), Z.Hull(other.Z));
}
