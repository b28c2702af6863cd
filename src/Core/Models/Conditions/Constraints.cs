using PoroHpc.Fem;
using PoroHpc.Formulas;
using PoroHpc.Meshes;

namespace PoroHpc.Models;

/// <summary>
/// All that prescribes values of one field, and how the reactions count towards named boundaries. A condition is what one entry of
/// <c>boundaries</c> prescribes for one component. Where conditions meet, the later one wins. A displacement may also have
/// plates, which are such conditions with a value that is found later, and <see cref="Rollers"/>, which hold other directions than axes.
/// </summary>
internal sealed class Constraints
{
    /// <summary>Stands for the value under a plate, which is held still while the rest is solved for.</summary>
    public static readonly Formula HeldByPlate = new(0, "plate");

    private const int Free = -1;
    private const int NoEntry = -1;

    private readonly Space _space;
    private readonly List<Condition> _conditions = [];
    private readonly Graph _unknownsOfCondition;
    private readonly List<(int[] Unknowns, Evaluator Values)> _givenValues = [];
    private readonly List<ReactionPart> _parts = [];
    private readonly Rollers? _rollers;

    /// <summary>Collective. The problem needs its spaces, its geometry and its surfaces.</summary>
    public Constraints(Problem problem, FieldKind field)
    {
        Space space = _space = problem.SpaceOf(field);
        (Communicator world, Surfaces surfaces) = (space.World, problem.Surfaces);
        IEnumerable<int> zeros = field == FieldKind.Displacement ? problem.Whole.Axis?.RadialUnknowns(space) ?? [] : [];
        for (int b = 0; b < surfaces.Boundaries.Length; b++)
        {
            for (int component = 0; component < space.Components; component++)
            {
                if (surfaces.Boundaries[b].Prescribed(field, component) is { } value)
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
        _conditions.Add(new Condition(NoEntry, Component: -1, new Formula(0, "")));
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
            DivideReactions(component, problem.Geometry, surfaces);
        }
        Plates = field == FieldKind.Displacement ? PlacePlates(surfaces) : [];
        if (field == FieldKind.Displacement && Array.Exists(surfaces.Boundaries, entry => entry.Find<Roller>() is not null))
        {
            _rollers = new Rollers(problem, IsFixed, Entries(), Plates);
            _parts.AddRange(_rollers.DivideReactions(_parts.ToLookup(part => part.Unknown)));
        }
    }

    /// <summary>For each local unknown, whether its value is given. Those under plates are, as are those of unused nodes.</summary>
    public bool[] IsFixed { get; }

    public PlacedPlate[] Plates { get; }

    /// <summary>The directions other than axes along which local nodes are held. Null if the model has no rollers.</summary>
    public Restraint[]? Directions => _rollers?.Directions;

    /// <summary>The directions along which owned nodes are held in place. A plate holds none.</summary>
    public IEnumerable<Restraint> Restraints()
    {
        bool[] isHeld = IsFixed[.._space.OwnedUnknowns];
        Array.ForEach(Plates, plate => Array.ForEach(plate.Unknowns, unknown => isHeld[unknown] = false));
        int d = _space.Components;
        for (int unknown = 0; unknown < isHeld.Length; unknown++)
        {
            if (isHeld[unknown] && Array.BinarySearch(_space.UnusedNodes, unknown / d) < 0)
            {
                yield return new Restraint(unknown / d, Vector3.Unit(unknown % d));
            }
        }
        foreach (Restraint normal in _rollers?.Normals ?? [])
        {
            yield return normal;
        }
    }

    /// <summary>Writes the given values and leaves the others. The ghosts get theirs too, unless there are <see cref="Directions"/>.</summary>
    public void Evaluate(double time, Span<double> field)
    {
        foreach ((int[] unknowns, Evaluator evaluator) in _givenValues)
        {
            ReadOnlySpan<double> values = evaluator.AllAt(time);
            for (int n = 0; n < unknowns.Length; n++)
            {
                field[unknowns[n]] = values[n];
            }
        }
        _rollers?.Evaluate(time, field);
    }

    /// <summary>Adds this rank's reactions to the totals of the named boundaries, which are listed name by name.</summary>
    public void AddToTotals(ReadOnlySpan<double> reactions, Span<double> totals)
    {
        foreach ((int unknown, int total, double fraction) in _parts)
        {
            totals[total] += fraction * reactions[unknown];
        }
    }

    /// <summary>The same for their absolute values, which shows how much cancels in a total.</summary>
    public void AddSizesToTotals(ReadOnlySpan<double> reactions, Span<double> totals)
    {
        foreach ((int unknown, int total, double fraction) in _parts)
        {
            totals[total] += Math.Abs(fraction * reactions[unknown]);
        }
    }

    /// <summary>Adds to each owned unknown a multiple of the fraction of its reaction that goes to one of those totals.</summary>
    public void AddFractions(int total, double factor, Span<double> owned)
    {
        foreach (ReactionPart part in _parts.Where(part => part.Total == total))
        {
            owned[part.Unknown] += factor * part.Fraction;
        }
    }

    // The owned unknowns where a condition has the last word.
    private int[] OwnedUnknownsOf(int condition) =>
        Array.FindAll(_unknownsOfCondition[condition].ToArray(), unknown => unknown < _space.OwnedUnknowns);

    // For each owned unknown, the entry of boundaries that prescribes it. It is past all entries where no roller may overrule it.
    private int[] Entries()
    {
        int[] entries = [.. Enumerable.Repeat(int.MaxValue, _space.OwnedUnknowns)];
        foreach ((int c, Condition condition) in _conditions.Index().Where(c => c.Item.Boundary != NoEntry && c.Item.Value != HeldByPlate))
        {
            Array.ForEach(OwnedUnknownsOf(c), unknown => entries[unknown] = condition.Boundary);
        }
        return entries;
    }

    private PlacedPlate[] PlacePlates(Surfaces surfaces)
    {
        List<PlacedPlate> plates = [];
        for (int c = 0; c < _conditions.Count; c++)
        {
            if (_conditions[c].Value == HeldByPlate && surfaces.Acts[_conditions[c].Boundary])
            {
                var plate = new PlacedPlate(surfaces.Boundaries[_conditions[c].Boundary].Find<Plate>()!, OwnedUnknownsOf(c));
                plates.Add(
                    _space.World.Any(plate.Unknowns.Length > 0)
                        ? plate
                        : throw new InputFailure($"{plate.Plate.Force.Key} acts on nothing: later entries prescribe the displacement all over the plate")
                );
            }
        }
        return [.. plates];
    }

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
            _givenValues.Add((unknowns, new Evaluator([value], points, repeated: true)));
        }
    }

    // A node's reaction is divided among the facets that hold it, by area. Edges and points get it only if no facet does.
    private void DivideReactions(int component, Geometry geometry, Surfaces surfaces)
    {
        const double NoArea = 1e-150;
        int components = _space.Components;
        double[] areaAtNode = new double[_space.Numbering.OwnedCount];
        Dictionary<long, double> areaOfNodeAndName = [];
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
                    areaOfNodeAndName[key] = areaOfNodeAndName.GetValueOrDefault(key) + area;
                }
            }
        }
        foreach ((long key, double area) in areaOfNodeAndName)
        {
            (long node, long name) = Math.DivRem(key, surfaces.Names.Length);
            _parts.Add(new ReactionPart((int)node * components + component, (int)name * components + component, area / areaAtNode[node]));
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
}

/// <summary>The fraction of an unknown's reaction that goes to one entry of the named boundaries' totals.</summary>
internal readonly record struct ReactionPart(int Unknown, int Total, double Fraction);
