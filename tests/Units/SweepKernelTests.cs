using PoroHpc.Interop;
using PoroHpc.Linear;

namespace PoroHpc.Tests.Units;

/// <summary>The tuned sweeps and transfers, against their definitions in plain loops.</summary>
internal sealed class SweepKernelTests
{
    [TestCase(1, 16, 1, true)]
    [TestCase(1, 23, 1, true)]
    [TestCase(1, 17, 5, true)]
    [TestCase(1, 15, 5, false)]
    [TestCase(2, 23, 1, false)]
    [TestCase(3, 11, 6, false)]
    public void SweepsAreGaussSeidel(int block, int width, int layers, bool isBanded)
    {
        var random = new Random(width);
        MatPattern pattern = Lattice(block, width, height: 19, layers);
        double[,] matrix = RandomMatrix(pattern, random);
        double[] rhs = [.. Enumerable.Range(0, pattern.Rows * block).Select(_ => random.NextDouble() - 0.5)];
        Assert.That(block == 1 && Bands.Of(pattern) is not null, Is.EqualTo(isBanded));
        int[] order = isBanded ? [.. Enumerable.Range(0, pattern.Rows)] : new LowerTriangle(pattern).Order;
        ISmoother smoother = InProcess.With(host =>
            new Layout(pattern).NewSmoother(new GhostColumns(host.World, halo => halo, pattern))
        );
        smoother.Fill(Values(pattern, matrix), scale: 1);
        double[] expected = new double[rhs.Length];
        double[] result = new double[rhs.Length];

        Relax(matrix, rhs, expected, order, block);
        smoother.SmoothDown(rhs, scratch: result);
        Assert.That(Unpadded(smoother.Solution, block), Is.EqualTo(expected).Within(1e-7));
        Assert.That(
            Unpadded(smoother.Rest, block),
            Is.EqualTo(rhs.Select((_, row) => Residual(matrix, rhs, expected, row))).Within(1e-6)
        );

        Relax(matrix, rhs, expected, Enumerable.Reverse(order), block);
        smoother.Rest.Clear();
        smoother.SmoothUp(rhs, result);
        Assert.That(result, Is.EqualTo(expected).Within(1e-7));
    }

    [Test]
    public void ATransferIsItsMatrixAndTheTranspose([Range(1, 3)] int seed)
    {
        const int Coarse = 9;
        var random = new Random(seed);
        int[][] parents = [.. Enumerable.Range(0, 40).Select(_ => random.GetItems<int>([0, 2, 3, 5, 8], random.Next(6)))];
        MatPattern pattern = Pattern(parents, Coarse, block: 1);
        double[] weights = [.. pattern.Columns.Select(_ => random.NextDouble())];
        float[] fine = [.. parents.Select(_ => random.NextSingle())];
        double[] restricted = new double[Coarse];
        double[] interpolated = new double[fine.Length];
        void ForEachEntry(Action<int, int, double> action)
        {
            for (int row = 0; row < pattern.Rows; row++)
            {
                for (int k = pattern.RowStart[row]; k < pattern.RowStart[row + 1]; k++)
                {
                    action(row, pattern.Columns[k], weights[k]);
                }
            }
        }
        ForEachEntry((row, column, weight) => restricted[column] += weight * fine[row]);
        ForEachEntry((row, column, weight) => interpolated[row] += weight * restricted[column]);
        var interpolation = new Interpolation(pattern, weights, IsScalar: true, []);
        var transfer = InProcess.With(host =>
            new ScalarTransfer<Block1>(host.World, halo => halo, interpolation)
        );

        double[] coarse = new double[Coarse];
        transfer.Restrict(fine, coarse);
        Assert.That(coarse, Is.EqualTo(restricted).Within(1e-5));
        transfer.AddInterpolated(coarse, fine);
        Assert.That(fine, Is.EqualTo(interpolated).Within(1e-4));
    }

    // Each node is joined to those one step further along any set of axes, as in a box of simplices.
    private static MatPattern Lattice(int block, int width, int height, int layers)
    {
        int[] Neighbours(int node) =>
            [
                .. from sign in (int[])[-1, 1]
                from axes in Enumerable.Range(0, 8)
                let i = node % width + sign * (axes & 1)
                let j = node / width % height + sign * (axes >> 1 & 1)
                let k = node / width / height + sign * (axes >> 2)
                where (uint)i < width && (uint)j < height && (uint)k < layers
                select i + width * (j + height * k),
            ];
        int nodes = width * height * layers;
        return Pattern([.. Enumerable.Range(0, nodes).Select(Neighbours)], nodes, block);
    }

    private static MatPattern Pattern(int[][] rows, int columns, int block)
    {
        List<int> start = [0];
        List<int> entries = [];
        foreach (int[] row in rows)
        {
            entries.AddRange(row.Distinct().Order());
            start.Add(entries.Count);
        }
        return new MatPattern([.. start], [.. entries], columns, [], block, block);
    }

    // Symmetric, with a diagonal that outweighs the rest of its row.
    private static double[,] RandomMatrix(MatPattern pattern, Random random)
    {
        int size = pattern.Rows * pattern.RowBlock;
        double[,] matrix = new double[size, size];
        foreach ((int i, int j) in Entries(pattern).Where(entry => entry.Row < entry.Column))
        {
            double link = random.NextDouble();
            matrix[i, j] = matrix[j, i] = -link;
            matrix[i, i] += 1.1 * link + 1;
            matrix[j, j] += 1.1 * link + 1;
        }
        return matrix;
    }

    private static double[] Values(MatPattern pattern, double[,] matrix) =>
        [.. Entries(pattern).Select(entry => matrix[entry.Row, entry.Column])];

    private static IEnumerable<(int Row, int Column)> Entries(MatPattern pattern) =>
        from node in Enumerable.Range(0, pattern.Rows)
        from other in pattern.Columns[pattern.RowStart[node]..pattern.RowStart[node + 1]]
        from j in Enumerable.Range(0, pattern.RowBlock)
        from i in Enumerable.Range(0, pattern.RowBlock)
        select (node * pattern.RowBlock + i, other * pattern.RowBlock + j);

    // Solves each node's own block by relaxing its rows again and again.
    private static void Relax(double[,] matrix, double[] rhs, double[] x, IEnumerable<int> nodes, int block)
    {
        foreach (int node in nodes)
        {
            for (int pass = 0; pass < 8 * block; pass++)
            {
                int row = node * block + pass % block;
                x[row] += Residual(matrix, rhs, x, row) / matrix[row, row];
            }
        }
    }

    private static double Residual(double[,] matrix, double[] rhs, double[] x, int row)
    {
        double residual = rhs[row];
        for (int column = 0; column < x.Length; column++)
        {
            residual -= matrix[row, column] * x[column];
        }
        return residual;
    }

    private static float[] Unpadded(Span<float> vector, int block) =>
        [.. vector.ToArray().Where((_, k) => block < 3 || k % 4 < 3)];
}
