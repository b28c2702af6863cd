namespace PoroHpc.Formulas;

/// <summary>Evaluates expressions that depend on time at most, without allocating.</summary>
internal sealed class TimeProgram
{
    private readonly Expr[] _nodes;
    private readonly int[] _operands;
    private readonly int[] _outputs;
    private readonly double[] _values;

    public TimeProgram(IReadOnlyList<Expr> outputs)
    {
        _nodes = [.. Expr.Walk(outputs)];
        _values = new double[_nodes.Length];
        _operands = new int[3 * _nodes.Length];
        _outputs = new int[outputs.Count];
        Dictionary<Expr, int> index = [];
        foreach (Expr node in _nodes)
        {
            for (int k = 0; k < node.Operands.Length; k++)
            {
                _operands[3 * index.Count + k] = index[node.Operands[k]];
            }
            index[node] = index.Count;
        }
        for (int i = 0; i < _outputs.Length; i++)
        {
            _outputs[i] = index[outputs[i]];
        }
    }

    public double this[int output] => _values[_outputs[output]];

    public TimeProgram At(double time)
    {
        for (int i = 0; i < _nodes.Length; i++)
        {
            Expr node = _nodes[i];
            _values[i] = node.Operation switch
            {
                Operation.Constant => node.Number,
                Operation.Time => time,
                Operation.Table => node.Table!.ValueAt(time),
                Operation.TableSlope => node.Table!.SlopeAt(time),
                _ => Operations.Apply(
                    node.Operation,
                    _values[_operands[3 * i]],
                    _values[_operands[3 * i + 1]],
                    _values[_operands[3 * i + 2]]
                ),
            };
        }
        return this;
    }
}

/// <summary>A user's formula of time alone, which must stay finite.</summary>
internal sealed class TimeFunction(Formula formula)
{
    private readonly TimeProgram _program = new([formula.Value]);
    private readonly Activity _activity = Activity.Of(new BoundsProgram(formula.Value), default);

    // The last evaluation.
    private double _time = double.NaN;
    private double _value;

    public double At(double time)
    {
        bool isAsBefore = Math.Max(time, _time) < _activity.From || Math.Min(time, _time) > _activity.Until;
        if (!isAsBefore)
        {
            _value = _program.At(time)[0] is var value && double.IsFinite(value)
                ? value
                : throw new InputFailure($"{formula.Key} gives {value} at t = {Words.Number(time)}; it must be finite");
            _time = time;
        }
        return _value;
    }
}
