using PoroHpc.Models;

namespace PoroHpc.Physics;

/// <summary>
/// The transfers at one vertex, as a circuit whose terminals are the networks with a prescribed pressure. The others are
/// eliminated by star-mesh transforms. Those never subtract, so conductances of any size keep their digits.
/// </summary>
/// <param name="count">The number of networks.</param>
internal sealed class TransferCircuit(int count)
{
    // Between each two networks: as given, and what the elimination has left.
    private readonly double[] _given = new double[count * count];
    private readonly double[] _reduced = new double[count * count];
    private readonly double[] _toGround = new double[count];
    private readonly double[] _probe = new double[count];

    /// <summary>Sets the conductances to a multiple of those at a vertex.</summary>
    public void MoveTo(int vertex, Transfers.Pair[] pairs, double factor)
    {
        foreach ((int i, int j, double[] conductances) in pairs)
        {
            _given[i * count + j] = _given[j * count + i] = factor * conductances[vertex];
        }
    }

    /// <summary>Passes what enters each free network on to the terminals, as if those had equal pressures.</summary>
    public void Deliver(ReadOnlySpan<bool> isTerminal, Span<double> flows)
    {
        Array.Clear(_toGround);
        Eliminate(isTerminal, flows);
    }

    /// <summary>After <see cref="Deliver"/>, the conductance between two terminals along all paths through free networks.</summary>
    public double Between(int first, int second) => _reduced[first * count + second];

    /// <summary>The fraction of what enters a free network that reaches the terminals, if there are other ways out too.</summary>
    /// <param name="toGround">Each network's conductance along those other ways.</param>
    public double FractionToTerminals(int network, ReadOnlySpan<bool> isTerminal, ReadOnlySpan<double> toGround)
    {
        toGround.CopyTo(_toGround);
        Array.Clear(_probe);
        _probe[network] = 1;
        Eliminate(isTerminal, _probe);
        return _probe.Sum();
    }

    // Each neighbour of a free network takes over a fraction of its flow and of its links, by the conductance between the two.
    private void Eliminate(ReadOnlySpan<bool> isTerminal, Span<double> flows)
    {
        _given.CopyTo(_reduced, 0);
        for (int free = 0; free < count; free++)
        {
            if (isTerminal[free])
            {
                continue;
            }
            ReadOnlySpan<double> links = _reduced.AsSpan(free * count, count);
            double total = _toGround[free];
            foreach (double link in links)
            {
                total += link;
            }
            for (int neighbour = 0; neighbour < count; neighbour++)
            {
                if (links[neighbour] > 0)
                {
                    double fraction = links[neighbour] / total;
                    flows[neighbour] += fraction * flows[free];
                    _toGround[neighbour] += fraction * _toGround[free];
                    Span<double> ofNeighbour = _reduced.AsSpan(neighbour * count, count);
                    Rows.Add(ofNeighbour, fraction, links);
                    ofNeighbour[neighbour] = 0;
                    ofNeighbour[free] = 0;
                }
            }
            flows[free] = 0;
        }
    }
}
