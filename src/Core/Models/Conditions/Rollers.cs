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
    private readonly bool[] _isFixed;
    private readonly int _d;
    private readonly List<Condition> _conditions = [];

    // Those whose normals are already held along axes, by earlier entries. They change those values, and so go first.
    private readonly List<Condition> _overruling = [];
    private readonly List<(Condition[] Conditions, Evaluator Values)> _ofEntries = [];

    /// <summary>Collective.</summary>
    /// <param name="isFixed">For each local unknown, whether it is prescribed along its axis.</param>
    /// <param name="entries">For each owned one, the entry of <c>boundaries</c> that does so.</param>
    public Rollers(Problem problem, bool[] isFixed, int[] entries, PlacedPlate[] plates)
    {
        _problem = problem;
        _isFixed = isFixed;
        _d = problem.Mesh.Dimension;
        Space space = problem.Displacement;
        var directions = new Vector3[space.Numbering.OwnedCount * _d];
        foreach ((int node, List<RollerFace> faces) in RollerFaces.Find(problem))
        {
            AddNode(node, faces, entries[(node * _d)..((node + 1) * _d)], directions.AsSpan(node * _d, _d));
        }
        Directions =
        [
            .. space
                .Numbering.WithGhosts<Vector3>(space.World, directions, _d)
                .Select((direction, k) => new Restraint(k / _d, direction))
                .Where(restraint => restraint.Direction.Length > 0),
        ];
        space.World.Together(() => RefuseTilted(plates));
        Compile(_overruling);
        Compile(_conditions);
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
            ReadOnlySpan<double> values = evaluator.AllAt(time);
            for (int n = 0; n < conditions.Length; n++)
            {
                Condition condition = conditions[n];
                var u = Vector3.Of(At(field, condition.Node));
                Vector3 moved = u + (values[n] - condition.Normal * u) * condition.Mode;
                moved.CopyTo(At(field, condition.Node));
            }
        }
    }

    /// <summary>
    /// A face's force (w·r) n is divided among its facets by area. The conditions along axes have counted its part along those as
    /// theirs, so that is taken back from them.
    /// </summary>
    /// <param name="ofAxes">Their parts, by unknown.</param>
    public IEnumerable<ReactionPart> DivideReactions(ILookup<int, ReactionPart> ofAxes)
    {
        foreach ((int node, RollerFace face, Vector3 normal, Vector3 mode) in _conditions)
        {
            double area = face.Facets.Sum(facet => facet.Area);
            for (int axis = 0; axis < _d; axis++)
            {
                IEnumerable<(int, double)> takenBack = ofAxes[node * _d + axis].Select(part => (part.Total, -part.Fraction));
                IEnumerable<(int, double)> given =
                    from facet in face.Facets
                    from name in _problem.Surfaces.Kinds[facet.Place.Kind]
                    select (name * _d + axis, facet.Area / area);
                foreach ((int total, double fraction) in takenBack.Concat(given))
                {
                    for (int i = 0; i < _d; i++)
                    {
                        yield return new ReactionPart(node * _d + i, total, fraction * normal[axis] * mode[i]);
                    }
                }
            }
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
            Formula value = ValueOf(ofEntry.Key);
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
                rest -= rest * earlier * earlier;
            }
            if (rest.Length > LeastSine)
            {
                Vector3 mode = 1 / (rest * rest) * rest;
                directions[kept.Count] = 1 / rest.Length * rest;
                kept = kept.ConvertAll(earlier =>
                    earlier with
                    {
                        Mode = earlier.Mode - normal * earlier.Mode * mode,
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
                _overruling.Add(new Condition(node, face, normal, 1 / (yielding * yielding) * yielding));
            }
        }
        _conditions.AddRange(kept);
    }

    // Such a roller would move its node sideways as the plate moves, and carry part of the plate's force.
    private void RefuseTilted(PlacedPlate[] plates)
    {
        foreach ((Plate plate, int[] unknowns) in plates)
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
                    $"{ValueOf(tilted.Face.Boundary).Key} meets a plate on a face that is not parallel "
                        + "to the plate's axis; end one of them short of the other with \"where\""
                );
            }
        }
    }

    private Vector3 FixedPart(int node, Vector3 vector)
    {
        ReadOnlySpan<bool> isFixed = _isFixed.AsSpan(node * _d, _d);
        return new Vector3(isFixed[0] ? vector.X : 0, isFixed[1] ? vector.Y : 0, _d == 3 && isFixed[2] ? vector.Z : 0);
    }

    private Formula ValueOf(int entry) => _problem.Model.Boundaries[entry].Find<Roller>()!.Displacement;

    private Span<double> At(Span<double> field, int node) => field.Slice(node * _d, _d);

    private sealed record Condition(int Node, RollerFace Face, Vector3 Normal, Vector3 Mode);
}
