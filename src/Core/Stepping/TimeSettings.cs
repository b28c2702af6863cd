using PoroHpc.Formulas;
using PoroHpc.Physics;

namespace PoroHpc.Stepping;

internal enum SchemeKind
{
    Auto,
    SemiExplicit,
    Stabilized,
    FixedStress,
    Implicit,
}

/// <param name="Steps">Null for adaptive steps.</param>
/// <param name="Growth">The ratio of one fixed step to the last.</param>
/// <param name="Tolerance">The error allowed in an adaptive step, as a fraction of a field's largest change.</param>
/// <param name="CouplingTolerance">How far auto may be from the implicit scheme, in the same measure.</param>
/// <param name="MaxIterations">A cap on a step's iterations. A step that reaches it is kept, converged or not.</param>
internal sealed record TimeSettings(
    string Key,
    double End,
    int? Steps,
    double Growth,
    double Tolerance,
    double CouplingTolerance,
    SchemeKind Scheme,
    int Order,
    int? MaxIterations,
    bool StopWhenUnstable
)
{
    public const int MaxSteps = 10_000_000;
    public const double DefaultCouplingTolerance = 0.01;

    /// <summary>The words of the case file, in the order of <see cref="SchemeKind"/>.</summary>
    public static readonly string[] SchemeNames = ["auto", "semi-explicit", "stabilized", "fixed-stress", "implicit"];

    /// <summary>Whether each step goes to the drained state.</summary>
    public bool IsSteady { get; init; }

    /// <summary>The ends of the steps that an earlier run with these settings has taken, if this one is to take the same.</summary>
    public double[]? Ends { get; init; }

    /// <summary>How large an earlier run has found the fields to become. The coupling tolerance is then a fraction of those from the start.</summary>
    public FieldSizes KnownSizes { get; init; }

    /// <summary>Whether the run estimates its fields' time error. A run that only serves to judge another need not.</summary>
    public bool EstimatesError { get; init; } = true;

    /// <summary>Whether the coupling tolerance holds for the boundaries' flows too.</summary>
    public bool WatchesFlows { get; init; } = true;

    /// <summary>The fraction of the run below which adaptive steps follow the data alone, and no longer the fields' error.</summary>
    public double LeastStep { get; init; }

    /// <summary>
    /// What an adaptive step aims at. BDF2 leans on two steps, so later ones repeat a part of a step's error, and
    /// 1 + 1/3 + 1/9 + … times it remains.
    /// </summary>
    public double StepTolerance => Order == 2 ? Tolerance / 1.5 : Tolerance;

    /// <summary>What the errors of all adaptive steps seldom add up to.</summary>
    public double ExpectedTimeError => 2 * Math.Pow(Tolerance, Order / (Order + 1.0));

    /// <summary>Whether a scheme was asked for that takes a single sweep a step, whatever error that leaves.</summary>
    public bool IsSingleSweep => Scheme is SchemeKind.SemiExplicit or SchemeKind.Stabilized;

    /// <summary>Whether every step is solved to the end.</summary>
    public bool Converges => Scheme is SchemeKind.Implicit or SchemeKind.FixedStress && MaxIterations is null;

    /// <summary>The adaptive steps that <c>accuracy</c> starts from. They pass over fast transients, which few probes feel.</summary>
    public TimeSettings Rough() => this with { Steps = null, Growth = 1, Ends = null, Tolerance = 0.005, LeastStep = 1e-3 };

    /// <summary>Whether a run that has come to this time has no step left.</summary>
    public bool IsEnd(double time) => !TimeAxis.IsBefore(time, End);
}
