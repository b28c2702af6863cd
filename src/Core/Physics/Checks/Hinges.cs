using PoroHpc.Fem;
using PoroHpc.Models;

namespace PoroHpc.Physics;

/// <summary>
/// Finds motions without strain in a mesh whose parts meet only at vertices or edges. In such a motion each part is rigid,
/// so the parts form a <see cref="Linkage"/>. A plate is one more link, which can only slide along its axis.
/// </summary>
internal sealed class Hinges
{
    private readonly Communicator _world;
    private readonly Problem _problem;
    private readonly Space _space;
    private readonly int _d;
    private readonly int _parts;
    private readonly int _motions;

    // For each owned node, the first of the parts that it belongs to.
    private readonly int[] _partOfNode;

    // The box around each part, d numbers at a time.
    private readonly double[] _low;
    private readonly double[] _high;

    private Hinges(Communicator world, Problem problem)
    {
        _world = world;
        _problem = problem;
        _space = problem.Displacement;
        _d = problem.Mesh.Dimension;
        _parts = problem.Mesh.PartCount;
        _motions = RigidMotions.Count(_d);
        _partOfNode = [.. Enumerable.Repeat(int.MaxValue, _space.Numbering.OwnedCount)];
        _low = [.. Enumerable.Repeat(double.PositiveInfinity, _parts * _d)];
        _high = [.. Enumerable.Repeat(double.NegativeInfinity, _parts * _d)];
        ForEachOwnedNode(
            (part, node) =>
            {
                _partOfNode[node] = Math.Min(_partOfNode[node], part);
                for (int i = 0; i < _d; i++)
                {
                    _low[part * _d + i] = Math.Min(_low[part * _d + i], Position(node)[i]);
                    _high[part * _d + i] = Math.Max(_high[part * _d + i], Position(node)[i]);
                }
            }
        );
        world.Reduce(_low, Reduction.Min);
        world.Reduce(_high, Reduction.Max);
    }

    /// <summary>Refuses a model with a mechanism. Each body must be known to be held as a whole. Collective.</summary>
    public static void Check(Communicator world, Problem problem)
    {
        // A ring cannot turn about its hinge without stretching.
        if (problem.Mesh.PartCount > problem.Mesh.BodyCount && !problem.Model.IsAxisymmetric)
        {
            new Hinges(world, problem).Check();
        }
    }

    private void Check()
    {
        Joint[] joints = Gather(LocalJoints());
        double[][] supports = Supports(joints);
        _world.OnRoot(() =>
        {
            var linkage = new Linkage(supports, _motions);
            foreach (Joint joint in joints)
            {
                IEnumerable<int> axes = IsPlate(joint.Second) ? [AxisOfPlate(joint.Second)] : Enumerable.Range(0, _d);
                double[] point = Position(joint);
                foreach (int axis in axes)
                {
                    linkage.Add(
                        joint.First,
                        Row(joint.First, axis, point),
                        joint.Second,
                        Row(joint.Second, axis, point)
                    );
                }
            }
            if (linkage.FindLooseLink(Enumerable.Range(_parts, _problem.Supports.Plates.Length)) is (int part, bool alone))
            {
                throw new InputFailure(Describe(part, alone, joints));
            }
        });
    }

    // The owned nodes that two parts share, and those that tie a part to a plate.
    private HashSet<Joint> LocalJoints()
    {
        HashSet<Joint> joints = [];
        void Add(int node, int other) =>
            joints.Add(new Joint(_space.Nodes.Natural[node], _partOfNode[node], other, Vector3.Of(Position(node))));
        ForEachOwnedNode(
            (part, node) =>
            {
                if (part != _partOfNode[node])
                {
                    Add(node, part);
                }
            }
        );
        for (int plate = 0; plate < _problem.Supports.Plates.Length; plate++)
        {
            foreach (int unknown in _problem.Supports.Plates[plate].Unknowns)
            {
                Add(unknown / _d, _parts + plate);
            }
        }
        return joints;
    }

    // The joints of all ranks, on the root, in an order that does not depend on the rank count.
    private Joint[] Gather(HashSet<Joint> local)
    {
        Joint[] all = new Route(_world, new int[local.Count]).Send<Joint>([.. local]);
        return [.. all.OrderBy(joint => joint.Node).ThenBy(joint => joint.Second)];
    }

    // For each link, the Gram matrix of the prescribed displacements on it. Complete on the root.
    private double[][] Supports(Joint[] joints)
    {
        int size = _motions * _motions;
        double[] blocks = new double[(_parts + _problem.Supports.Plates.Length) * size];
        foreach ((int node, Vector3 direction, _) in _problem.Restraints())
        {
            int part = _partOfNode[node];
            double[] row = new double[_motions];
            for (int axis = 0; axis < _d; axis++)
            {
                Rows.Add(row, direction[axis], Row(part, axis, Position(node)));
            }
            Dense.AddOuterProduct(blocks.AsSpan(part * size, size), 1, row, row);
        }
        _world.Reduce(blocks, Reduction.Sum);
        double[][] supports = [.. blocks.Chunk(size)];

        // A plate is held in all but its sliding. A part without a hinge is a whole body, and so is held already.
        HashSet<int> hinged = [.. BetweenParts(joints).SelectMany(joint => (int[])[joint.First, joint.Second])];
        foreach (int link in Enumerable.Range(0, supports.Length).Where(link => !hinged.Contains(link)))
        {
            for (int motion = 0; motion < _motions; motion++)
            {
                bool slides = IsPlate(link) && motion == AxisOfPlate(link);
                supports[link][motion * _motions + motion] += slides ? 0 : 1;
            }
        }
        return supports;
    }

    // One component of each rigid motion of a link at a point. Rotations are about the part's centre, scaled by its size.
    private double[] Row(int link, int component, ReadOnlySpan<double> point)
    {
        double[] offset = new double[_d];
        if (!IsPlate(link))
        {
            double size = Enumerable.Range(link * _d, _d).Max(k => _high[k] - _low[k]);
            for (int i = 0; i < _d; i++)
            {
                offset[i] = (point[i] - (_low[link * _d + i] + _high[link * _d + i]) / 2) / size;
            }
        }
        return [.. Enumerable.Range(0, _motions).Select(motion => RigidMotions.Value(motion, component, offset))];
    }

    private string Describe(int part, bool alone, Joint[] joints)
    {
        Joint[] own = [.. BetweenParts(joints).Where(joint => joint.First == part || joint.Second == part)];
        Joint Farthest(Joint from) => own.MaxBy(joint => (joint.Point - from.Point) * (joint.Point - from.Point));
        Joint end = Farthest(own[0]);
        Joint start = Farthest(end);
        string first = Words.Point(Position(start));
        string second = Words.Point(Position(end));
        string places = start.Node == end.Node ? first : $"{first} and {second}";
        string motion =
            !alone ? $"can turn together with other parts, in a mechanism with hinges such as at {places}"
            : start.Node == end.Node ? $"can turn about the one vertex that it shares with the rest, at {first}"
            : $"can turn about the edge or the vertices that it shares with the rest, on the line from {first} to {second}";
        return $"{_problem.Model.Key}: the part of the mesh between {Words.Point(_low.AsSpan(part * _d, _d))} and "
            + $"{Words.Point(_high.AsSpan(part * _d, _d))} {motion}. Join the parts along {(_d == 2 ? "an edge" : "a face")}, "
            + "or prescribe a displacement that stops it, under boundaries";
    }

    private void ForEachOwnedNode(Action<int, int> visitPartAndNode)
    {
        for (int cell = 0; cell < _problem.Mesh.CellCount; cell++)
        {
            int part = _problem.Mesh.PartOf(cell);
            foreach (int node in _space.NodesOf(cell))
            {
                if (node < _partOfNode.Length)
                {
                    visitPartAndNode(part, node);
                }
            }
        }
    }

    private IEnumerable<Joint> BetweenParts(Joint[] joints) => joints.Where(joint => !IsPlate(joint.Second));

    private bool IsPlate(int link) => link >= _parts;

    private int AxisOfPlate(int link) => _problem.Supports.Plates[link - _parts].Plate.Axis;

    private ReadOnlySpan<double> Position(int node) => _space.Nodes.Coordinates.AsSpan(node * _d, _d);

    private double[] Position(Joint joint) => ((double[])[joint.Point.X, joint.Point.Y, joint.Point.Z])[.._d];

    /// <summary>A node, by its natural number, at which a part is tied to a second link: a part or a plate.</summary>
    private readonly record struct Joint(long Node, int First, int Second, Vector3 Point);
}
