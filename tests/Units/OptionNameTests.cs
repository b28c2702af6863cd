using PoroHpc.Linear;

namespace PoroHpc.Tests.Units;

internal sealed class OptionNameTests
{
    private static readonly string[] s_prefixes =
    [
        "",
        "pressure_",
        "Heat_",
        "elasticity_levels_",
        "elasticity_mg_levels_2_",
        "coupled_fieldsplit_displacement_sub_",
    ];

    [TestCase("mat_type", "aijcusparse seqaijhipsparse mpiaijkokkos aijviennacl sellcuda densehip aijnew is", true)]
    [TestCase("vec_type", "cuda seqhip mpikokkos viennacl", true)]
    [TestCase("mat_vec_type", "cuda", true)]
    [TestCase("mat_seqaij_type", "seqaijviennacl", true)]
    [TestCase("mat_type", "aij seqaij mpibaij sbaij sell aijperm aijsell aijcrl aijmkl dense hypre", false)]
    [TestCase("vec_type", "standard seq mpi", false)]
    [TestCase("mat_partitioning_type", "ptscotch", false)]
    [TestCase("pc_factor_mat_ordering_type", "nd", false)]
    public void OnlyStorageOnTheHostIsTaken(string name, string values, bool isRefused)
    {
        foreach ((string prefix, string value) in s_prefixes.SelectMany(_ => values.Split(' '), ValueTuple.Create))
        {
            Assert.That(
                OptionNames.Objection(prefix + name, value),
                isRefused ? Does.StartWith($"-{prefix}{name} {value} cannot be used") : Is.Null
            );
        }
    }

    [TestCase("ksp_monitor ksp_monitor_singular_value ksp_view_mat ksp_converged_reason pc_mg_log mat_view", true)]
    [TestCase("ksp_converged_rate ksp_compute_eigenvalues pc_hypre_boomeramg_print_statistics", true)]
    [TestCase("ksp_converged_maxits ksp_rtol ksp_type pc_type pc_mg_levels mat_type ksp_diagonal_scale", false)]
    public void WatchingIsToldFromConfiguring(string names, bool isWatching) =>
        Assert.That(
            s_prefixes.SelectMany(_ => names.Split(' '), (prefix, name) => OptionNames.IsWatching(prefix + name)),
            Is.All.EqualTo(isWatching)
        );

    [Test]
    public void AnOptionOfAlgebraicMultigridPresupposesIt([ValueSource(nameof(s_prefixes))] string prefix)
    {
        string type = prefix.ToLowerInvariant() + "pc_type";
        Assert.That(OptionNames.Presupposed(prefix + "pc_gamg_agg_nsmooths"), Is.EqualTo((type, "gamg")));
        Assert.That(OptionNames.Presupposed(prefix + "pc_hypre_type"), Is.EqualTo((type, "hypre")));
        Assert.That(OptionNames.Presupposed(prefix + "pc_hypre_boomeramg_print_statistics"), Is.Null);
    }
}
