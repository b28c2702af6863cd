using PoroHpc.Elements;
using PoroHpc.Formulas;
using PoroHpc.Meshes;

namespace PoroHpc.Physics;

/// <summary>The unknowns of one field whose values are given, and how their reactions count towards named boundaries.</summary>
internal sealed class Prescribed
{
    /// <summary>Stands for the value under a plate, which is held still while the rest is solved for.</summary>
    public static readonly Formula HeldByPlate = new(0, "plate");

    private readonly Space _space;
    private readonly Graph _unknownsOfSource;
    private readonly List<Source> _sources = [];
    private readonly List<Share> _shares = [];

    /// <summary>Collective.</summary>
    /// <param name="select">What an entry of <c>boundaries</c> prescribes for a component, if anything.</param>
    public Prescribed(
        Communicator world,
        Space space,
        Geometry geometry,
        Surfaces surfaces,
        Func<Boundary, int, Formula?> select
    )
    {
        _space = space;
        int components = space.Components,
            sourceCount = surfaces.Boundaries.Length * components;
        int[] sourceOf = new int[space.OwnedUnknowns];
        Array.Fill(sourceOf, -1);
        var holding = new HashSet<Place>[components];
        for (int source = 0; source < sourceCount; source++)
        {
            (int b, int i) = Math.DivRem(source, components);
            holding[i] ??= new(ReferenceEqualityComparer.Instance);
            foreach (Place place in select(surfaces.Boundaries[b], i) is null ? [] : surfaces.PlacesOf[b])
            {
                holding[i].Add(place);
                foreach (int node in space.NodesOf(place.Patch))
                {
                    if (node < space.Numbering.OwnedCount)
                    {
                        sourceOf[node * components + i] = source;
                    }
                }
            }
        }
        sourceOf = space.Numbering.WithGhosts<int>(world, sourceOf, components);
        IsFixed = Array.ConvertAll(sourceOf, source => source >= 0);
        _unknownsOfSource = Graph.CellsOfNodes(sourceOf, 1, sourceCount);
        for (int source = 0; source < sourceCount; source++)
        {
            int[] unknowns = _unknownsOfSource[source].ToArray();
            if (unknowns.Length > 0)
            {
                var points = new ListedPoints(
                    space.Nodes.Coordinates,
                    space.Mesh.Dimension,
                    Array.ConvertAll(unknowns, unknown => unknown / components)
                );
                _sources.Add(
                    new(
                        unknowns,
                        new Evaluator(
                            [select(surfaces.Boundaries[source / components], source % components)!],
                            points,
                            repeated: true
                        )
                    )
                );
            }
        }
        for (int i = 0; i < components && sourceCount > 0; i++)
        {
            ShareReactions(i, holding[i], geometry, surfaces);
        }
    }

    /// <summary>For each local unknown.</summary>
    public bool[] IsFixed { get; }

    /// <summary>The owned unknowns where this entry of <c>boundaries</c> has the last word.</summary>
    public int[] UnknownsOf(int boundary, int component) =>
        Array.FindAll(
            _unknownsOfSource[boundary * _space.Components + component].ToArray(),
            unknown => unknown < _space.OwnedUnknowns
        );

    /// <summary>Writes the given values, ghosts included, and leaves the others.</summary>
    public void Evaluate(double time, Span<double> field)
    {
        foreach ((int[] unknowns, Evaluator evaluator) in _sources)
        {
            evaluator.SetTime(time);
            for (int start = 0; start < unknowns.Length; start += Evaluator.Batch)
            {
                evaluator.Run(start);
                ReadOnlySpan<double> values = evaluator[0];
                for (int n = 0; n < values.Length; n++)
                {
                    field[unknowns[start + n]] = values[n];
                }
            }
        }
    }

    /// <summary>Adds this rank's reactions to the totals of the named boundaries, which are listed name by name.</summary>
    public void AddToTotals(ReadOnlySpan<double> reactions, Span<double> totals)
    {
        foreach (Share share in _shares)
        {
            totals[share.Total] += share.Weight * reactions[share.Unknown];
        }
    }

    // A node's reaction is shared among the facets that hold it, by area. Edges and points get it only if no facet does.
    private void ShareReactions(int component, HashSet<Place> places, Geometry geometry, Surfaces surfaces)
    {
        const double NoArea = 1e-150;
        int components = _space.Components;
        double[] sums = new double[_space.Numbering.OwnedCount];
        Dictionary<long, Share> shares = [];
        foreach (Place place in places)
        {
            double area = surfaces.IsFacet(place) ? geometry.Area(place.Patch) : NoArea;
            foreach (int node in _space.NodesOf(place.Patch))
            {
                foreach (int name in node < sums.Length ? surfaces.Kinds[place.Kind] : [])
                {
                    long key = (long)node * surfaces.Names.Length + name;
                    if (!shares.TryGetValue(key, out Share? share))
                    {
                        shares[key] = share = new Share(node * components + component, name * components + component);
                    }
                    share.Weight += area;
                }
                if (node < sums.Length)
                {
                    sums[node] += area;
                }
            }
        }
        foreach (Share share in shares.Values)
        {
            share.Weight /= sums[share.Unknown / components];
            _shares.Add(share);
        }
    }

    private sealed record Source(int[] Unknowns, Evaluator Evaluator);

    private sealed record Share(int Unknown, int Total)
    {
        public double Weight { get; set; }
    }
}
