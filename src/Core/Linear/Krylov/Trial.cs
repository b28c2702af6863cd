using System.Runtime.CompilerServices;
using PoroHpc.Fem;

namespace PoroHpc.Linear;

/// <summary>
/// A solve whose solution is known. An iteration that stops when its last move is small goes wrong where the preconditioner hardly
/// sees a mode, such as the pressure behind an aquitard or a block's slide on a soft seam. That shows here, as an error that is
/// far larger than the move that led to it. Every method is collective.
/// </summary>
internal sealed class Trial : IDisposable
{
    // The known solution, which is of size 1, has more than this of any hidden mode.
    private const double LeastError = 1e-4;

    // With a sound preconditioner, no error is more than this many times the last move.
    private const double SoundLag = 5;

    private readonly SystemMatrix _matrix;
    private readonly Vec _known;
    private readonly Vec _last;
    private readonly Vec _present;

    // The error after each iteration, and its largest ratio to the move that led to it.
    private readonly List<double> _errors = [];
    private double _lag;

    /// <param name="rhs">Gets the right-hand side, for PETSc's matrix.</param>
    public Trial(SystemMatrix matrix, Vec rhs)
    {
        _matrix = matrix;
        _known = rhs.Similar();
        _last = rhs.Similar();
        _present = rhs.Similar();
        Fill(matrix.Kind, _known);
        _matrix.Fixed.Zero(_known.Owned);
        matrix.Multiply(_known, rhs);
        _matrix.Fixed.Zero(rhs.Owned);
        Watcher = new SolveWatcher(rhs, IsFound, leastReduction: null);
    }

    /// <summary>It ends the solve once the solution is found.</summary>
    public SolveWatcher Watcher { get; }

    /// <summary>
    /// How many iterations make a move that is a measure of the error, going by a solve that has ended with this solution. That is
    /// one for a sound preconditioner. Null if the solution was not found.
    /// </summary>
    public int? EnoughIterations(Vec solution)
    {
        // A direct solver never calls the watcher, so its solution is looked at here.
        bool isFound = _errors is [.., <= LeastError] || IsFound(solution.Owned);
        return !isFound ? null : _lag <= SoundLag ? 1 : LongestStall(_errors);
    }

    /// <summary>The most iterations that it has taken for an error to fall by a fifth, as one sound move makes it.</summary>
    public static int LongestStall(List<double> errors) =>
        errors.Select((start, first) => errors.Skip(first).TakeWhile(error => start - error < start / SoundLag).Count()).Max();

    public void Dispose()
    {
        Watcher.Dispose();
        _known.Dispose();
        _last.Dispose();
        _present.Dispose();
    }

    // Noise has some of every mode, and the parabola gives each enclosed region a level of its own. All networks are alike, or a
    // strong transfer would be all that the solve sees. Nothing depends on the rank count.
    [MethodImpl(Kernel.Hot)]
    private void Fill(SystemKind kind, Vec known)
    {
        Space space = kind.Space;
        int dimension = space.Mesh.Dimension;
        (double[] low, double[] high) = space.Mesh.Bounds(_matrix.Job.World);
        Span<double> values = known.Owned;
        for (int unknown = 0; unknown < values.Length; unknown++)
        {
            (int node, int component) = Math.DivRem(unknown, space.Components);
            double ramp = 0;
            for (int axis = 0; axis < dimension; axis++)
            {
                ramp += (space.Nodes.Coordinates[node * dimension + axis] - low[axis]) / (high[axis] - low[axis]);
            }
            long key = space.Nodes.Natural[node] * dimension + (kind.HasNetworks ? 0 : component);
            values[unknown] = 2 * ramp * ramp / (dimension * dimension) + Kernel.Noise(key);
        }
        space.ClearUnused(known.Local);
    }

    private bool IsFound(ReadOnlySpan<double> solution)
    {
        solution.CopyTo(_present.Owned);
        _matrix.Fixed.Zero(_present.Owned);
        Span<double> largest = [Rows.Distance(_present.Owned, _known.Owned), Rows.Distance(_present.Owned, _last.Owned)];
        _matrix.Job.World.Reduce(largest, Reduction.Max);
        _last.CopyFrom(_present);
        (double error, double move) = (largest[0], largest[1]);
        _errors.Add(error);
        _lag = error > LeastError ? Math.Max(_lag, error / move) : _lag;
        return error <= LeastError;
    }
}
