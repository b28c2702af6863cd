namespace PoroHpc.Formulas;

/// <summary>Evaluates expressions that depend on time at most, without allocating.</summary>
internal sealed class TimeProgram
{
    private readonly Expr[] _nodes;
    private readonly int[] _operands,
        _outputs;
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

    /// <summary>The times in (0, end) where a table has a corner or a condition on time alone switches, ascending.</summary>
    public static double[] Corners(IEnumerable<Expr> expressions, double end)
    {
        const int Samples = 4096;
        List<double> corners = [];
        foreach (Expr node in Expr.Walk(expressions, node => node.Uses(Dependence.Time)))
        {
            if (node.Table is { } table)
            {
                corners.AddRange(table.Times);
            }
            else if (node is { Operation: Operation.Less or Operation.LessOrEqual, Dependence: Dependence.Time })
            {
                var condition = new TimeProgram([node]);
                for (int k = 0; k < Samples; k++)
                {
                    condition.FindSwitch(end * k / Samples, end * (k + 1) / Samples, corners);
                }
            }
        }
        corners.RemoveAll(time => time <= 1e-14 * end || time >= end);
        corners.Sort();
        return [.. corners];
    }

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

    // Adds the last time at which the condition still has its earlier value.
    private void FindSwitch(double low, double high, List<double> corners)
    {
        double before = At(low)[0];
        if (!before.Equals(At(high)[0]))
        {
            for (double middle; (middle = (low + high) / 2) > low && middle < high;)
            {
                (low, high) = before.Equals(At(middle)[0]) ? (middle, high) : (low, middle);
            }
            corners.Add(low);
        }
    }
}

/// <summary>A user's formula of time alone, which must stay finite.</summary>
internal sealed class TimeFunction(Formula formula)
{
    private readonly TimeProgram _program = new([formula.Value]);

    public double At(double time) =>
        _program.At(time)[0] is var value && double.IsFinite(value)
            ? value
            : throw new InputFailure($"{formula.Key} gives {value} at t = {Words.Number(time)}; it must be finite");
}
