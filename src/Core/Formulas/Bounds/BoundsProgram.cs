namespace PoroHpc.Formulas;

/// <summary>
/// Bounds an expression of space and time, in a box of space and over an interval of time, without allocating. The
/// parts that do not depend on time are computed again only when the box changes.
/// </summary>
internal sealed class BoundsProgram
{
    // The error of one operation, relative to its result: about one unit in the last place.
    private const double Rounding = 2.3e-16;

    // Each node comes after its operands, those that depend on time come last, and the very last is the expression.
    private readonly Expr[] _nodes;
    private readonly int _firstInTime;
    private readonly int[] _operands;
    private readonly TaylorBounds[] _bounds;
    private readonly double[] _values;
    private BoundingBox? _boxOfBounds;
    private BoundingBox? _pointOfValues;

    public BoundsProgram(Expr expression)
    {
        List<Expr> nodes = Expr.Walk(Expr.Unify([expression]));
        List<Expr> steady = nodes.FindAll(node => !node.Uses(Dependence.Time));
        _nodes = [.. steady, .. nodes.FindAll(node => node.Uses(Dependence.Time))];
        _firstInTime = steady.Count;
        _bounds = new TaylorBounds[_nodes.Length];
        _values = new double[_nodes.Length];
        _operands = new int[3 * _nodes.Length];
        Dictionary<Expr, int> index = [];
        for (int i = 0; i < _nodes.Length; i++)
        {
            index[_nodes[i]] = i;
            Expr[] operands = _nodes[i].Operands;
            for (int k = 0; k < 3 && operands.Length > 0; k++)
            {
                _operands[3 * i + k] = index[operands[Math.Min(k, operands.Length - 1)]];
            }
        }
    }

    /// <summary>The value at a point.</summary>
    public double At(in BoundingBox point, double time)
    {
        for (int i = _pointOfValues == point ? _firstInTime : 0; i < _nodes.Length; i++)
        {
            Expr node = _nodes[i];
            _values[i] = node.Operation switch
            {
                Operation.Constant => node.Number,
                Operation.X or Operation.Y or Operation.Z => point[node.Operation - Operation.X].Low,
                Operation.Time => time,
                Operation.Table => node.Table!.ValueAt(time),
                Operation.TableSlope => node.Table!.SlopeAt(time),
                Operation.Strain or Operation.Pressure => double.NaN,
                _ => Operations.Apply(
                    node.Operation,
                    _values[_operands[3 * i]],
                    _values[_operands[3 * i + 1]],
                    _values[_operands[3 * i + 2]]
                ),
            };
        }
        _pointOfValues = point;
        return _values[^1];
    }

    /// <summary>Bounds on the value and on its derivatives in time, for all points of a box.</summary>
    public TaylorBounds Over(in BoundingBox box, double start, double end)
    {
        var time = TaylorBounds.Linear(new Bounds(start, end), 1);
        for (int i = _boxOfBounds == box ? _firstInTime : 0; i < _nodes.Length; i++)
        {
            _bounds[i] = Bound(i, box, time);
        }
        _boxOfBounds = box;
        return _bounds[^1];
    }

    /// <summary>
    /// Bounds on the value and on its derivatives along an axis, within <paramref name="reach"/> of a point. Parts
    /// that depend on position alone are replaced by their tangents, so that only shapes which can move are seen.
    /// </summary>
    public TaylorBounds Along(int axis, in BoundingBox point, double reach, double time)
    {
        _boxOfBounds = null;
        for (int i = 0; i < _firstInTime; i++)
        {
            bool isVariable = _nodes[i] == Expr.Axes[axis];
            _bounds[i] = isVariable ? TaylorBounds.Linear(point[axis], 1) : Bound(i, point, default);
        }
        for (int i = 0; i < _firstInTime; i++)
        {
            Bounds slope = _bounds[i].First.IsFinite ? _bounds[i].First : 0;
            _bounds[i] = TaylorBounds.Linear(_bounds[i].Value.Widen(reach * slope.Magnitude), slope);
        }
        for (int i = _firstInTime; i < _nodes.Length; i++)
        {
            _bounds[i] = Bound(i, point, TaylorBounds.Constant(time));
        }
        return _bounds[^1];
    }

    /// <summary>How much rounding may change the value at a point, if it changes no condition. 0 if that is unknown.</summary>
    public double RoundOff(in BoundingBox point, double time)
    {
        At(point, time);
        _boxOfBounds = null;
        for (int i = 0; i < _nodes.Length; i++)
        {
            Bounds value = Bound(i, point, TaylorBounds.Constant(time)).Value;
            bool isExact = _nodes[i].IsConstant || Operations.IsStep(_nodes[i].Operation);
            double error = value.IsFinite ? Rounding * value.Magnitude : 0;
            _bounds[i] = TaylorBounds.Constant(isExact ? _values[i] : value.Widen(error));
        }
        return _bounds[^1].Value.IsFinite ? _bounds[^1].Value.Width : 0;
    }

    private TaylorBounds Bound(int i, in BoundingBox box, in TaylorBounds time)
    {
        Expr node = _nodes[i];
        int a = _operands[3 * i];
        int b = _operands[3 * i + 1];
        return node.Operation switch
        {
            Operation.Constant => TaylorBounds.Constant(node.Number),
            Operation.X or Operation.Y or Operation.Z => TaylorBounds.Constant(box[node.Operation - Operation.X]),
            Operation.Strain or Operation.Pressure or Operation.Data => TaylorBounds.Constant(Bounds.Everything),
            Operation.Time => time,
            Operation.Table when time.IsConstant => TaylorBounds.Constant(node.Table!.ValueAt(time.Value.Low)),
            Operation.TableSlope when time.IsConstant => TaylorBounds.Constant(node.Table!.SlopeAt(time.Value.Low)),
            Operation.Table => node.Table!.Bounds.OfValue(time.Value),
            Operation.TableSlope => node.Table!.Bounds.OfSlope(time.Value),
            Operation.Multiply when a == b => BoundsRules.Square(_bounds[a]),
            Operation.Subtract when a == b => TaylorBounds.Constant(0),
            _ => BoundsRules.Apply(node.Operation, _bounds[a], _bounds[b], _bounds[_operands[3 * i + 2]]),
        };
    }
}
