using CommandLine;
using CommandLine.Text;
using PoroHpc.Linear;

namespace PoroHpc.Cli;

/// <summary>What --help prints.</summary>
internal static class HelpPages
{
    public const int Width = 110;

    public static string OfStudies
    {
        get
        {
            string study = Invocation.Command + " study";
            return $"""
                A study runs one case many times, and writes a table and a report.
                usage: {study} KIND CASE [options]; {study} KIND --help lists the options

                  sweep          Vary one key, and compare the probes' values and histories.
                                 {study} sweep dam.json --key materials.0.permeability --range 1e-16:1e-14:3:log
                  convergence    Refine the steps or the mesh, and measure errors and orders.
                                 {study} convergence dam.json --in time --levels 3
                  scaling        Time the case on several rank counts.
                                 {study} scaling dam.json --ranks 1,2,4
                  solvers        Time the case with several settings of PETSc's options.
                                 {study} solvers dam.json --try '-pressure_pc_type hypre'

                A study that was interrupted goes on when the same command is given again.
                """;
        }
    }

    /// <summary>
    /// Has a PETSc that was started with -help list each system's options, as it does while it reads them. They are those of
    /// the methods that the user names, or else of the usual Krylov method and GAMG. Collective.
    /// </summary>
    public static void OfPetsc(Communicator world)
    {
        using var job = new Job(world, say: _ => { });
        using var options = new PetscOptions(job, ofCase: new Dictionary<string, string>());
        foreach (string prefix in (string[])["elasticity_", "pressure_", "coupled_", "heat_"])
        {
            options.Default(
                prefix,
                prefix == "coupled_" ? "-ksp_type fgmres -pc_type fieldsplit" : "-ksp_type cg -pc_type gamg"
            );
            using var ksp = new Ksp(world, prefix);
            options.Blaming(prefix, ksp.ReadOptions);
        }
    }

    /// <summary>The list of commands, or the options of one.</summary>
    /// <param name="result">The parser's answer to the request for help.</param>
    /// <param name="verb">Null for the list.</param>
    public static string Of(ParserResult<object> result, string? verb)
    {
        HelpText Head(HelpText text)
        {
            text.Heading = "porohpc: Biot poroelasticity with strain-dependent permeability, on PETSc and MPI";
            text.Copyright = " ";
            text.AdditionalNewLineAfterOption = false;
            text.AutoVersion = false;
            return text;
        }
        string[] lines = HelpText.AutoBuild(result, Head, maxDisplayWidth: Width).ToString().TrimEnd().Split('\n');
        string words = verb switch
        {
            null => "COMMAND [CASE] [options] [PETSc options]; also COMMAND --help, and --version",
            "new" => "new NAME [options]",
            "convert" => "convert IN OUT.xdmf",
            "schema" => verb,
            "reproduce" => "reproduce [options] [PETSc options]",
            _ => $"{verb} CASE [options] [PETSc options]",
        };
        return $"""
            {lines[0]}
            usage: {Invocation.Command} {words}

            {string.Join('\n', lines[1..].SkipWhile(string.IsNullOrWhiteSpace))}

            PETSc options go on the same line, under the prefixes elasticity_, pressure_, coupled_ and heat_:
              {Invocation.OnRanks(4)} run dam.json --set time.steps=200 -pressure_pc_type hypre -log_view
            -help, with one dash, lists them.

            Exit codes: 0 finished, 1 machine failure, 2 bad input, 3 numerical failure, 75 stopped with a checkpoint.
            """;
    }
}
