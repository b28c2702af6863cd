namespace PoroHpc.Linear;

/// <summary>GAMG's aggregates in place of our own, for a user who gives options under the prefix levels_ of a system.</summary>
internal static class GamgAggregation
{
    private const string Defaults =
        "-pc_type gamg -pc_mg_levels 2 -pc_gamg_agg_nsmooths 0 -pc_gamg_threshold 0.02 "
        + "-mg_levels_ksp_type richardson -mg_levels_pc_type none -mg_coarse_pc_type none";

    /// <summary>As <see cref="Aggregation.Find"/>. Null without such options, or if GAMG joins no nodes. Collective.</summary>
    public static BlockMatrix? IfAskedFor(SystemMatrix system, MatPattern pattern, ReadOnlySpan<double> values, double scale)
    {
        string prefix = system.Kind.Prefix + "levels_";
        if (!system.Job.World.Any(system.Options.Configures(prefix)))
        {
            return null;
        }
        system.Options.Default(prefix, Defaults);
        using Mat matrix = Mat.Create(system.Job.World, pattern);
        matrix.Fill(pattern, values, scale);
        matrix.DeclarePositiveDefinite();
        using var gamg = new Ksp(system.Job.World, prefix);
        gamg.SetOperators(matrix, matrix);
        system.Options.Blaming(prefix, gamg.ReadOptions);
        system.Options.Blaming(prefix, gamg.SetUp);
        using var owner = new Owner();
        BlockMatrix? constant = gamg.Interpolations().ConvertAll(owner.Own) is [Mat finest, ..]
            ? ScalarReader.Read(system.Job.World, finest)
            : null;
        constant?.Values.AsSpan().Fill(1);
        return constant;
    }
}
