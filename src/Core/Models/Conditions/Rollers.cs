using PoroHpc.Fem;
using PoroHpc.Formulas;

namespace PoroHpc.Models;

/// <summary>
/// Prescribed normal displacements. A node meets one condition n·u = g for each face through it, beside any along axes.
/// Each condition has a mode w: the shortest displacement with n·w = 1 that leaves the node's other conditions alone. So
/// the modes build a displacement that meets them all, and w·r is the face's part of the node's reaction r.
/// </summary>
internal sealed class Rollers
{
    // A normal that lies this near to the span of a node's other conditions adds nothing to them.
    private const double LeastSine = 1e-3;

    private readonly Problem _problem;
    private readonly int _d;
    private readonly List<Condition> _conditions = [];

    // Those whose normals are already held along axes, by earlier entries. They change those values, and so go first.
    private readonly List<Condition> _overruling = [];
    private readonly List<(Condition[] Conditions, Evaluator Values)> _ofEntries = [];
    private readonly List<(int Unknown, int Total, double Weight)> _shares = [];

    /// <summary>Collective. The problem needs its supports and its plates.</summary>
    public Rollers(Communicator world, Problem problem)
    {
        _problem = problem;
        _d = problem.Mesh.Dimension;
        Space space = problem.Displacement;
        var directions = new Vector3[space.Numbering.OwnedCount * _d];
        int[] entries = problem.Supports.Entries();
        foreach ((int node, List<RollerFace> faces) in RollerFaces.Find(problem))
        {
            AddNode(node, faces, entries[(node * _d)..((node + 1) * _d)], directions.AsSpan(node * _d, _d));
        }
        Directions =
        [
            .. space
                .Numbering.WithGhosts<Vector3>(world, directions, _d)
                .Select((direction, k) => new Restraint(k / _d, direction))
                .Where(restraint => restraint.Direction.Length > 0),
        ];
        world.Together(RefuseTiltedPlates);
        Compile(_overruling);
        Compile(_conditions);
        ILookup<int, (int, double)> ofSupports = problem.Supports.Shares();
        _conditions.ForEach(condition => ShareReaction(condition, ofSupports));
    }

    /// <summary>The held directions of the local nodes, at right angles to each other and to the fixed axes.</summary>
    public Restraint[] Directions { get; }

    /// <summary>The normals at the owned nodes.</summary>
    public IEnumerable<Restraint> Normals =>
        _conditions.Select(condition => new Restraint(condition.Node, condition.Normal, IsNormal: true));

    /// <summary>Completes the owned nodes' given displacements, whose components along fixed axes have been written.</summary>
    public void Evaluate(double time, Span<double> field)
    {
        foreach (Condition condition in _conditions)
        {
            FixedPart(condition.Node, Vector3.Of(At(field, condition.Node))).CopyTo(At(field, condition.Node));
        }
        foreach ((Condition[] conditions, Evaluator evaluator) in _ofEntries)
        {
            evaluator.SetTime(time);
            for (int start = 0; start < conditions.Length; start += Evaluator.Batch)
            {
                evaluator.Run(start);
                ReadOnlySpan<double> values = evaluator[0];
                for (int n = 0; n < values.Length; n++)
                {
                    Condition condition = conditions[start + n];
                    var u = Vector3.Of(At(field, condition.Node));
                    Vector3 moved = u + (values[n] - Vector3.Dot(condition.Normal, u)) * condition.Mode;
                    moved.CopyTo(At(field, condition.Node));
                }
            }
        }
    }

    /// <summary>Moves the rollers' part of the reactions to the totals of their own named boundaries.</summary>
    public void AddToTotals(ReadOnlySpan<double> reactions, Span<double> totals)
    {
        foreach ((int unknown, int total, double weight) in _shares)
        {
            totals[total] += weight * reactions[unknown];
        }
    }

    private void Compile(List<Condition> conditions)
    {
        foreach (
            IGrouping<int, Condition> ofEntry in conditions
                .GroupBy(condition => condition.Face.Boundary)
                .OrderBy(group => group.Key)
        )
        {
            int[] nodes = [.. ofEntry.Select(condition => condition.Node)];
            Points points = _problem.Displacement.PointsAt(nodes);
            Formula value = _problem.Model.Boundaries[ofEntry.Key].NormalDisplacement!;
            _ofEntries.Add(([.. ofEntry], new Evaluator([value], points, repeated: true)));
        }
    }

    // Gram-Schmidt. Later entries go first, so that theirs are the conditions that are kept.
    private void AddNode(int node, List<RollerFace> faces, int[] entryOfAxis, Span<Vector3> directions)
    {
        List<Condition> kept = [];
        foreach (RollerFace face in faces.OrderByDescending(face => face.Boundary))
        {
            Vector3 normal = face.Normal(_problem.Geometry);
            Vector3 rest = normal - FixedPart(node, normal);
            foreach (Vector3 earlier in directions[..kept.Count])
            {
                rest -= Vector3.Dot(rest, earlier) * earlier;
            }
            if (rest.Length > LeastSine)
            {
                Vector3 mode = 1 / Vector3.Dot(rest, rest) * rest;
                directions[kept.Count] = 1 / rest.Length * rest;
                kept = kept.ConvertAll(earlier =>
                    earlier with
                    {
                        Mode = earlier.Mode - Vector3.Dot(normal, earlier.Mode) * mode,
                    }
                );
                kept.Add(new Condition(node, face, normal, mode));
                continue;
            }
            var yielding = Vector3.Of([
                .. entryOfAxis.Select((entry, axis) => entry < face.Boundary ? normal[axis] : 0),
            ]);
            if ((normal - yielding).Length <= LeastSine)
            {
                _overruling.Add(new Condition(node, face, normal, 1 / Vector3.Dot(yielding, yielding) * yielding));
            }
        }
        _conditions.AddRange(kept);
    }

    // The face's force (w·r) n is shared among its facets by area. Supports have counted its part along their axes as theirs.
    private void ShareReaction(Condition condition, ILookup<int, (int Total, double Weight)> ofSupports)
    {
        double area = condition.Face.Facets.Sum(facet => facet.Area);
        int first = condition.Node * _d;
        for (int axis = 0; axis < _d; axis++)
        {
            List<(int Total, double Weight)> receivers =
            [
                .. ofSupports[first + axis].Select(share => (share.Total, -share.Weight * condition.Normal[axis])),
            ];
            foreach ((_, Place place, double ofFacet) in condition.Face.Facets)
            {
                receivers.AddRange(
                    _problem
                        .Surfaces.Kinds[place.Kind]
                        .Select(name => (name * _d + axis, ofFacet / area * condition.Normal[axis]))
                );
            }
            foreach ((int total, double weight) in receivers)
            {
                _shares.AddRange(Enumerable.Range(0, _d).Select(i => (first + i, total, weight * condition.Mode[i])));
            }
        }
    }

    // Such a roller would move its node sideways as the plate moves, and carry part of the plate's force.
    private void RefuseTiltedPlates()
    {
        foreach ((Plate plate, int[] unknowns) in _problem.Plates)
        {
            HashSet<int> nodes = [.. unknowns.Select(unknown => unknown / _d)];
            if (
                _conditions.Find(condition =>
                    nodes.Contains(condition.Node) && Math.Abs(condition.Normal[plate.Axis]) > 1e-6
                ) is
                { } tilted
            )
            {
                throw new InputFailure(
                    $"{_problem.Model.Boundaries[tilted.Face.Boundary].NormalDisplacement!.Key} meets a plate on a face that is not parallel "
                        + "to the plate's axis; end one of them short of the other with \"where\""
                );
            }
        }
    }

    private Vector3 FixedPart(int node, Vector3 vector)
    {
        ReadOnlySpan<bool> isFixed = _problem.Supports.IsFixed.AsSpan(node * _d, _d);
        return new Vector3(isFixed[0] ? vector.X : 0, isFixed[1] ? vector.Y : 0, _d == 3 && isFixed[2] ? vector.Z : 0);
    }

    private Span<double> At(Span<double> field, int node) => field.Slice(node * _d, _d);

    private sealed record Condition(int Node, RollerFace Face, Vector3 Normal, Vector3 Mode);
}
