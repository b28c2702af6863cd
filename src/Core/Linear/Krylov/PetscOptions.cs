namespace PoroHpc.Linear;

/// <param name="GivenTolerance">The true residual that every linear solve must reach, relative to its right-hand side.</param>
/// <param name="Petsc">The case's PETSc options, by name without the dash.</param>
internal sealed record SolverSettings(double? GivenTolerance, IReadOnlyDictionary<string, string> Petsc)
{
    public const double DefaultTolerance = 1e-8;

    public double Tolerance => GivenTolerance ?? DefaultTolerance;

    /// <summary>With fewer unknowns of displacement than this, stopping early gains nothing, so steps are solved to the tolerance.</summary>
    public long LargeSystem { get; init; } = 10_000;
}

/// <summary>
/// One run's PETSc options: what the process started with wins, then the case, then the defaults. PETSc has a single database
/// for a process, so it holds the additions of one run at a time: the one that was last activated.
/// </summary>
internal sealed class PetscOptions : IDisposable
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

    private static PetscOptions? s_active;

    private readonly Communicator _world;
    private readonly Dictionary<string, string> _process;
    private readonly Dictionary<string, string> _added = [];
    private readonly HashSet<string> _read = new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<string, string> _user;

    // The user's options, and the choices of preconditioners that those presuppose.
    private readonly Dictionary<string, string> _chosen;

    /// <summary>Takes a case's options, and refuses those that no run can take. Collective.</summary>
    public PetscOptions(Job job, IReadOnlyDictionary<string, string> ofCase)
    {
        _world = job.World;
        Activate();
        _process = Options.All();
        _user = new(_process, StringComparer.OrdinalIgnoreCase);
        foreach ((string name, string value) in ofCase.Where(option => _user.TryAdd(option.Key, option.Value)))
        {
            Add(name, value);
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
        _world.Together(RefuseUnusable);
        AvoidHypresVariant3(job);
    }

    /// <summary>The option for how GMRES refines its basis. PETSc 3.26 has renamed it, and warns of the old name.</summary>
    public static string RefinementOption =>
        Session.LoadedPetsc >= new Version(3, 26) ? "ksp_orthogonalization_cgs_refinement_type" : "ksp_gmres_cgs_refinement_type";

    /// <summary>Replaces the last active run's additions to PETSc's database by this one's.</summary>
    public void Activate()
    {
        if (s_active == this)
        {
            return;
        }
        s_active?.Withdraw();
        foreach ((string name, string value) in _added)
        {
            Options.Set(name, value);
        }
        s_active = this;
    }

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

    /// <summary>Removes the defaults under a prefix.</summary>
    public void Forget(string prefix)
    {
        foreach (string name in _added.Keys.Where(name => name.StartsWith(prefix, StringComparison.Ordinal)).Except(_chosen.Keys).ToArray())
        {
            Options.Clear(name);
            _added.Remove(name);
        }
    }

    /// <summary>Removes the defaults that nothing has read. As it shuts down, a newer PETSc would blame the user for them.</summary>
    public void Dispose()
    {
        foreach (string name in _added.Keys.Where(name => s_active == this && !_user.ContainsKey(name) && !Options.WasUsed(name)))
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
            throw _world.Spread(
                new InputFailure($"PETSc cannot use {GivenUnder(prefix)}: {error.Message.ReplaceLineEndings(" ")}")
            );
        }
    }

    // PETSc forgets which of them it has read.
    private void Withdraw()
    {
        _read.UnionWith(_added.Keys.Where(Options.WasUsed));
        Array.ForEach([.. _added.Keys], Options.Clear);
    }

    private void RefuseUnusable()
    {
        if (_user.Select(option => OptionNames.Objection(option.Key, option.Value)).FirstOrDefault(why => why is not null) is { } objection)
        {
            throw new InputFailure(objection);
        }
    }

    // BoomerAMG's variant 3 of interpolating the rotations (hypre_BoomerAMG_LNExpandInterp) reads outside its arrays at a fine node
    // that has only coarse neighbours, as meshes of simplices have beside their supports.
    private void AvoidHypresVariant3(Job job)
    {
        foreach (string name in _user.Keys.Where(name => name.EndsWith("boomeramg_vec_interp_variant", StringComparison.OrdinalIgnoreCase)))
        {
            if (_user[name] == "3")
            {
                Action<string, string> set = _added.ContainsKey(name) ? Add : Options.Set;
                set(name, "2");
                job.Say($"-{name} 3 can crash hypre on triangles and tetrahedra; switching to its variant 2");
            }
        }
    }

    private IEnumerable<string> NamesUnder(string prefix) =>
        _user.Keys.Where(name => name.StartsWith(prefix, StringComparison.OrdinalIgnoreCase));

    private string Typed(IEnumerable<string> names) =>
        string.Join(' ', names.Select(name => $"-{name} {_user[name]}".TrimEnd()));

    private void Add(string name, string value)
    {
        Options.Set(name, value);
        _added[name] = value;
    }
}
