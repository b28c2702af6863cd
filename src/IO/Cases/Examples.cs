namespace PoroHpc.Cases;

/// <summary>The example cases, which are installed beside the program.</summary>
internal static class Examples
{
    private static readonly string s_folder = Path.Combine(AppContext.BaseDirectory, "examples");

    public static string[] Names =>
        Directory.Exists(s_folder)
            ?
            [
                .. Directory
                    .GetFiles(s_folder, "*.json")
                    .Select(path => Path.GetFileNameWithoutExtension(path))
                    .Order(StringComparer.Ordinal),
            ]
            : throw new Failure(ExitCode.Machine, $"{s_folder} is missing; install PoroHpc again");

    public static CaseFile Load(string name) =>
        Names.Contains(name)
            ? CaseFile.Load(Path.Combine(s_folder, name + ".json"))
            : throw new InputFailure($"{Words.Quote(name)} is not an example; {Words.Suggest(name, Names)}");

    /// <summary>Copies an example with its mesh, geometry and tables. It overwrites nothing. Returns the files written.</summary>
    public static List<string> Copy(string name, string target)
    {
        CaseFile example = Load(name);
        string folder = Path.GetDirectoryName(target) ?? "";
        List<(string From, string To)> copies =
        [
            .. example
                .Attachments.SelectMany(file => (string[])[file, Path.ChangeExtension(file, ".geo")])
                .Where(file => File.Exists(example.Resolve(file)))
                .Select(file => (example.Resolve(file), Path.Combine(folder, file))),
        ];
        copies.RemoveAll(copy =>
            File.Exists(copy.To) && File.ReadAllBytes(copy.To).SequenceEqual(File.ReadAllBytes(copy.From))
        );
        copies.Insert(0, (example.FilePath, target));
        if (copies.Find(copy => Path.Exists(copy.To)).To is { } taken)
        {
            throw new InputFailure($"{taken} exists already; choose another name or folder");
        }
        Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(target))!);
        copies.ForEach(copy => File.WriteAllBytes(copy.To, File.ReadAllBytes(copy.From)));
        return copies.ConvertAll(copy => copy.To);
    }
}
