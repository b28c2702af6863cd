namespace PoroHpc.Physics;

/// <summary>
/// Rigid links under linear constraints, each of which holds one link or ties two together. With the constraints as the
/// rows of C, the links can move exactly if G = CᵀC is singular. G is kept as a sparse matrix of n × n blocks.
/// </summary>
internal sealed class Linkage
{
    /// <summary>An eigenvalue below this fraction of a link's largest entry in G is zero, but for round-off.</summary>
    private const double Singular = 1e-12;

    private readonly int _n;

    // The Gram matrix of the constraints that hold each link alone.
    private readonly double[][] _supports;
    private readonly List<Tie> _ties = [];

    /// <param name="supports">For each link, the n × n Gram matrix of the constraints that hold it alone.</param>
    /// <param name="n">The number of a link's rigid motions.</param>
    public Linkage(double[][] supports, int n)
    {
        _supports = supports;
        _n = n;
    }

    /// <summary>Requires a · (the first link's motion) = b · (the second link's motion).</summary>
    public void Add(int first, double[] a, int second, double[] b)
    {
        _ties.Add(new Tie(first, a, second, b));
        _ties.Add(new Tie(second, b, first, a));
    }

    /// <summary>A link that can move, or null if there is none.</summary>
    /// <returns>The link, and whether it can move while all the others stay still.</returns>
    /// <param name="eliminateFirst">Links that cannot move alone, and that are never to be the answer.</param>
    public (int Link, bool Alone)? FindLooseLink(IEnumerable<int> eliminateFirst)
    {
        ILookup<int, Tie> tiesOf = _ties.ToLookup(tie => tie.Link);
        Dictionary<int, Dictionary<int, double[]>> gram = Assemble(tiesOf, HeldLinks(tiesOf));
        var scales = gram.ToDictionary(row => row.Key, row => row.Value[row.Key].Max());
        foreach (int link in gram.Keys.Order())
        {
            if (IsSingular(gram[link][link], scales[link]))
            {
                return (link, true);
            }
        }
        foreach (int link in eliminateFirst.Where(gram.ContainsKey))
        {
            Eliminate(gram, link);
        }

        // Block Cholesky factorization in the order of minimum degree. A singular pivot belongs to a link that moves.
        var queue = new SortedSet<(int Degree, int Link)>(gram.Select(row => (row.Value.Count, row.Key)));
        while (queue.Count > 0)
        {
            int link = queue.Min.Link;
            if (IsSingular(gram[link][link], scales[link]))
            {
                return (link, false);
            }
            int[] affected = [.. gram[link].Keys];
            queue.ExceptWith(affected.Select(other => (gram[other].Count, other)));
            Eliminate(gram, link);
            queue.UnionWith(affected.Where(other => other != link).Select(other => (gram[other].Count, other)));
        }
        return null;
    }

    // The links that their supports hold, then those that supports and held links hold, and so on. This settles most
    // linkages, in linear time.
    private bool[] HeldLinks(ILookup<int, Tie> tiesOf)
    {
        bool[] held = new bool[_supports.Length];
        double[][] holding = Array.ConvertAll(_supports, block => block.ToArray());
        var queue = new Queue<int>(Enumerable.Range(0, held.Length));
        while (queue.TryDequeue(out int link))
        {
            if (held[link] || IsSingular(holding[link], holding[link].Max()))
            {
                continue;
            }
            held[link] = true;
            foreach (Tie tie in tiesOf[link])
            {
                Dense.AddOuterProduct(holding[tie.Other], 1, tie.OtherRow, tie.OtherRow);
            }
            foreach (int other in tiesOf[link].Select(tie => tie.Other).Distinct())
            {
                queue.Enqueue(other);
            }
        }
        return held;
    }

    // The rows and columns of G for the links that are not known to be held.
    private Dictionary<int, Dictionary<int, double[]>> Assemble(ILookup<int, Tie> tiesOf, bool[] held)
    {
        Dictionary<int, Dictionary<int, double[]>> gram = [];
        foreach (int link in Enumerable.Range(0, held.Length).Where(link => !held[link]))
        {
            Dictionary<int, double[]> row = new() { [link] = [.. _supports[link]] };
            foreach (Tie tie in tiesOf[link])
            {
                Dense.AddOuterProduct(row[link], 1, tie.Row, tie.Row);
                if (!held[tie.Other])
                {
                    Dense.AddOuterProduct(Block(row, tie.Other), -1, tie.Row, tie.OtherRow);
                }
            }
            gram[link] = row;
        }
        return gram;
    }

    // Forms the Schur complement G_ij − G_ip G_pp⁻¹ G_pj, with G_pp⁻¹ = Σ v vᵀ / λ over the pivot's eigenpairs.
    private void Eliminate(Dictionary<int, Dictionary<int, double[]>> gram, int pivot)
    {
        int[] neighbours = [.. gram[pivot].Keys.Where(other => other != pivot)];
        foreach ((double value, double[] vector) in Dense.Eigen(gram[pivot][pivot], _n))
        {
            double[][] columns = Array.ConvertAll(neighbours, link => Multiply(gram[link][pivot], vector));
            for (int i = 0; i < neighbours.Length; i++)
            {
                Dictionary<int, double[]> row = gram[neighbours[i]];
                for (int j = 0; j < neighbours.Length; j++)
                {
                    Dense.AddOuterProduct(Block(row, neighbours[j]), -1 / value, columns[i], columns[j]);
                }
            }
        }
        foreach (int link in neighbours)
        {
            gram[link].Remove(pivot);
        }
        gram.Remove(pivot);
    }

    private bool IsSingular(double[] block, double scale) => Dense.Eigen(block, _n)[0].Value <= Singular * scale;

    private double[] Block(Dictionary<int, double[]> row, int column)
    {
        if (!row.TryGetValue(column, out double[]? block))
        {
            block = new double[_n * _n];
            row[column] = block;
        }
        return block;
    }

    private double[] Multiply(double[] block, double[] vector)
    {
        double[] product = new double[_n];
        for (int k = 0; k < block.Length; k++)
        {
            product[k / _n] += block[k] * vector[k % _n];
        }
        return product;
    }

    /// <summary>A constraint as one of its two links sees it.</summary>
    private sealed record Tie(int Link, double[] Row, int Other, double[] OtherRow);
}
