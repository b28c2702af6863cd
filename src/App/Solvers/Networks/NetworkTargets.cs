using System.Runtime.CompilerServices;

namespace PoroHpc.Solvers.Networks;

/// <summary>
/// Says when a solve has cut each network's own residual, as a solve for that network alone would. In one norm for
/// all, a network with a small pressure or a high permeability hardly shows. Every method is collective.
/// </summary>
internal sealed class NetworkTargets(Communicator world, int networks)
{
    // Squared norms: one for each network, and then that of their sum, in which a strong transfer cancels.
    private readonly double[] _targets = new double[networks + 1];

    public void Set(ReadOnlySpan<double> rhs, double reduction)
    {
        Measure(rhs, _targets);
        foreach (ref double target in _targets.AsSpan())
        {
            target *= reduction * reduction;
        }
    }

    public bool AreMet(ReadOnlySpan<double> residual)
    {
        Span<double> squares = stackalloc double[networks + 1];
        Measure(residual, squares);
        bool areMet = true;
        for (int i = 0; i < squares.Length; i++)
        {
            areMet &= squares[i] <= _targets[i];
        }
        return areMet;
    }

    [MethodImpl(Kernel.Hot)]
    private void Measure(ReadOnlySpan<double> residual, Span<double> squares)
    {
        int count = networks;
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
        world.Reduce(squares, Reduction.Sum);
    }
}
