using PoroHpc.Fem;
using PoroHpc.Formulas;
using PoroHpc.Meshes;

namespace PoroHpc.Models;

/// <summary>
/// The Dirichlet conditions of one field: the unknowns whose values are given, and how their reactions count towards named
/// boundaries. A condition is what one entry of <c>boundaries</c> prescribes for one component. Where conditions meet, the
/// later one wins.
/// </summary>
internal sealed class DirichletConditions
{
    /// <summary>Stands for the value under a plate, which is held still while the rest is solved for.</summary>
    public static readonly Formula HeldByPlate = new(0, "plate");

    private const int Free = -1;
    private const int NoEntry = -1;

    private readonly Space _space;
    private readonly List<Condition> _conditions = [];
    private readonly Graph _unknownsOfCondition;
    private readonly List<GivenValues> _givenValues = [];
    private readonly List<ReactionShare> _shares = [];

    /// <summary>Collective.</summary>
    /// <param name="select">What an entry of <c>boundaries</c> prescribes for a component, if anything.</param>
    /// <param name="zeros">Owned unknowns that are zero whatever the entries say, as are those of unused nodes.</param>
    public DirichletConditions(
        Communicator world,
        Space space,
        Geometry geometry,
        Surfaces surfaces,
        Func<Boundary, int, Formula?> select,
        IEnumerable<int> zeros
    )
    {
        _space = space;
        for (int b = 0; b < surfaces.Boundaries.Length; b++)
        {
            for (int component = 0; component < space.Components; component++)
            {
                if (select(surfaces.Boundaries[b], component) is { } value)
                {
                    _conditions.Add(new Condition(b, component, value));
                }
            }
        }
        int[] ofOwned = ConditionOfOwnedUnknowns(surfaces);
        IEnumerable<int> unused = space.UnusedNodes.SelectMany(node =>
            Enumerable.Range(node * space.Components, space.Components)
        );
        foreach (int unknown in zeros.Concat(unused).Where(unknown => unknown < ofOwned.Length))
        {
            ofOwned[unknown] = _conditions.Count;
        }
        _conditions.Add(new Condition(NoEntry, NoEntry, new Formula(0, "")));
        int[] conditionOf = space.Numbering.WithGhosts<int>(world, ofOwned, space.Components);
        IsFixed = Array.ConvertAll(conditionOf, condition => condition != Free);
        _unknownsOfCondition = Graph.CellsOfNodes(conditionOf, 1, _conditions.Count);
        for (int c = 0; c < _conditions.Count; c++)
        {
            Condition condition = _conditions[c];
            Dictionary<int, double[]> data = condition.Value.Value.HasData
                ? CellDataAtNodes(world, condition, surfaces)
                : [];
            Compile(condition.Value, _unknownsOfCondition[c].ToArray(), data);
        }
        for (int component = 0; component < space.Components; component++)
        {
            ShareReactions(component, geometry, surfaces);
        }
    }

    /// <summary>For each local unknown, whether its value is given.</summary>
    public bool[] IsFixed { get; }

    /// <summary>The owned unknowns where this entry of <c>boundaries</c> has the last word.</summary>
    public int[] UnknownsOf(int boundary, int component)
    {
        int c = _conditions.FindIndex(condition => condition.Boundary == boundary && condition.Component == component);
        return c < 0 ? [] : Array.FindAll(_unknownsOfCondition[c].ToArray(), unknown => unknown < _space.OwnedUnknowns);
    }

    /// <summary>For each owned unknown, the entry of <c>boundaries</c> that prescribes it. It is past all entries where none may be overruled.</summary>
    public int[] Entries()
    {
        int[] entries = new int[_space.OwnedUnknowns];
        Array.Fill(entries, int.MaxValue);
        for (int c = 0; c < _conditions.Count; c++)
        {
            Condition condition = _conditions[c];
            foreach (
                int unknown in condition.Boundary == NoEntry || condition.Value == HeldByPlate
                    ? []
                    : _unknownsOfCondition[c]
            )
            {
                if (unknown < entries.Length)
                {
                    entries[unknown] = condition.Boundary;
                }
            }
        }
        return entries;
    }

    /// <summary>Writes the given values, ghosts included, and leaves the others.</summary>
    public void Evaluate(double time, Span<double> field)
    {
        foreach ((int[] unknowns, Evaluator evaluator) in _givenValues)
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
        foreach (ReactionShare share in _shares)
        {
            totals[share.Total] += share.Weight * reactions[share.Unknown];
        }
    }

    /// <summary>The same for their absolute values, which shows how much cancels in a total.</summary>
    public void AddSizesToTotals(ReadOnlySpan<double> reactions, Span<double> totals)
    {
        foreach (ReactionShare share in _shares)
        {
            totals[share.Total] += Math.Abs(share.Weight * reactions[share.Unknown]);
        }
    }

    /// <summary>For each owned unknown, the totals that its reaction goes to, and its share for each.</summary>
    public ILookup<int, (int Total, double Weight)> Shares() =>
        _shares.ToLookup(share => share.Unknown, share => (share.Total, share.Weight));

    private int[] ConditionOfOwnedUnknowns(Surfaces surfaces)
    {
        int[] conditionOf = new int[_space.OwnedUnknowns];
        Array.Fill(conditionOf, Free);
        for (int c = 0; c < _conditions.Count; c++)
        {
            foreach (Place place in surfaces.PlacesOf[_conditions[c].Boundary])
            {
                foreach (int node in _space.NodesOf(place.Patch))
                {
                    if (node < _space.Numbering.OwnedCount)
                    {
                        conditionOf[node * _space.Components + _conditions[c].Component] = c;
                    }
                }
            }
        }
        return conditionOf;
    }

    // A condition sees an array of cells only in the cells that it is on. Each node takes their mean.
    private Dictionary<int, double[]> CellDataAtNodes(Communicator world, Condition condition, Surfaces surfaces)
    {
        Dictionary<int, double[]> atNodes = [];
        foreach (Expr data in Expr.Walk([condition.Value.Value]).Where(node => node.Operation == Operation.Data))
        {
            if (_space.Mesh.Fields[(int)data.Number] is not { Variation: Variation.ConstantInCells } field)
            {
                continue;
            }
            double[] means = new double[_space.Numbering.Count];
            int[] counts = new int[means.Length];
            foreach (Place place in surfaces.PlacesOf[condition.Boundary])
            {
                Array.ForEach(_space.NodesOf(place.Patch), node =>
                    means[node] += (field.OnCells[place.Patch.Cell] - means[node]) / ++counts[node]
                );
            }
            atNodes[(int)data.Number] = _space.Numbering.WithGhosts<double>(world, means, 1);
        }
        return atNodes;
    }

    private void Compile(Formula value, int[] unknowns, Dictionary<int, double[]> data)
    {
        if (unknowns.Length > 0)
        {
            int[] nodes = Array.ConvertAll(unknowns, unknown => unknown / _space.Components);
            Points points = _space.PointsAt(nodes, data);
            _givenValues.Add(new GivenValues(unknowns, new Evaluator([value], points, repeated: true)));
        }
    }

    // A node's reaction is shared among the facets that hold it, by area. Edges and points get it only if no facet does.
    private void ShareReactions(int component, Geometry geometry, Surfaces surfaces)
    {
        const double NoArea = 1e-150;
        int components = _space.Components;
        double[] areaAtNode = new double[_space.Numbering.OwnedCount];
        Dictionary<long, ReactionShare> shares = [];
        foreach (Place place in PlacesThatHold(component, surfaces))
        {
            double area = surfaces.IsFacet(place) ? geometry.Area(place.Patch) : NoArea;
            foreach (int node in _space.NodesOf(place.Patch))
            {
                if (node >= areaAtNode.Length)
                {
                    continue;
                }
                areaAtNode[node] += area;
                foreach (int name in surfaces.Kinds[place.Kind])
                {
                    long key = (long)node * surfaces.Names.Length + name;
                    if (!shares.TryGetValue(key, out ReactionShare? share))
                    {
                        share = new ReactionShare(
                            Unknown: node * components + component,
                            Total: name * components + component
                        );
                        shares[key] = share;
                    }
                    share.Weight += area;
                }
            }
        }
        foreach (ReactionShare share in shares.Values)
        {
            share.Weight /= areaAtNode[share.Unknown / components];
            _shares.Add(share);
        }
    }

    private HashSet<Place> PlacesThatHold(int component, Surfaces surfaces)
    {
        HashSet<Place> places = new(ReferenceEqualityComparer.Instance);
        foreach (Condition condition in _conditions)
        {
            if (condition.Component == component)
            {
                places.UnionWith(surfaces.PlacesOf[condition.Boundary]);
            }
        }
        return places;
    }

    /// <param name="Boundary">The index of the entry of <c>boundaries</c>.</param>
    private sealed record Condition(int Boundary, int Component, Formula Value);

    /// <summary>The local unknowns where one condition has the last word, and its formula at their nodes.</summary>
    private sealed record GivenValues(int[] Unknowns, Evaluator Evaluator);

    /// <summary>The part of an unknown's reaction that goes to one entry of the totals.</summary>
    private sealed record ReactionShare(int Unknown, int Total)
    {
        public double Weight { get; set; }
    }
}
