namespace PoroHpc.Tests.Behaviour;

internal sealed class SolverTests : Sandbox
{
    private static readonly string[] s_small = ["mesh.box.cells=[9,9,9]", "time.steps=3"];

    [TestCase("-#pc_type gamg", 1)]
    [TestCase("-#pc_type gamg", 3)]
    [TestCase("-#pc_type hypre", 2)]
    [TestCase("-#ksp_type preonly -#pc_type lu -#pc_factor_mat_solver_type mumps", 2)]
    [TestCase("-#pc_type cholesky", 1)]
    [TestCase("-#pc_type asm", 2)]
    [TestCase("-#pc_type jacobi -#ksp_diagonal_scale", 2)]
    [TestCase("-#ksp_type minres -#pc_type jacobi", 1)]
    [TestCase("-#mg_levels_pc_type sor -#mg_coarse_pc_type gamg", 2)]
    public void OtherSolversGiveTheSameAnswer(string options, int ranks)
    {
        RequirePackages(options);
        Outcome run = Run(
            Example("cube"),
            ranks,
            [.. s_small, options.Replace("#", "elasticity_"), options.Replace("#", "pressure_")]
        );
        run.Matches(Run(Example("cube"), s_small), 1e-6);
        Assert.That(run.Warnings, Does.Not.Contain("never used"));
    }

    [TestCase("-coupled_pc_type lu -coupled_pc_factor_mat_solver_type mumps -coupled_ksp_type preonly")]
    [TestCase("-coupled_pc_type fieldsplit -coupled_pc_fieldsplit_type multiplicative")]
    [TestCase("-elasticity_pc_type gamg -pressure_pc_type hypre")]
    public void TheCoupledSolverCanBeSwappedToo(string options)
    {
        RequirePackages(options);
        Run(Example("network"), 2, "mesh.box.cells=[8,8]", "time.steps=3", "time.scheme=implicit", options)
            .Matches(Run(Example("network"), "mesh.box.cells=[8,8]", "time.steps=3", "time.scheme=implicit"), 1e-6);
    }

    [Test]
    public void TheCommandLineWinsOverTheCaseAndTheCaseOverTheDefaults()
    {
        Write("more.txt", "-elasticity_ksp_max_it 777\n");
        Outcome run = Start(
                [
                    Executable,
                    "run",
                    Example("sharpness"),
                    .. Set(
                        "solver.petsc=-pressure_pc_type jacobi -elasticity_pc_type jacobi -log_view -pressure_ksp_typo",
                        "-elasticity_pc_type lu -options_file more.txt --output out"
                    ),
                ],
                ("PETSC_OPTIONS", "-pressure_ksp_max_it 555")
            )
            .Wait()
            .Succeeded();
        System.Text.Json.Nodes.JsonNode options = run.Summary["provenance"]!["petscOptions"]!;
        Assert.That(
            (
                (string[])
                    [
                        "elasticity_pc_type",
                        "pressure_pc_type",
                        "elasticity_ksp_max_it",
                        "pressure_ksp_max_it",
                        "pressure_mg_levels_pc_type",
                    ]
            ).Select(name => (string?)options[name]),
            Is.EqualTo(new[] { "lu", "jacobi", "777", "555", null })
        );
        Assert.That(
            run.Warnings.Split('\n').Where(warning => warning.Contains("never used")),
            Has.One.Items.And.One.Contains("-pressure_ksp_typo")
        );
        Assert.That(
            run.Output,
            Does.Contain("Event Stage").And.Contain(": Elasticity").And.Contain(": Pressure").And.Contain(": Assembly")
        );
    }

    [TestCase("-pressure_pc_type none-such", 1)]
    [TestCase("-elasticity_ksp_type none-such", 3)]
    [TestCase("-elasticity_pc_type lu -elasticity_pc_factor_mat_solver_type none-such", 2)]
    [TestCase("-pressure_mg_levels_pc_type none-such", 2)]
    [TestCase("-options_file none-such", 2)]
    public void AnUnknownSolverIsBadInput(string options, int ranks) =>
        Try(Example("sharpness"), ranks, options).Failed(2, "none-such");

    [TestCase("-pressure_pc_type none -pressure_ksp_max_it 2", "at step 1", "the pressure solve", "DIVERGED_ITS")]
    [TestCase("-elasticity_ksp_max_it 1", "at step 0", "the elasticity solve", "DIVERGED_ITS")]
    [TestCase(
        "-pressure_ksp_type preonly -pressure_pc_type jacobi",
        "at step 1",
        "the pressure solve",
        "true residual"
    )]
    [TestCase("--set time.scheme=implicit -coupled_ksp_max_it 2", "at step 1", "the coupled solve", "DIVERGED_ITS")]
    [TestCase(
        "--set materials.0.biotCoefficient=3 -elasticity_ksp_max_it 1",
        "at step 0",
        "the elasticity solve",
        "DIVERGED_ITS"
    )]
    public void AFailedSolveIsAnErrorThatNamesSystemStepAndReason(
        string options,
        string step,
        string system,
        string reason
    ) =>
        Assert.That(
            (string)Try(Example("sharpness"), 2, options).Failed(3, step, system, reason).Summary["status"]!,
            Is.EqualTo("diverged")
        );

    [TestCase("cube", "mesh.box.cells=[7,7,7]", "mesh.box.cells=[27,29,31]", "P1-P1")]
    [TestCase("cube", "mesh.box.cells=[5,5,5]", "mesh.box.cells=[15,15,15]", "P2-P1")]
    [TestCase("cryer", "mesh.refine=0", "mesh.refine=1", "P2-P1")]
    public void IterationsStayFlatUnderRefinement(string example, string coarse, string fine, string element)
    {
        double Iterations(string mesh) =>
            Run(
                    Example(example),
                    mesh,
                    $"discretization.element={element}",
                    "time.steps=1",
                    "time.scheme=stabilized",
                    "time.maxIterations=1",
                    "initial={'pressure':'x*y','loads':'settled'}"
                )
                .Column("elasticityIterations")[0];
        // Unpreconditioned, they would grow as fast as the cells are cut: two- to fourfold.
        Assert.That(Iterations(fine), Is.Positive.And.LessThan(1.6 * Iterations(coarse)));
    }

    [TestCase("'size':[1,1],'cells':[70,70]", 0)]
    [TestCase("'size':[1,1,1],'cells':[17,17,17]", 0)]
    [TestCase("'size':[50,1],'cells':[60,60],'pattern':'crossed'", 1)]
    [TestCase("'size':[50,50,1],'cells':[14,14,14]", 1)]
    public void DefaultSolversCopeWithLayersAndStretchedCells(string box, int uniform)
    {
        bool solid = box.Split(']')[0].Count(c => c == ',') == 2;
        string[] settings =
        [
            $"mesh.box={{{box}}}",
            $"definitions.layer={uniform}+(1-{uniform})*(sin(23*{(solid ? 'z' : 'y')}) > 0)",
            "materials.0.permeability=if(layer, 1, 1e-6)",
            "materials.0.permeabilityLaw=null",
            "materials.0.lambda=if(layer, 1e3, 1)",
            "materials.0.shearModulus=if(layer, 1e3, 1)",
            "time.steps=2",
            $"boundaries=[{{'on':'{(solid ? 'z' : 'y')}min','displacement':[0,0{(solid ? ",0" : "")}]}},{{'on':'{(solid ? 'z' : 'y')}max','pressure':0}}]",
        ];
        // The error may be larger than the residual by a part of the contrast.
        Run(Example("cube"), 2, settings)
            .Matches(
                Run(Example("cube"), [.. settings, "-elasticity_pc_type cholesky -pressure_pc_type cholesky"]),
                1e-5
            );
    }

    [Test]
    public void AConstantMatrixIsSetUpOnceAndGuessesPay()
    {
        Outcome run = Run(Example("square"), "mesh.box.cells=[48,48]", "materials.0.permeabilityLaw=null");
        Assert.That(new[] { run["iterations.elasticitySetups"], run["iterations.pressureSetups"] }, Is.All.EqualTo(1));
        Assert.That(
            run.Column("elasticityIterations")[32..].Average(),
            Is.LessThan(run.Column("elasticityIterations")[0] / 4)
        );
    }
}
