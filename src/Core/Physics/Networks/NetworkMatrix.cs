using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using PoroHpc.Fem;
using PoroHpc.Meshes;
using PoroHpc.Models;

namespace PoroHpc.Physics;

/// <summary>
/// A symmetric matrix on the pressures of several networks, such as C or C + L + τB. Stored as square blocks it would grow
/// with the square of their number, so it is kept as its three parts: each network's own matrix, multiples of the
/// <see cref="SkeletonMass"/>, and a multiple of some <see cref="Transfers"/>. Nothing here communicates.
/// </summary>
internal sealed class NetworkMatrix
{
    private readonly Problem _problem;
    private readonly Graph _pattern;
    private readonly SkeletonMass _skeleton;

    // The edges with an owned end are the mesh's first ones. They are listed by their lower end, and these are the others.
    private readonly int[] _firstEdge;
    private readonly int[] _upperEnds;

    // A product's factor and result, padded.
    private readonly double[] _x;
    private readonly double[] _y;

    // The own matrices, padded: the sum of each owned row, and the entry of each such edge. Lumped ones have no entries.
    private readonly double[] _rowSums;
    private double[] _onEdges = [];

    /// <summary>The zero matrix.</summary>
    public NetworkMatrix(Problem problem, SkeletonMass skeleton)
    {
        _problem = problem;
        _pattern = problem.Scalars.Neighbours;
        _skeleton = skeleton;
        Padding = new Padding(problem.Model.FluidCount);
        _firstEdge = new int[_pattern.Rows + 1];
        List<int> upperEnds = [];
        for (int vertex = 0; vertex < _pattern.Rows; vertex++)
        {
            upperEnds.AddRange(_pattern[vertex][(_pattern[vertex].IndexOf(vertex) + 1)..]);
            _firstEdge[vertex + 1] = upperEnds.Count;
        }
        _upperEnds = [.. upperEnds];
        _rowSums = new double[_pattern.Rows * Padding.Stride];
        _x = new double[problem.Scalars.Numbering.Count * Padding.Stride];
        _y = new double[_x.Length];
    }

    public Padding Padding { get; }

    /// <summary>The multiple of the skeleton's lumped mass.</summary>
    public double LumpedSkeleton { get; set; }

    /// <summary>The multiple of the rest of the skeleton's mass.</summary>
    public double SkeletonOnEdges { get; set; }

    public Transfers? Transfers { get; set; }

    public double TransferWeight { get; set; }

    /// <summary>C, with the P1-P1 stabilisation if it is on.</summary>
    public static NetworkMatrix Storage(Problem problem)
    {
        bool isStabilized = problem.Discretization.IsStabilized;
        var storage = new NetworkMatrix(problem, new SkeletonMass(problem))
        {
            SkeletonOnEdges = isStabilized ? -Storativity.SkeletonMultiple : 0,
        };
        int stride = storage.Padding.Stride;
        storage._onEdges = isStabilized ? [] : storage.NewEdgeEntries();
        foreach ((int network, Medium fluid) in problem.Materials.Fluids.Index())
        {
            Components.Put(
                problem.Geometry.Lumped(cell => fluid.Storage[cell]),
                storage._rowSums,
                stride,
                network
            );
            if (!isStabilized)
            {
                Components.Add(
                    1,
                    MassMatrices.EdgeEntries(problem, cell => fluid.Storage[cell]),
                    storage._onEdges,
                    stride,
                    network
                );
            }
        }
        return storage;
    }

    /// <summary>A zero matrix of the same kind.</summary>
    public NetworkMatrix Similar() => new(_problem, _skeleton);

    /// <summary>A copy without transfers, plus a multiple of the whole of the skeleton's mass.</summary>
    public NetworkMatrix PlusSkeleton(double multiple)
    {
        NetworkMatrix sum = Similar();
        sum._onEdges = [.. _onEdges];
        _rowSums.CopyTo(sum._rowSums, 0);
        sum.LumpedSkeleton = LumpedSkeleton + multiple;
        sum.SkeletonOnEdges = SkeletonOnEdges + multiple;
        return sum;
    }

    /// <summary>Becomes mass + weight × (the networks' conduction, leaks and transfers). A null mass is zero.</summary>
    [MethodImpl(Kernel.Hot)]
    public void Combine(NetworkMatrix? mass, double weight, ConductionOperator[] conductions)
    {
        // Short stretches stay in the cache while each network adds its part.
        const int Stretch = 512;
        int stride = Padding.Stride;
        _onEdges = _onEdges.Length > 0 ? _onEdges : NewEdgeEntries();
        for (int first = 0; first < _upperEnds.Length; first += Stretch)
        {
            Span<double> entries = _onEdges.AsSpan(
                first * stride,
                Math.Min(Stretch, _upperEnds.Length - first) * stride
            );
            entries.Clear();
            if (mass is { _onEdges.Length: > 0 })
            {
                mass._onEdges.AsSpan(first * stride, entries.Length).CopyTo(entries);
            }
            for (int network = 0; network < conductions.Length; network++)
            {
                ReadOnlySpan<double> own = conductions[network].EdgeEntries[first..];
                for (int edge = 0, at = network; at < entries.Length; edge++, at += stride)
                {
                    entries[at] += weight * own[edge];
                }
            }
        }
        Array.Clear(_rowSums);
        Padding.Pad(_problem.Leaks?.Conductances ?? [], _rowSums);
        for (int k = 0; k < _rowSums.Length; k++)
        {
            _rowSums[k] = weight * _rowSums[k] + (mass?._rowSums[k] ?? 0);
        }
        LumpedSkeleton = mass?.LumpedSkeleton ?? 0;
        SkeletonOnEdges = mass?.SkeletonOnEdges ?? 0;
        Transfers = _problem.Transfers;
        TransferWeight = weight;
    }

    /// <summary>owned += this · x</summary>
    public void MultiplyAdd(ReadOnlySpan<double> withGhosts, Span<double> owned)
    {
        // The large flows of a strong transfer come first, so that they cancel before they can round anything away.
        Transfers?.AddOutflow(TransferWeight, withGhosts, owned);
        ReadOnlySpan<double> x = Padding.Padded(withGhosts, _x);
        Array.Clear(_y);
        if (Padding.Groups == 1)
        {
            AddProducts<OneGroup>(x);
        }
        else
        {
            AddProducts<TwoGroups>(x);
        }
        Padding.AddTo(owned, _y);
    }

    /// <summary>One network's own matrix, on the pattern of the vertices.</summary>
    [MethodImpl(Kernel.Hot)]
    public double[] OwnMatrix(int network)
    {
        int stride = Padding.Stride;
        int[] edgeOfEntry = _problem.Mesh.Edges.OfEntry;
        double[] values = new double[_pattern.Start[^1]];
        for (int row = 0; row < _pattern.Rows; row++)
        {
            double diagonal = _rowSums[row * stride + network];
            for (int k = _pattern.Start[row]; k < _pattern.Start[row + 1]; k++)
            {
                bool hasEntry = edgeOfEntry[k] >= 0 && _onEdges.Length > 0;
                values[k] = hasEntry ? _onEdges[edgeOfEntry[k] * stride + network] : 0;
                diagonal -= values[k];
            }
            values[_pattern.Find(row, row)] = diagonal;
        }
        return values;
    }

    /// <summary>What joins the networks at each owned vertex, as a square block: the transfers and the skeleton's lumped mass.</summary>
    public double[] Couplings()
    {
        int n = Padding.Count;
        double[] blocks = new double[checked(_pattern.Rows * n * n)];
        Padding.AddTo(blocks, _skeleton.Lumped);
        foreach (ref double entry in blocks.AsSpan())
        {
            entry *= LumpedSkeleton;
        }
        Transfers?.AddToBlocks(TransferWeight, blocks);
        return blocks;
    }

    /// <summary>All entries, as blocks on the pattern of the pressure's space.</summary>
    public double[] Blocks()
    {
        int n = Padding.Count;
        double[] blocks = CoupledEntries.Blocks(
            _problem.Scalars.Pattern,
            [.. Enumerable.Range(0, n).Select(OwnMatrix)],
            Couplings()
        );
        _skeleton.AddOnEdges(SkeletonOnEdges, _pattern, blocks);
        return blocks;
    }

    private double[] NewEdgeEntries() => Session.LargeArray<double>(checked(_upperEnds.Length * Padding.Stride));

    private void AddProducts<T>(ReadOnlySpan<double> x)
        where T : struct, IGroups
    {
        for (int group = 0; group < T.Count; group++)
        {
            AddOwnAndLumped<T>(x, group);
        }
        if (SkeletonOnEdges != 0)
        {
            _skeleton.AddOnEdges<T>(SkeletonOnEdges, Padding.AsVectors(x), Padding.AsVectors(_y));
        }
    }

    // An edge acts on the difference between its ends, so that a constant pressure gives no flow at all.
    [MethodImpl(Kernel.Hot)]
    private void AddOwnAndLumped<T>(ReadOnlySpan<double> scalars, int group)
        where T : struct, IGroups
    {
        int n = LumpedSkeleton == 0 ? 0 : Padding.Count;
        ReadOnlySpan<Vector256<double>> x = Padding.AsVectors(scalars);
        Span<Vector256<double>> y = Padding.AsVectors(_y);
        ReadOnlySpan<Vector256<double>> onEdges = Padding.AsVectors(_onEdges);
        ReadOnlySpan<Vector256<double>> rowSums = Padding.AsVectors(_rowSums);
        ReadOnlySpan<Vector256<double>> lumped = Padding.AsVectors(_skeleton.Lumped);
        int[] firstEdge = _firstEdge;
        int[] upperEnds = _upperEnds;
        for (int vertex = 0; vertex < firstEdge.Length - 1; vertex++)
        {
            Vector256<double> own = x[vertex * T.Count + group];
            Vector256<double> sum = default;
            for (int j = 0; j < n; j++)
            {
                ref readonly Vector256<double> column = ref lumped[(vertex * n + j) * T.Count + group];
                Cache.PrefetchAhead(in column);
                sum += column * scalars[vertex * T.Count * Vector256<double>.Count + j];
            }
            sum = LumpedSkeleton * sum + rowSums[vertex * T.Count + group] * own;
            int end = onEdges.IsEmpty ? 0 : firstEdge[vertex + 1];
            for (int edge = firstEdge[vertex]; edge < end; edge++)
            {
                int other = upperEnds[edge] * T.Count + group;
                ref readonly Vector256<double> entry = ref onEdges[edge * T.Count + group];
                Cache.PrefetchAhead(in entry);
                Vector256<double> flow = entry * (x[other] - own);
                sum += flow;
                y[other] -= flow;
            }
            y[vertex * T.Count + group] += sum;
        }
    }
}
