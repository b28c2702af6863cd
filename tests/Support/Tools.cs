using System.Collections;
using System.Diagnostics;

[assembly: Parallelizable(ParallelScope.All)]
[assembly: FixtureLifeCycle(LifeCycle.InstancePerTestCase)]

namespace PoroHpc.Tests.Support;

internal static class Tools
{
    public static readonly string Repository = FindRepository(AppContext.BaseDirectory);

    /// <summary>The program as ./run.sh has built it.</summary>
    public static readonly string Executable = Path.Combine(Repository, "build", "app", "porohpc");

    /// <summary>The launcher of the MPI that it was built with.</summary>
    public static readonly string Mpiexec = File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "launcher.txt")).Trim();

    /// <summary>The environment before MPI, started inside the test process, adds its own variables.</summary>
    public static readonly IDictionary CleanEnvironment = Environment.GetEnvironmentVariables();

    private static readonly Lazy<string> s_version = new(() =>
    {
        using Process process = Process.Start(Command(Repository, [Executable, "--version"]))!;
        return process.StandardOutput.ReadToEnd();
    });

    public static string Example(string name) => Path.Combine(Repository, "examples", name + ".json");

    /// <summary>A small case that stands for a kind of fault.</summary>
    public static string Fault(string name) => Path.Combine(Repository, "tests", "Faults", name + ".json");

    /// <summary>A --set for each assignment. Single quotes stand for double ones, and words with a dash in front pass as they are.</summary>
    public static string[] Set(params string[] assignments) =>
        [
            .. assignments.SelectMany(text =>
                text.StartsWith('-') ? text.Split(' ') : ["--set", text.Replace('\'', '"')]
            ),
        ];

    public static double Order(double coarse, double fine, double ratio = 2) =>
        Math.Log(coarse / fine) / Math.Log(ratio);

    public static double Median(IEnumerable<double> values) => values.Order().ElementAt(values.Count() / 2);

    /// <summary>A number from the environment, which asks for a larger sample than the quick one.</summary>
    public static int? Setting(string name) =>
        Environment.GetEnvironmentVariable(name) is { } text ? int.Parse(text) : null;

    /// <summary>Asserts a column of the history at every row, to within a share of its largest expected change.</summary>
    public static void AssertFollows(Outcome run, string column, Func<double, double> ofTime, double share)
    {
        double[] expected = Array.ConvertAll(run.Column("time"), time => ofTime(time));
        double change = expected.Max(value => Math.Abs(value - expected[0]));
        Assert.That(change, Is.Positive, "the run must meet the load");
        Assert.That(run.Column(column), Is.EqualTo(expected).Within(share * change));
    }

    public static string? OnPath(string program) =>
        Environment.GetEnvironmentVariable("PATH")!.Split(':').Select(folder => Path.Combine(folder, program)).FirstOrDefault(Path.Exists);

    /// <summary>./run.sh test installs these tools, except beside a PETSc of the user's own.</summary>
    public static void Require(string program)
    {
        if (OnPath(program) is null && Environment.GetEnvironmentVariable("CI") != "true")
        {
            Assert.Ignore($"{program} is not installed");
        }
    }

    /// <summary>Skips a test whose text names a solver package that a PETSc of the user's own was built without.</summary>
    public static void RequirePackages(string text)
    {
        foreach (string package in new[] { "hypre", "mumps", "cholmod" }.Where(text.Contains))
        {
            if (!s_version.Value.Contains(package) && Environment.GetEnvironmentVariable("PETSC_DIR") is not null)
            {
                Assert.Ignore($"this PETSc has no {package}");
            }
        }
    }

    public static ProcessStartInfo Command(
        string folder,
        IEnumerable<string> words,
        params (string Name, string? Value)[] environment
    )
    {
        var start = new ProcessStartInfo(words.First(), words.Skip(1))
        {
            WorkingDirectory = folder,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        start.Environment.Clear();
        foreach (DictionaryEntry entry in CleanEnvironment)
        {
            start.Environment[(string)entry.Key] = (string?)entry.Value;
        }
        // Tests run side by side, so ranks must neither spin nor claim cores.
        foreach (
            string name in (string[])
                [
                    "ALLOW_RUN_AS_ROOT",
                    "ALLOW_RUN_AS_ROOT_CONFIRM",
                    "MCA_rmaps_base_oversubscribe",
                    "MCA_mpi_yield_when_idle",
                    "MCA_orte_execute_quiet",
                ]
        )
        {
            start.Environment["OMPI_" + name] = "1";
        }
        start.Environment["OMPI_MCA_hwloc_base_binding_policy"] = "none";
        start.Environment["OMPI_MCA_odls_base_sigkill_timeout"] = "0";
        start.Environment.TryAdd("OMPI_MCA_pml", "ob1");
        start.Environment.TryAdd("OMPI_MCA_btl", "self,vader");
        // A small run is mostly compiling, and quick first passes save a fifth of it. Their thread is safe only without UCX.
        if (!CleanEnvironment.Contains("PETSC_DIR"))
        {
            start.Environment["DOTNET_TieredCompilation"] = "1";
            start.Environment["DOTNET_TieredPGO"] = "0";
        }
        Array.ForEach(environment, variable => start.Environment[variable.Name] = variable.Value);
        return start;
    }

    private static string FindRepository(string folder) =>
        File.Exists(Path.Combine(folder, "PoroHpc.slnx"))
            ? folder
            : FindRepository(Path.GetDirectoryName(folder.TrimEnd('/'))!);
}
