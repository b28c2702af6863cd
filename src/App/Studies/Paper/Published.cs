namespace PoroHpc.Studies;

/// <summary>
/// The numbers behind the figures and tables of R. Altmann and R. Maier, "A decoupling and linearizing discretization
/// for weakly coupled poroelasticity with nonlinear permeability". The CSV files beside this one hold them.
/// </summary>
internal static class Published
{
    /// <summary>The rows of a file, by column name.</summary>
    public static List<Dictionary<string, string>> Rows(string name)
    {
        using var reader = new StreamReader(typeof(Published).Assembly.GetManifestResourceStream(name + ".csv")!);
        string[][] lines =
        [
            .. reader
                .ReadToEnd()
                .Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
                .Select(line => line.Split(',')),
        ];
        return [.. lines.Skip(1).Select(cells => lines[0].Zip(cells).ToDictionary())];
    }

    public static Method MethodOf(Dictionary<string, string> row) =>
        new(row.GetValueOrDefault("maxIterations") is { Length: > 0 } cap ? $"{row["scheme"]}:{cap}" : row["scheme"]);
}
