using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using PoroHpc.Common;
using PoroHpc.Studies;

namespace PoroHpc.Tests.Behaviour;

/// <summary>Studies compare only times that can be compared.</summary>
internal sealed class FairTimeTests : Sandbox
{
    private const string First = """
        { 'ranks': 2, 'unknowns': 4000, 'mesh': { 'dimension': 3, 'volume': 1 },
          'provenance': { 'givenPetscOptions': '', 'case': { 'materials': [{ 'permeability': 0.5 }], 'time': { 'steps': 4 } } } }
        """;

    public FairTimeTests() => Launches = true;

    // PETSc names the preconditioner after each solve, so the output shows which runs were made before the first row's time.
    [Test]
    public void ASweepsFirstRowIsTimedOnceTheProgramIsWarm([Values(1, 2)] int ranks)
    {
        string[] common = Set("time.steps=1", "-elasticity_ksp_converged_reason");
        static int Solves(string output) => Regex.Count(output, "Linear elasticity_ solve");
        Outcome single = Execute([
                .. Launch(ranks),
                "run",
                Fault("column"),
                .. common,
                .. Set("-elasticity_pc_type jacobi --output single"),
            ])
            .Succeeded();
        Outcome sweep = Execute([
                .. Launch(ranks),
                "study",
                "sweep",
                Fault("column"),
                .. common,
                .. Set("--key solver.petsc.elasticity_pc_type --values jacobi --output out"),
            ])
            .Succeeded();
        Assert.That(Solves(sweep.Output), Is.Positive.And.EqualTo(2 * Solves(single.Output)));
        Assert.That(Directory.GetFiles(At("out"), "summary.json", SearchOption.AllDirectories), Has.One.Items);
    }

    [Test]
    public void CollectingUnlikeRunsIsRefused()
    {
        (Outcome one, Outcome two) = (Run(Fault("column"), "time.steps=3"), Run(Fault("column"), 2, "time.steps=2"));
        Execute(Executable, "study", "scaling", "--collect", one.Folder, two.Folder, "--output", "out")
            .Failed(2, one.Folder, two.Folder, "time.steps is 3 in one and 2 in the other");
        Assert.That(At("out"), Does.Not.Exist);
    }

    [TestCase(8, "4000", "4000", null)]
    [TestCase(8, "4000", "17000", null)]
    [TestCase(8, "0.5", "'5e-1'", null)]
    [TestCase(8, "'givenPetscOptions': '',", "", null)]
    [TestCase(8, "4000", "5000", "4000 and 5000 unknowns, on 2 and 8 ranks")]
    [TestCase(4, "4000", "32000", "unknowns")]
    [TestCase(2, "4000", "5000", "unknowns")]
    [TestCase(8, "'dimension': 3", "'dimension': 2", "dimensions")]
    [TestCase(8, "'volume': 1", "'volume': 50", "volumes")]
    [TestCase(8, "0.5", "0.25", "materials[0].permeability is 0.5 in one and 0.25")]
    [TestCase(8, "'time'", "'solver': { 'tolerance': 1e-4 }, 'time'", "solver.tolerance is left out")]
    [TestCase(8, "''", "'-pressure_pc_type hypre'", "-pressure_pc_type hypre")]
    public void RunsAreAlikeInStrongAndWeakScalingAlone(int ranks, string part, string changed, string? difference)
    {
        static StudyRun Of(string json) => new("folder", JsonNode.Parse(json.Replace('\'', '"'))!.AsObject(), null);
        StudyRun other = Of(First.Replace(part, changed).Replace("'ranks': 2", $"'ranks': {ranks}"));
        Assert.That(
            () => LikeRuns.Require(Of(First), other),
            difference is null ? Throws.Nothing : Throws.TypeOf<InputFailure>().With.Message.Contains(difference)
        );
    }
}
