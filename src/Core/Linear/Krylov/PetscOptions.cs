namespace PoroHpc.Linear;

/// <param name="GivenTolerance">The true residual that every linear solve must reach, relative to its right-hand side.</param>
/// <param name="Petsc">The case's PETSc options, by name without the dash.</param>
internal sealed record SolverSettings(double? GivenTolerance, IReadOnlyDictionary<string, string> Petsc)
{
    public const double DefaultTolerance = 1e-8;

    public double Tolerance => GivenTolerance ?? DefaultTolerance;
}

/// <summary>Layers PETSc's options: what the process started with wins, then the case, then the defaults.</summary>
internal sealed class PetscOptions(Version petsc)
{
    /// <summary>Those of all our systems.</summary>
    public static readonly string[] Prefixes =
    [
        "elasticity_",
        "pressure_",
        "coupled_",
        "undrained_",
        "storage_",
        "heat_",
        "placing_",
    ];

    // PETSc reads these as it shuts down, or to no effect that it would record.
    private static readonly string[] s_readElsewhere =
    [
        "log_view",
        "options_left",
        "options_view",
        "no_signal_handler",
        "memory_view",
        "malloc_",
        "objects_dump",
    ];

    private readonly Dictionary<string, string> _process = Options.All();
    private readonly HashSet<string> _added = [];
    private readonly HashSet<string> _read = new(StringComparer.OrdinalIgnoreCase);
    private Dictionary<string, string> _user = [];

    // The user's options, and the choices of preconditioners that those presuppose.
    private Dictionary<string, string> _chosen = [];

    /// <summary>The option for how GMRES refines its basis. PETSc 3.26 has renamed it, and warns of the old name.</summary>
    public string RefinementOption =>
        petsc >= new Version(3, 26) ? "ksp_orthogonalization_cgs_refinement_type" : "ksp_gmres_cgs_refinement_type";

    /// <summary>The options that the process started with, as one text.</summary>
    public string OfProcess => string.Join(' ', _process);

    /// <summary>Forgets the last run's options and takes this case's.</summary>
    public void BeginRun(IReadOnlyDictionary<string, string> ofCase)
    {
        Forget("");
        _read.Clear();
        _user = new(_process, StringComparer.OrdinalIgnoreCase);
        foreach ((string name, string value) in ofCase)
        {
            if (_user.TryAdd(name, value))
            {
                Add(name, value);
            }
        }
        _chosen = new(_user, StringComparer.OrdinalIgnoreCase);
        foreach (string given in _user.Keys.Order(StringComparer.OrdinalIgnoreCase))
        {
            if (
                OptionNames.Presupposed(given) is (string name, string type)
                && (type == "gamg" || Session.HasPackage(type))
                && _chosen.TryAdd(name, type)
            )
            {
                Add(name, type);
            }
        }
    }

    /// <summary>
    /// Has BoomerAMG interpolate the rotations by its variant 2 wherever the user asks for 3, and returns the names of those
    /// options. Variant 3 (hypre_BoomerAMG_LNExpandInterp) reads outside its arrays at a fine node that has only coarse
    /// neighbours, as meshes of simplices have beside their supports.
    /// </summary>
    public string[] AvoidHypresVariant3()
    {
        string[] names =
        [
            .. _user.Keys.Where(name =>
                name.EndsWith("boomeramg_vec_interp_variant", StringComparison.OrdinalIgnoreCase) && _user[name] == "3"
            ),
        ];
        Array.ForEach(names, name => Options.Set(name, "2"));
        return names;
    }

    /// <summary>Why the first of the user's options that no run can take is refused, or null.</summary>
    public string? Objection() =>
        _user.Select(option => OptionNames.Objection(option.Key, option.Value)).FirstOrDefault(why => why is not null);

    /// <summary>What the user gave for an option, or what another of theirs presupposes for it, or null.</summary>
    public string? Given(string name) => _chosen.GetValueOrDefault(name);

    /// <summary>The user's options under a prefix, as they would be typed.</summary>
    public string GivenUnder(string prefix) => Typed(NamesUnder(prefix));

    /// <summary>The same without those that only watch. Nothing but these may decide how a system is solved.</summary>
    public string SettingsUnder(string prefix) =>
        Typed(NamesUnder(prefix).Where(name => !OptionNames.IsWatching(name)).Order(StringComparer.Ordinal));

    /// <summary>Their names, in lower case and without the prefix.</summary>
    public IEnumerable<string> SettingNames(string prefix) =>
        NamesUnder(prefix).Where(name => !OptionNames.IsWatching(name)).Select(name => name[prefix.Length..].ToLowerInvariant());

    /// <summary>What the user gave for an option that we obey in PETSc's place, or null. It then counts as used.</summary>
    public string? Read(string name)
    {
        _read.Add(name);
        return Given(name);
    }

    /// <summary>Whether there are any settings.</summary>
    public bool Configures(string prefix) => SettingsUnder(prefix).Length > 0;

    /// <summary>Whether the user has said when the KSP under a prefix stops.</summary>
    public bool HasToleranceFor(string prefix) =>
        (Given(prefix + "ksp_rtol") ?? Given(prefix + "ksp_atol")) is not null;

    /// <summary>Sets the options that the user has not, given as in "-ksp_type cg -pc_type mg".</summary>
    public void Default(string prefix, string options)
    {
        foreach (
            (string name, string value) in Options.Parse(options.Split(' ', StringSplitOptions.RemoveEmptyEntries))
        )
        {
            if (!_chosen.ContainsKey(prefix + name))
            {
                Add(prefix + name, value);
            }
        }
    }

    /// <summary>Removes what was added under a prefix.</summary>
    public void Forget(string prefix)
    {
        foreach (
            string name in _added
                .Where(name =>
                    name.StartsWith(prefix, StringComparison.Ordinal)
                    && (prefix.Length == 0 || !_chosen.ContainsKey(name))
                )
                .ToArray()
        )
        {
            Options.Clear(name);
            _added.Remove(name);
        }
    }

    /// <summary>Removes the defaults that nothing has read. As it shuts down, a newer PETSc would blame the user for them.</summary>
    public void ForgetUnused()
    {
        foreach (string name in _added.Where(name => !_user.ContainsKey(name) && !Options.WasUsed(name)))
        {
            Options.Clear(name);
        }
    }

    /// <summary>The user's options that nothing has read on this rank.</summary>
    public IEnumerable<string> Unused() =>
        _user.Keys.Where(name =>
            !Options.WasUsed(name)
            && !_read.Contains(name)
            && !s_readElsewhere.Any(start => name.StartsWith(start, StringComparison.Ordinal))
            && !(name.StartsWith("options_", StringComparison.Ordinal) && _process.ContainsKey(name))
        );

    /// <summary>Runs a collective call that reads the options under a prefix, and blames them if PETSc refuses.</summary>
    public void Blaming(string prefix, Action work)
    {
        try
        {
            work();
        }
        catch (PetscException error) when (!error.IsOutOfMemory && GivenUnder(prefix).Length > 0)
        {
            throw Session.AllRanks.Share(
                new InputFailure($"PETSc cannot use {GivenUnder(prefix)}: {error.Message.ReplaceLineEndings(" ")}")
            );
        }
    }

    private IEnumerable<string> NamesUnder(string prefix) =>
        _user.Keys.Where(name => name.StartsWith(prefix, StringComparison.OrdinalIgnoreCase));

    private string Typed(IEnumerable<string> names) =>
        string.Join(' ', names.Select(name => $"-{name} {_user[name]}".TrimEnd()));

    private void Add(string name, string value)
    {
        Options.Set(name, value);
        _added.Add(name);
    }
}
