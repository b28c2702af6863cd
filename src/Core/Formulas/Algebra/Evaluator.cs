using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace PoroHpc.Formulas;

/// <summary>
/// Formulas compiled to operations on batches of points. Equal parts are computed once. Parts that depend on time
/// alone are computed once for each time, and, on request, parts that depend on position alone once for good.
/// </summary>
internal sealed class Evaluator
{
    public const int Batch = 256;

    // Each stored part costs a number a point.
    private const int MaxStoredParts = 12;

    private readonly IReadOnlyList<Formula> _formulas;
    private readonly Points _points;
    private readonly List<Instruction> _instructions = [];
    private readonly List<Register> _uniforms = [];
    private readonly List<Register> _stored = [];
    private readonly Register[] _outputs;
    private readonly Dictionary<Expr, Register> _inputs = [];
    private readonly TimeProgram _timeParts;
    private double[]? _all;
    private double _time;
    private int _start;

    /// <param name="repeated">Whether the same points will be evaluated many times.</param>
    public Evaluator(IReadOnlyList<Formula> formulas, Points points, bool repeated = false)
    {
        _formulas = formulas;
        _points = points;
        Expr[] roots = Expr.Unify([.. formulas.Select(formula => formula.Value)]);
        static bool Varies(Expr node) => node.Uses(~Dependence.Time);
        List<Expr> nodes = Expr.Walk(roots, node => Varies(node) && node.Dependence != Dependence.Space);
        List<Expr> stored = nodes.FindAll(node => node.Dependence == Dependence.Space);
        if (!repeated || stored.Count > MaxStoredParts)
        {
            nodes = Expr.Walk(roots, Varies);
            stored = [];
        }

        foreach (Expr response in Expr.Responses.Where(nodes.Contains))
        {
            _inputs[response] = new Register();
        }
        Dictionary<Expr, Register> registers = new(_inputs);
        Store(stored, registers);
        List<Expr> uniforms = nodes.FindAll(node => !Varies(node));
        uniforms.ForEach(node => _uniforms.Add(registers[node] = new Register()));
        _timeParts = new TimeProgram(uniforms);
        Compile(nodes.FindAll(node => !registers.ContainsKey(node)), roots, registers);
        _outputs = Array.ConvertAll(roots, root => registers[root]);
        SetTime(0);
    }

    public int PointCount => _points.Count;

    /// <summary>The values of one formula on the last batch.</summary>
    public ReadOnlySpan<double> this[int formula] =>
        _outputs[formula].At(_start)[..Math.Min(Batch, PointCount - _start)];

    /// <summary>All values of one formula, which must be finite.</summary>
    public static double[] Evaluate(Formula formula, Points points, double time = 0) => new Evaluator([formula], points).AllAt(time);

    /// <summary>The same for the first formula. The array is used again by the next call.</summary>
    public double[] AllAt(double time)
    {
        SetTime(time);
        _all ??= new double[PointCount];
        for (int start = 0; start < _all.Length; start += Batch)
        {
            Run(start);
            this[0].CopyTo(_all.AsSpan(start));
        }
        return _all;
    }

    /// <summary>Where one of <see cref="Expr.Responses"/> goes for the next batch. It is empty if no formula uses it.</summary>
    public Span<double> Input(Expr response) => _inputs.TryGetValue(response, out Register? input) ? input.Values : [];

    public void SetTime(double time)
    {
        _timeParts.At(_time = time);
        for (int i = 0; i < _uniforms.Count; i++)
        {
            _uniforms[i].Values.Fill(_timeParts[i]);
        }
    }

    /// <summary>Evaluates the batch that begins at a multiple of <see cref="Batch"/>, refusing values that are not finite.</summary>
    public void Run(int start)
    {
        RunUnchecked(start);
        for (int formula = 0; formula < _outputs.Length; formula++)
        {
            if (!VectorOperations.AllFinite(_outputs[formula].At(start)))
            {
                RefuseInfinite(formula);
            }
        }
    }

    [MethodImpl(Kernel.Hot)]
    public void RunUnchecked(int start)
    {
        _start = start;
        foreach (Register stored in _stored)
        {
            stored.PrefetchAfter(start);
        }
        foreach (Instruction step in _instructions)
        {
            if (step.Operands is [Register a, ..] all)
            {
                VectorOperations.Apply(
                    step.Operation,
                    a.At(start),
                    all[all.Length / 2].At(start),
                    all[^1].At(start),
                    step.Result.Values
                );
            }
            else
            {
                Span<double> result = step.Result.Values[..Math.Min(Batch, PointCount - start)];
                if (step.Operation == Operation.Data)
                {
                    _points.Sample(step.Data, start, result);
                }
                else
                {
                    _points.Fill(step.Operation - Operation.X, start, result);
                }
            }
        }
    }

    private void Store(List<Expr> parts, Dictionary<Expr, Register> registers)
    {
        if (parts.Count == 0)
        {
            return;
        }
        var once = new Evaluator(parts.ConvertAll(part => new Formula(part, "")), _points);
        parts.ForEach(part => _stored.Add(registers[part] = new Register(PointCount)));
        for (int start = 0; start < PointCount; start += Batch)
        {
            once.RunUnchecked(start);
            for (int i = 0; i < parts.Count; i++)
            {
                once[i].CopyTo(registers[parts[i]].At(start));
            }
        }
    }

    // Registers are reused after their last reader, which keeps the working set in the first-level cache.
    private void Compile(List<Expr> nodes, Expr[] roots, Dictionary<Expr, Register> registers)
    {
        Dictionary<Expr, Expr?> lastReader = [];
        nodes.ForEach(node => Array.ForEach(node.Operands, operand => lastReader[operand] = node));
        foreach (Expr kept in roots.Concat(registers.Keys))
        {
            lastReader[kept] = null;
        }
        Stack<Register> free = new();
        foreach (Expr node in nodes)
        {
            foreach (Expr operand in node.Operands.Distinct().Where(operand => lastReader[operand] == node))
            {
                free.Push(registers[operand]);
            }
            registers[node] = free.Count > 0 ? free.Pop() : new Register();
            _instructions.Add(
                new(
                    node.Operation,
                    Array.ConvertAll(node.Operands, operand => registers[operand]),
                    registers[node],
                    (int)node.Number
                )
            );
        }
    }

    // The lanes past the last point hold anything, so the search may find nothing.
    private void RefuseInfinite(int formula)
    {
        ReadOnlySpan<double> values = this[formula];
        for (int i = 0; i < values.Length; i++)
        {
            if (!double.IsFinite(values[i]))
            {
                string when = _formulas[formula].Value.Uses(Dependence.Time) ? $" and t = {Words.Number(_time)}" : "";
                throw new InputFailure(
                    $"{_formulas[formula].Key} gives {values[i]} at {_points.Describe(_start + i)}{when}; it must be finite"
                );
            }
        }
    }

    /// <param name="Data">The index of the data, for an operation that looks them up.</param>
    private sealed record Instruction(Operation Operation, Register[] Operands, Register Result, int Data);

    /// <summary>One batch of values, or the values at all points. Batches begin on cache lines.</summary>
    private sealed class Register
    {
        private const int Line = 8;

        private readonly double[] _values;
        private readonly int _first;
        private readonly int _stride;

        public Register(int points = 0)
        {
            _values = GC.AllocateArray<double>(points + Batch + Line, pinned: true);
            _stride = points > 0 ? 1 : 0;
            _first = (int)(-Marshal.UnsafeAddrOfPinnedArrayElement(_values, 0) / sizeof(double) & (Line - 1));
        }

        public Span<double> Values => At(0);

        [MethodImpl(Kernel.Inline)]
        public Span<double> At(int start) => _values.AsSpan(_first + start * _stride, Batch);

        /// <summary>Asks for the batch after one.</summary>
        [MethodImpl(Kernel.Inline)]
        public void PrefetchAfter(int start)
        {
            for (int next = Batch; next < 2 * Batch; next += Line)
            {
                Cache.Prefetch(ref _values[_first + start], next * sizeof(double));
            }
        }
    }
}
