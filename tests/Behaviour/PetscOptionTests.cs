using System.Buffers.Binary;
using System.Text.RegularExpressions;

namespace PoroHpc.Tests.Behaviour;

/// <summary>Options that a PETSc user types from habit: each works as in any PETSc program, or is refused by name.</summary>
internal sealed class PetscOptionTests : Sandbox
{
    private const string Direct = "-elasticity_pc_type cholesky -pressure_pc_type cholesky";
    private const string Methods = "cg,pipecg,groppcg,pipecr,pipelcg,pgmres,gmres,bcgs,bicg,minres,richardson";

    // Too many nodes for the pressure to be factorised.
    private static readonly string[] s_cube = ["mesh.box.cells=[12,12,12]", "time.steps=2"];

    public PetscOptionTests() => Launches = true;

    [TestCase("-elasticity_mat_type aijviennacl -elasticity_pc_type jacobi", "", "-elasticity_mat_type aijviennacl")]
    [TestCase("-options_file options.txt", "", "-pressure_mg_coarse_mat_type aijkokkos")]
    [TestCase("solver.petsc=-heat_mat_type sellhip", "", "-heat_mat_type sellhip")]
    [TestCase("time.steps=1", "-vec_type cuda", "-vec_type cuda")]
    [TestCase("-fp_trap", "", "-fp_trap cannot be used")]
    public void WhatCannotWorkIsRefusedBeforeAnySolve(string setting, string ofEnvironment, string message)
    {
        Write("options.txt", "-pressure_mg_coarse_mat_type aijkokkos\n");
        Start(
                [.. Launch(2), "run", Fault("column"), .. Set(setting, "--output out")],
                ("PETSC_OPTIONS", ofEnvironment)
            )
            .Wait()
            .Failed(2, message);
        Assert.That(At("out"), Does.Not.Exist);
    }

    // The default scheme on a mesh of this size tries its preconditioner, unless it takes that for the user's.
    [TestCase("cube", "[16,16,16]", "auto", 2)]
    [TestCase("cube", "[12,12,12]", "implicit", 1)]
    [TestCase("network", "[48,48]", "auto", 1)]
    public void WatchingChangesNoDigit(string example, string cells, string scheme, int ranks)
    {
        const string Watching =
            "-#ksp_monitor -#ksp_monitor_true_residual -#ksp_converged_reason -#ksp_view -#ksp_view_final_residual "
            + "-#ksp_view_pmat ::ascii_info_detail -#mat_view ::ascii_info -#mg_coarse_ksp_converged_reason";
        string[] settings = [$"mesh.box.cells={cells}", "time.steps=2", $"time.scheme={scheme}"];
        Outcome plain = Run(Example(example), ranks, settings);
        Outcome watched = Run(
            Example(example),
            ranks,
            [
                .. settings,
                .. ((string[])["elasticity_", "pressure_", "coupled_"]).Select(prefix => Watching.Replace("#", prefix)),
                "-pressure_mg_levels_ksp_monitor -elasticity_pc_mg_log -log_view",
            ]
        );
        Assert.That(watched.Output, Does.Contain("KSP Residual norm"));
        Assert.That(watched.Norms, Is.EqualTo(plain.Norms));
        Assert.That(watched.Summary["iterations"]!.ToString(), Is.EqualTo(plain.Summary["iterations"]!.ToString()));
        Assert.That(watched.Warnings, Does.Contain("-pressure_pc_type mg or gamg"), "for the smoothers' monitor");
    }

    [Test]
    public void AnOptionOfGamgBringsGamg([Values] bool isNested)
    {
        string[] settings = [.. s_cube, .. isNested ? [] : Unstructured()];
        Outcome run = Run(
            Example("cube"),
            2,
            [
                .. settings,
                "-pressure_pc_gamg_threshold 0.05 -pressure_ksp_view",
                isNested ? "-elasticity_mg_coarse_pc_gamg_threshold 0.01" : "-elasticity_mg_levels_ksp_max_it 3",
            ]
        );
        Assert.That(run.Output, Does.Match(@"\(pressure_\).*\s+type: gamg").And.Match(@"each level = +0\.05"));
        Assert.That(run.Warnings, Does.Not.Contain("never used"));
        run.Matches(Run(Example("cube"), [.. settings, Direct]), 1e-6);
    }

    [TestCase("pressure", false, Methods)]
    [TestCase("elasticity", true, Methods)]
    [TestCase("elasticity", true, "cg,symmlq")]
    public void AnyKindOfKrylovMethodConverges(string system, bool isNested, string methods)
    {
        Outcome study = Execute([
                Executable,
                "study",
                "sweep",
                Example("cube"),
                .. Set([.. s_cube, .. isNested ? [] : Unstructured()]),
                .. Set($"--key solver.petsc.{system}_ksp_type --values {methods} --output out"),
            ])
            .Succeeded();
        Assert.That(study.Output, Does.Not.Contain("diverged").And.Not.Contain("refused"));
        foreach (string norm in (string[])["pressureL2", "displacementL2"])
        {
            double[] values = study.Column(norm, "sweep.csv");
            Assert.That(values, Has.Length.EqualTo(methods.Split(',').Length));
            Assert.That(values, Is.All.EqualTo(values[0]).Within(1e-4).Percent);
        }
    }

    [Test]
    public void APipelinedMethodDoesNotStall([Values("pipecg", "groppcg")] string method)
    {
        Outcome run = Run(
            Example("cube"),
            2,
            [.. s_cube, "solver.tolerance=1e-10", $"-pressure_ksp_type {method} -elasticity_ksp_type {method}"]
        );
        Assert.That(run.Output, Does.Not.Contain("resists"));
        Assert.That(run["iterations.pressure"], Is.InRange(1, 20 * run["iterations.pressureSolves"]));
    }

    [TestCase("cube", "[7,7,7]", 1)]
    [TestCase("square", "[30,30]", 3)]
    public void BoomerAmgInterpolatesTheRotations(string example, string cells, int ranks)
    {
        RequirePackages("hypre");
        string[] settings = [$"mesh.box.cells={cells}", "time.steps=2"];
        Outcome run = Run(
            Example(example),
            ranks,
            [
                .. settings,
                "-elasticity_pc_type hypre -elasticity_pc_hypre_boomeramg_nodal_coarsen 6",
                "-elasticity_pc_hypre_boomeramg_vec_interp_variant 3",
            ]
        );
        Assert.That(run.Warnings, Does.Not.Contain("never used"));
        Assert.That(run.Output, Does.Contain("switching to its variant 2"));
        run.Matches(Run(Example(example), [.. settings, Direct]), 1e-6);
    }

    // The user's own method has the coupled preconditioner rebuilt for every correction.
    [TestCase("-log_view")]
    [TestCase("-log_view -coupled_ksp_type gcr")]
    public void AFieldSplitHasRigidMotionsAndFactorisesTheStiffnessOnce(string options)
    {
        string[] settings = ["mesh.box.cells=[6,6,6]", "time.steps=3", "time.scheme=implicit"];
        Outcome run = Run(
            Example("cube"),
            [
                .. settings,
                "-coupled_pc_type fieldsplit -coupled_fieldsplit_displacement_pc_type lu -coupled_ksp_view",
                options,
            ]
        );
        Assert.That(run.Output, Does.Contain("has attached near null space"));
        // Nothing else in this run has an LU factorisation.
        Assert.That(
            Regex.Matches(run.Output, @"MatLUFactorSym +(\d+)").Select(line => line.Groups[1].Value),
            Is.EqualTo(new[] { "1" })
        );
        Assert.That(run["iterations.nonlinear"], Is.GreaterThan(3));
        run.Matches(Run(Example("cube"), settings), 1e-6);
    }

    // A bending beam is all rotations, so GAMG is slow with wrong ones. The split's unknowns are scaled, and so are they.
    [Test]
    public void TheRigidMotionsOfAFieldSplitServeAsWellAsThoseOfElasticity()
    {
        Outcome run = Run(
            Example("terzaghi"),
            2,
            "mesh.box={'size':[20,1],'cells':[200,10]}",
            "materials.0.youngsModulus=1e7*10^(x/10)",
            "boundaries=[{'on':'xmin','displacement':[0,0],'pressure':0},{'on':'xmax','traction':[0,'t']}]",
            "time={'end':1,'steps':1,'scheme':'implicit'}",
            "output.probes=[]",
            "-coupled_pc_type fieldsplit -coupled_fieldsplit_displacement_pc_type gamg",
            "-coupled_fieldsplit_displacement_ksp_type cg -coupled_fieldsplit_displacement_ksp_converged_reason"
        );
        Assert.That(
            Regex
                .Matches(run.Output, @"displacement_ solve converged .* (\d+)")
                .Select(line => int.Parse(line.Groups[1].Value)),
            Is.Not.Empty.And.All.LessThan(30)
        );
    }

    [Test]
    public void AViewOfAMatrixHasItsEntries([Values(1, 3)] int ranks)
    {
        Outcome run = Run(
            Example("square"),
            ranks,
            "mesh.box={'size':[1,1],'cells':[30,30]}",
            "time={'end':0.1,'steps':1,'scheme':'implicit'}",
            "-coupled_ksp_view_mat binary:K.bin -elasticity_mat_view binary:A.bin"
        );
        int width = (int)run["provenance.petscIndexBits"] / 8;
        // A P1 matrix has a block for each vertex, and two for each edge.
        const long Vertices = 31 * 31;
        const long Blocks = Vertices + 2 * (2 * 30 * 31 + 30 * 30);
        foreach ((string file, int block) in ((string, int)[])[("K.bin", 3), ("A.bin", 2)])
        {
            // PETSc's header: the class of matrices, the rows, the columns and the entries.
            byte[] bytes = File.ReadAllBytes(At(file));
            long[] header =
            [
                .. Enumerable.Range(1, 4).Select(k => BinaryPrimitives.ReadInt32BigEndian(bytes.AsSpan(k * width - 4))),
            ];
            long rows = block * Vertices;
            Assert.That(header, Is.EqualTo(new[] { 1211216, rows, rows, block * block * Blocks }));
            Assert.That(bytes, Has.Length.GreaterThan(header[3] * (width + 8)));
        }
    }

    [Test]
    public void HelpWithOneDashIsPetscsAndOurs()
    {
        string[] options = Set("-help -pressure_pc_type sor --output out");
        Outcome help = Execute([.. Launch(2), "run", Fault("column"), .. options]).Succeeded();
        Assert.That(
            help.Output,
            Does.Contain("-elasticity_ksp_rtol").And.Contain("-pressure_pc_sor_omega").And.Contain("-options_file")
        );
        Assert.That(Regex.Count(help.Output, "--wall-limit"), Is.EqualTo(1));
        Assert.That(At("out"), Does.Not.Exist);
    }

    private string[] Unstructured() =>
        [$"mesh={{'file':'{Write("cube.msh", new TestMesh(3, 12, 0.2, Untidy: true).ToString())}'}}"];
}
