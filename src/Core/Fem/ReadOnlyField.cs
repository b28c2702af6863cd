namespace PoroHpc.Fem;

/// <summary>A view of a nodal field that cannot change it.</summary>
internal readonly struct ReadOnlyField(Vec values)
{
    public ReadOnlySpan<double> Owned => values.Owned;

    /// <summary>The owned values, then the ghosts.</summary>
    public ReadOnlySpan<double> Local => values.Local;

    public static implicit operator ReadOnlyField(Vec values) => new(values);
}
