using PoroHpc.Physics;

namespace PoroHpc.Equations;

/// <summary>A displacement and a pressure. Unless a name says otherwise, both count from the <see cref="ReferenceState"/>.</summary>
internal readonly record struct Fields(Vec Displacement, Vec Pressure)
{
    /// <summary>Zero fields that last as long as the job. Collective.</summary>
    public static Fields Create(Job job, Problem problem) =>
        new(job.Own(problem.Displacement.CreateVector()), job.Own(problem.Pressure.CreateVector()));

    public void CopyFrom(Fields other)
    {
        Displacement.CopyFrom(other.Displacement);
        Pressure.CopyFrom(other.Pressure);
    }

    /// <summary>Collective.</summary>
    public void UpdateGhosts()
    {
        Displacement.UpdateGhosts();
        Pressure.UpdateGhosts();
    }
}

/// <summary>One number for each field, such as a norm or a tolerance.</summary>
internal readonly record struct FieldSizes(double Displacement, double Pressure)
{
    public static FieldSizes operator +(FieldSizes a, FieldSizes b) =>
        new(a.Displacement + b.Displacement, a.Pressure + b.Pressure);

    public static FieldSizes operator *(double factor, FieldSizes sizes) =>
        new(factor * sizes.Displacement, factor * sizes.Pressure);

    public static FieldSizes Max(FieldSizes a, FieldSizes b) =>
        new(Math.Max(a.Displacement, b.Displacement), Math.Max(a.Pressure, b.Pressure));

    public bool IsWithin(FieldSizes limit) => Displacement <= limit.Displacement && Pressure <= limit.Pressure;

    /// <summary>The larger of the two ratios to a scale. Zero is no share of anything, even of zero.</summary>
    public double ShareOf(FieldSizes scale) =>
        Math.Max(
            Displacement == 0 ? 0 : Displacement / scale.Displacement,
            Pressure == 0 ? 0 : Pressure / scale.Pressure
        );
}
