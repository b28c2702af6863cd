namespace PoroHpc.Linear;

/// <summary>The kinds of preconditioner, from the fastest to the sturdiest.</summary>
internal enum Rung
{
    /// <summary>Multigrid on nested meshes.</summary>
    Nested,

    /// <summary>Multigrid on aggregates, which follow the coefficients.</summary>
    Aggregates,

    /// <summary>The same, with rotations for the columns of flat cells too, as a thin plate needs.</summary>
    TurningAggregates,

    /// <summary>PETSc alone, in double precision: a factorisation if the system is small, and else its algebraic multigrid.</summary>
    Petsc,
}

/// <summary>The preconditioners that a system tries, one after another. A user's choice is the only one.</summary>
internal sealed class Ladder
{
    /// <summary>A solve that needs more iterations than this has a preconditioner that is stale, or does not suit the problem.</summary>
    public const int UsualPatience = 60;

    // A nearly incompressible body needs several hundred with any multigrid.
    private const int LastResortPatience = 2000;

    // In elasticity, this many cycles on nested meshes cost as much as one on aggregates.
    private const int CostOfAggregates = 3;

    private readonly Job _job;
    private readonly SystemKind _kind;
    private readonly List<Rung> _rungs = [];

    /// <summary>Collective.</summary>
    public Ladder(Job job, PetscOptions options, SystemKind kind)
    {
        _job = job;
        _kind = kind;
        Defaults = SolverDefaults.For(options, kind, job.World.Size);
        long unknowns = kind.Space.GlobalUnknowns;
        IsSmall = Defaults.CanFactorise(unknowns);
        // Ranks that were started with different options must still take the same way, or they would wait for each other.
        AllowsKernels = !job.World.Any(!Defaults.AllowsShells(inSinglePrecision: !kind.HasNetworks));
        bool isNested = kind.Space.Coarsenings.Length > 0;
        bool isOurs = kind.Preconditioner is null && (AllowsKernels || !Defaults.IsPreconditionerGiven);
        // Their smoothest errors are rough from one column of nodes to the next, and no nested mesh has those.
        isNested &= !(kind.HasFlatQuadraticCells && isOurs && AllowsKernels && !IsSmall);
        if (isOurs && isNested && !(kind.HasNetworks && (IsSmall || !AllowsKernels)))
        {
            _rungs.Add(Rung.Nested);
        }
        if (isOurs && AllowsKernels && !IsSmall && !(kind.IsElasticity && isNested && !kind.HasStiffParts))
        {
            _rungs.Add(Rung.Aggregates);
        }
        // PETSc's multigrid knows nothing of the transfers between networks.
        if (_rungs.Count == 0 || !(Defaults.AreLevelsGiven || (kind.HasNetworks && !Defaults.CanAfford(unknowns))))
        {
            _rungs.Add(Rung.Petsc);
        }
    }

    public SolverDefaults Defaults { get; }

    public Rung Rung => _rungs[0];

    /// <summary>Whether the system is small enough to prefer a factorisation to aggregates.</summary>
    public bool IsSmall { get; }

    /// <summary>Whether the user's options leave the matrix and the smoothers to us.</summary>
    public bool AllowsKernels { get; }

    /// <summary>PETSc's name for the preconditioner of the last rung.</summary>
    public string LastResort =>
        _kind.HasNetworks && !IsSmall && AllowsKernels ? "cholesky" : Defaults.Algebraic(_kind.Space.GlobalUnknowns);

    /// <summary>Whether the next rung is likely to do better than this one, if this one is slow.</summary>
    public bool HasBetter => _rungs is [_, Rung next, ..] && (next != Rung.Petsc || IsSmall || !_kind.IsElasticity);

    /// <summary>How many iterations a solve gets before the preconditioner is rebuilt or replaced.</summary>
    public int Patience(bool isStale) =>
        isStale ? UsualPatience
        : HasBetter ? (_kind.IsElasticity && _rungs[1] == Rung.Aggregates ? CostOfAggregates : 1) * UsualPatience
        : _rungs.Count > 1 ? LastResortPatience
        : int.MaxValue;

    /// <summary>Takes note that some aggregates of this rung do without their rotations.</summary>
    public void OfferRotations()
    {
        if (Rung == Rung.Aggregates && !_rungs.Contains(Rung.TurningAggregates))
        {
            _rungs.Insert(1, Rung.TurningAggregates);
        }
    }

    /// <summary>Goes on to the next rung and says so, if there is one.</summary>
    public bool Climb()
    {
        if (_rungs is not [Rung left, Rung next, ..])
        {
            return false;
        }
        string name = next == Rung.Aggregates ? "aggregates" : next == Rung.Petsc ? LastResort : "aggregates with rotations";
        _job.Say($"the {_kind.Name} system resists {(left == Rung.Nested ? "nested multigrid" : "aggregation")}; switching to {name}");
        _rungs.RemoveAt(0);
        return true;
    }
}
