using PoroHpc.Common;
using PoroHpc.Models;
using PoroHpc.Physics;

namespace PoroHpc.Tests.Units;

internal sealed class TransferCircuitTests
{
    [Test]
    public void TheEliminationGivesTheFlowsOfADenseSolve()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 200; trial++)
        {
            int n = random.Next(2, 9);
            bool[] isTerminal = [true, .. Enumerable.Range(1, n - 1).Select(_ => random.Next(3) == 0)];
            random.Shuffle(isTerminal);
            Transfers.Pair[] pairs =
            [
                .. from j in Enumerable.Range(0, n)
                from i in Enumerable.Range(0, j)
                where i == j - 1 || random.Next(3) == 0
                select new Transfers.Pair(i, j, [Math.Pow(10, 3 * random.NextDouble())]),
            ];
            // A terminal's pressure, or what enters a free network.
            double[] given = [.. isTerminal.Select(_ => random.NextDouble())];
            double[] pressures = Pressures(pairs, isTerminal, given);
            double[] expected = new double[n];
            foreach ((int i, int j, double[] conductances) in pairs)
            {
                expected[i] += conductances[0] * (pressures[j] - pressures[i]);
                expected[j] -= conductances[0] * (pressures[j] - pressures[i]);
            }

            var circuit = new TransferCircuit(n);
            circuit.MoveTo(0, pairs, 1);
            double[] flows = [.. given.Select((value, i) => isTerminal[i] ? 0 : value)];
            circuit.Deliver(isTerminal, flows);
            int[] terminals = [.. Enumerable.Range(0, n).Where(i => isTerminal[i])];
            foreach (int i in terminals)
            {
                double passing = terminals.Sum(j => circuit.Between(i, j) * (given[j] - given[i]));
                Assert.That(flows[i] + passing, Is.EqualTo(expected[i]).Within(1e-7), $"trial {trial}");
            }
        }
    }

    // The free pair acts as one, with a way of 1 to the terminal and one of 3 to the ground.
    [Test]
    public void AHugeConductanceHidesNoOther()
    {
        var circuit = new TransferCircuit(3);
        circuit.MoveTo(0, [new(0, 1, [1]), new(1, 2, [1e200])], 1);
        Assert.That(circuit.FractionToTerminals(1, [true, false, false], [9, 0, 3]), Is.EqualTo(0.25).Within(1e-15));
    }

    private static double[] Pressures(Transfers.Pair[] pairs, bool[] isTerminal, double[] given)
    {
        int n = given.Length;
        double[] matrix = new double[n * n];
        double[] rhs = [.. given];
        foreach ((int first, int second, double[] conductances) in pairs)
        {
            foreach ((int i, int j) in ((int, int)[])[(first, second), (second, first)])
            {
                matrix[i * n + i] = isTerminal[i] ? 1 : matrix[i * n + i] + conductances[0];
                matrix[i * n + j] = isTerminal[i] || isTerminal[j] ? 0 : -conductances[0];
                rhs[i] += !isTerminal[i] && isTerminal[j] ? conductances[0] * given[j] : 0;
            }
        }
        double[] inverse = Dense.Inverse(matrix, n);
        return [.. Enumerable.Range(0, n).Select(i => Rows.Dot(inverse.AsSpan(i * n, n), rhs))];
    }
}
