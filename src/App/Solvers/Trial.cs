using System.Runtime.CompilerServices;
using PoroHpc.Elements;

namespace PoroHpc.Solvers;

/// <summary>
/// A solve whose solution is known. An iteration that stops when its last move is small goes wrong where the preconditioner hardly
/// sees a mode, such as the pressure behind an aquitard or a block's slide on a soft seam. That shows here, as an error that is
/// far larger than the move that led to it. Every method is collective.
/// </summary>
internal sealed class Trial : IDisposable
{
    /// <summary>The relative residual at which a solve has nothing more to find.</summary>
    public const double RoundOff = 1e-14;

    // The known solution, which is of size 1, has more than this of any hidden mode.
    private const double LeastError = 1e-4;

    // With a sound preconditioner, no error is more than this many times the last move.
    private const double SoundLag = 5;

    private readonly Communicator _world;
    private readonly IFixedUnknowns _fixed;
    private readonly Vec _known;
    private readonly Vec _last;
    private readonly Vec _present;
    private double _error = 1;
    private double _lag;

    /// <param name="rhs">Gets the right-hand side, for PETSc's matrix.</param>
    public Trial(LinearSystem system, Vec rhs)
    {
        _world = system.Matrix.Job.World;
        _fixed = system.Fixed;
        _known = rhs.Similar();
        _last = rhs.Similar();
        _present = rhs.Similar();
        Fill(system.Matrix.Kind, _known);
        _fixed.Zero(_known.Owned);
        system.Matrix.Multiply(_known, rhs);
        _fixed.Zero(rhs.Owned);
        Watcher = new SolveWatcher(rhs, IsFound, leastReduction: null);
    }

    /// <summary>It ends the solve once the solution is found.</summary>
    public SolveWatcher Watcher { get; }

    /// <summary>Whether the moves of a solve that has ended with this solution were a measure of its error.</summary>
    public bool IsSound(Vec solution) => (_error <= LeastError || IsFound(solution.Owned)) && _lag <= SoundLag;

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
        (double[] low, double[] high) = space.Mesh.Bounds(_world);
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
        _fixed.Zero(_present.Owned);
        Span<double> largest = [Rows.Distance(_present.Owned, _known.Owned), Rows.Distance(_present.Owned, _last.Owned)];
        _world.Reduce(largest, Reduction.Max);
        _last.CopyFrom(_present);
        _error = largest[0];
        _lag = _error > LeastError ? Math.Max(_lag, _error / largest[1]) : _lag;
        return _error <= LeastError;
    }
}
