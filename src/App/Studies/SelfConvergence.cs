using PoroHpc.Measures;
using PoroHpc.Runs;

namespace PoroHpc.Studies;

/// <summary>The errors of a series of ever finer runs, measured against the limit that the three finest point to.</summary>
/// <param name="Errors">For each run but the finest. Those of failed runs are NaN.</param>
/// <param name="Limit">The norms of the limit.</param>
/// <param name="Doubt">Why some errors are only distances to the finest run, or null.</param>
internal sealed record SelfConvergence(Norms[] Errors, Norms Limit, string? Doubt)
{
    /// <summary>Runs that differ by less than this fraction of the solution differ only by what their solvers leave.</summary>
    private const double SolverNoise = 1e-6;

    /// <summary>Collective.</summary>
    /// <param name="trials">At least three, from coarse to fine. The finest has finished well.</param>
    public static SelfConvergence Of(Study study, IReadOnlyList<StudyRun> trials)
    {
        using StoredSolution finest = study.Load(trials[^1]);
        using StoredSolution? second = trials[^2].Problem is null ? study.Load(trials[^2]) : null;
        List<Richardson.Distances[]> runs = [];
        foreach (StudyRun trial in trials.SkipLast(2))
        {
            using StoredSolution? solution = trial.Problem is null ? study.Load(trial) : null;
            runs.Add(Pair(Distance(finest, solution), Distance(second, solution)));
        }
        Norms change = Distance(finest, second);
        Richardson[] limits = [.. change.Values.Zip(runs[^1], (last, third) => new Richardson(last, third))];
        runs.Add(Pair(change, new Norms(0, 0, 0, 0)));

        Norms ToLimit(Richardson.Distances[] run)
        {
            double[] values = [.. limits.Zip(run, (limit, distances) => limit.DistanceToLimit(distances))];
            return new Norms(values[0], values[1], values[2], values[3]);
        }

        // A norm is the distance from zero.
        Norms size = finest.Norms;
        Norms limit = ToLimit(Pair(size, second?.Norms ?? Convergence.Unknown));
        string[] stalled =
        [
            .. Norms.Names.Where((_, n) => !limits[n].Converges && change.Values[n] > SolverNoise * size.Values[n]),
        ];
        string? cause =
            trials.TakeLast(3).Any(trial => trial.Problem is not null) ? "one of the three finest runs failed"
            : stalled.Length > 0 ? $"the three finest runs hardly draw together in {string.Join(", ", stalled)}"
            : null;
        string? doubt = cause is null
            ? null
            : $"{cause}, so those errors are only distances to the finest run, and their orders are unreliable; add levels";
        return new SelfConvergence([.. runs.Select(ToLimit)], limit, doubt);
    }

    private static Norms Distance(StoredSolution? fine, StoredSolution? coarse) =>
        fine is null || coarse is null ? Convergence.Unknown : fine.DistanceFrom(coarse);

    private static Richardson.Distances[] Pair(Norms toFinest, Norms toSecondFinest) =>
        [.. toFinest.Values.Zip(toSecondFinest.Values, (first, second) => new Richardson.Distances(first, second))];
}
