namespace PoroHpc.Tests.Behaviour;

[Category("Install")]
internal sealed class InstallTests : Sandbox
{
    private static readonly double s_basePressure = Series.Terzaghi(0.2 * 100 / 1.2e-5).Pressure;

    public InstallTests() => Launches = true;

    [Test]
    [Order(1)]
    public void AnInstallationWorksMovedWithoutItsCloneOrDotnetAndSoDoThePackages()
    {
        // The clone gets the working tree's files, so that uncommitted changes are tested too.
        Execute("git", "clone", "-q", "file://" + Repository, "the clone").Succeeded();
        Execute(
                "sh",
                "-c",
                "cd \"$0\" && git ls-files -z -c -o --exclude-standard | xargs -0 sh -c 'for f; do [ ! -e \"$f\" ] || cp -p --parents \"$f\" \"$0\"; done' \"$1\"",
                Repository,
                At("the clone")
            )
            .Succeeded();
        Execute(At("the clone/run.sh"), "install", "first place").Succeeded();
        Execute(At("the clone/run.sh"), "pack", "packages").Succeeded();
        Directory.Delete(At("the clone"), recursive: true);
        Directory.Move(At("first place"), At("second place"));

        Execute("sh", "-c", "mkdir path && ln -s \"$0\" path/mpiexec && ln -s /bin/false path/ssh", Mpiexec)
            .Succeeded();
        // MPICH's launcher looks for this helper beside itself.
        File.CreateSymbolicLink(At("path/hydra_pmi_proxy"), Path.GetDirectoryName(Mpiexec) + "/hydra_pmi_proxy");
        Outcome run = Start(
                [
                    At("path/mpiexec"),
                    "-n",
                    "2",
                    At("second place/bin/porohpc"),
                    "run",
                    "second place/share/porohpc/examples/terzaghi.json",
                    "--output",
                    "out",
                ],
                ("PATH", At("path")),
                ("DOTNET_ROOT", At("nowhere"))
            )
            .Wait()
            .Succeeded();
        Assert.That(run["probes.base.pressure"], Is.EqualTo(s_basePressure).Within(1).Percent);
        Assert.That(
            File.Exists(At("second place/lib/porohpc/libcoreclr.so"))
                && File.Exists(At("second place/share/porohpc/case.schema.json"))
        );

        Execute("dotnet", "tool", "install", "PoroHpc", "--source", At("packages"), "--tool-path", "tool").Succeeded();
        Execute(At("tool/porohpc"), "new", "column").Succeeded();
        run = Execute(Mpiexec, "-n", "2", At("tool/porohpc"), "run", "column.json", "--output", "out2").Succeeded();
        Assert.That(run["probes.base.pressure"], Is.EqualTo(s_basePressure).Within(1).Percent);

        AssertTheManualsProgramRuns();
    }

    [TestCase("rm app/libporohpc_native.so", "cannot load")]
    [TestCase("echo text > app/libporohpc_native.so", "cannot load")]
    [TestCase(
        "echo 'int poro_abi_version(void) { return -1; }' | cc -shared -fPIC -xc - -o app/libporohpc_native.so",
        "another version"
    )]
    public void AMissingOrMismatchedLibraryGetsAdvice(string damage, string message)
    {
        Execute("sh", "-c", $"cp -R \"$0\" app && {damage}", Path.GetDirectoryName(Executable)!).Succeeded();
        Execute(Mpiexec, "-n", "2", At("app/porohpc"), "run", Example("terzaghi"))
            .Failed(1, message, "./run.sh install");
    }

    [Test]
    public void AnMpiBesidePetscComesBeforeTheOneOnThePath()
    {
        // A PETSc in a folder of its own, which names its compiler wrapper without a folder.
        const string Script = """
            mkdir -p petsc/bin petsc/lib/pkgconfig
            setting() { sed -n "s/^$1:[A-Z]*=//p" "$0/build/native/CMakeCache.txt"; }
            printf '#!/bin/sh\nexec %s "$@"\n' "$(setting MPI_C_COMPILER)" > petsc/bin/mpicc && chmod +x petsc/bin/mpicc
            printf 'prefix=%s\nccompiler=mpicc\nName: PETSc\nDescription:\nVersion: 3.18.0\nLibs: -lm\n' "$PWD/petsc" \
                > petsc/lib/pkgconfig/PETSc.pc
            PETSC_DIR=$PWD/petsc cmake -S "$0/src/Native" -B native
            """;
        Execute("sh", "-ec", Script, Repository).Succeeded();
        Assert.That(
            File.ReadAllText(At("native/CMakeCache.txt")),
            Does.Match("MPI_C_COMPILER:FILEPATH=.*/petsc/bin/mpicc")
        );
    }

    [Test]
    public void TheScriptKeepsTheCallersFolderAndExitCode()
    {
        string script = Path.Combine(Repository, "run.sh");
        Execute(script, "new", "mine").Succeeded();
        Execute(script, "-n", "3", "run", "mine.json", "--set", "time.steps=2").Succeeded();
        Assert.That(File.Exists(At("mine-results/report.html")));
        Execute(script, "new", "mine").Failed(2, "exists already");
    }

    // Its own folder of packages keeps an earlier build of this version out. The others come from the usual folder.
    private void AssertTheManualsProgramRuns()
    {
        string page = File.ReadAllText(Path.Combine(Repository, "docs", "library.md"));
        Write("column/Program.cs", page.Split("```csharp\n")[1].Split("```")[0]);
        Write(
            "column/column.csproj",
            """
            <Project Sdk="Microsoft.NET.Sdk">
              <PropertyGroup>
                <OutputType>Exe</OutputType>
                <TargetFramework>net10.0</TargetFramework>
                <ImplicitUsings>enable</ImplicitUsings>
                <TreatWarningsAsErrors>true</TreatWarningsAsErrors>
                <NuGetAudit>false</NuGetAudit>
              </PropertyGroup>
              <ItemGroup><PackageReference Include="PoroHpc.Library" Version="*" /></ItemGroup>
            </Project>
            """
        );
        string usual = Execute("dotnet", "nuget", "locals", "global-packages", "--list").Succeeded().Output.Split(": ")[1].Trim();
        string[] sources = ["--source", At("packages"), "--source", usual];
        Execute(["dotnet", "restore", "column", .. sources, "--packages", At("restored"), "--disable-build-servers"]).Succeeded();
        Execute("dotnet", "build", "column", "--no-restore", "-c", "Release", "-o", "bin", "--disable-build-servers").Succeeded();
        File.Copy(Example("terzaghi"), At("terzaghi.json"));
        foreach (string[] launcher in (string[][])[[], [Mpiexec, "-n", "2"]])
        {
            string[] lines = Start([.. launcher, At("bin/column")], ("TERM", "dumb")).Wait().Succeeded().Output.Trim().Split('\n');
            Assert.That(lines, Has.Length.EqualTo(3));
            foreach (double[] row in lines.Select(line => Array.ConvertAll(line.Split(' '), double.Parse)))
            {
                // The mean strain is up to -6e-4 by then, so the law lowers the permeability by 1 to 2%. A step drains up to 3%.
                (double pressure, double displacement) = Series.Terzaghi(0.985 * row[1] * row[0] / 1e-15);
                Assert.That(row[3], Is.InRange(0.97 * 5e3, 5e3));
                Assert.That(row[2..], Is.EqualTo(new[] { displacement, pressure }).Within(2).Percent);
            }
        }
    }
}
