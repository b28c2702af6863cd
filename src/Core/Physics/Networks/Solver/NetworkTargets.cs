using System.Runtime.CompilerServices;
using PoroHpc.Linear;

namespace PoroHpc.Physics;

/// <summary>
/// Says when a solve has cut each network's own residual, as a solve for that network alone would. In one norm for
/// all, a network with a small pressure or a high permeability hardly shows. Every method is collective.
/// </summary>
internal sealed class NetworkTargets
{
    private readonly Communicator _world;
    private readonly Func<ReadOnlySpan<double>, double> _norm;
    private readonly SolveWatcher _watcher;

    // Squared norms: one for each network, and then that of their sum, in which a strong transfer cancels.
    private readonly double[] _targets;
    private readonly double[] _squares;
    private double _normTarget;

    /// <param name="norm">The system's own, which must fall as well.</param>
    public NetworkTargets(Job job, SystemKind kind, PetscOptions options, Func<ReadOnlySpan<double>, double> norm, Vec like)
    {
        _world = job.World;
        _norm = norm;
        _targets = new double[kind.Space.Components + 1];
        _squares = new double[_targets.Length];
        // For a single network's sake, our own CG may go on to round-off.
        bool isOurCg = (options.Given(kind.Prefix + "ksp_type") ?? options.Given(kind.Prefix + "pc_type")) is null;
        _watcher = job.Own(new SolveWatcher(like, AreMet, isOurCg ? Accuracy.RoundOff : LinearSystem.LeastReduction));
    }

    /// <param name="ofEachNetwork">False for a mass matrix, in which no network has modes that are much slower than the others'.</param>
    public SolveWatcher For(ReadOnlySpan<double> rhs, double norm, double reduction, bool ofEachNetwork)
    {
        _normTarget = reduction * norm;
        Measure(rhs, _targets);
        foreach (ref double target in _targets.AsSpan())
        {
            target = ofEachNetwork ? target * reduction * reduction : double.PositiveInfinity;
        }
        return _watcher;
    }

    private bool AreMet(ReadOnlySpan<double> residual)
    {
        Measure(residual, _squares);
        return _squares.Zip(_targets).All(pair => pair.First <= pair.Second) && _norm(residual) <= _normTarget;
    }

    [MethodImpl(Kernel.Hot)]
    private void Measure(ReadOnlySpan<double> residual, Span<double> squares)
    {
        int count = squares.Length - 1;
        squares.Clear();
        for (int first = 0; first < residual.Length; first += count)
        {
            double sum = 0;
            for (int network = 0; network < count; network++)
            {
                double value = residual[first + network];
                squares[network] += value * value;
                sum += value;
            }
            squares[count] += sum * sum;
        }
        _world.Reduce(squares, Reduction.Sum);
    }
}
