namespace PoroHpc.Formulas;

/// <summary>An expression with the place in the case that it came from, such as "dam.json: source".</summary>
internal sealed record Formula(Expr Value, string Key);

/// <summary>An immutable expression. Parts may be shared, so every walk remembers the nodes it has seen.</summary>
internal sealed class Expr
{
    public static readonly Expr X = Leaf(Operation.X, Dependence.Space);
    public static readonly Expr Y = Leaf(Operation.Y, Dependence.Space);
    public static readonly Expr Z = Leaf(Operation.Z, Dependence.Space);
    public static readonly Expr Time = Leaf(Operation.Time, Dependence.Time);
    public static readonly Expr Strain = Leaf(Operation.Strain, Dependence.Strain);
    public static readonly Expr Pressure = Leaf(Operation.Pressure, Dependence.Pressure);

    public static readonly Expr MeanStress = Leaf(Operation.MeanStress, Dependence.Strain);

    public static readonly Expr Temperature = Leaf(Operation.Temperature, Dependence.Temperature);

    public static readonly Expr[] Axes = [X, Y, Z];

    /// <summary>The components of the strain, in the order xx, yy, zz, xy, yz, xz.</summary>
    public static readonly Expr[] Strains =
    [
        .. Enumerable.Range((int)Operation.StrainXX, 6).Select(k => Leaf((Operation)k, Dependence.Strain)),
    ];

    /// <summary>All leaves that stand for the solution, which only a permeability law or a viscosity may use.</summary>
    public static readonly Expr[] Responses = [Strain, Pressure, Temperature, MeanStress, .. Strains];

    private Expr(Operation operation, Dependence dependence, Expr[] operands)
    {
        Operation = operation;
        Operands = operands;
        HasData = operation == Operation.Data;
        foreach (Expr operand in operands)
        {
            dependence |= operand.Dependence;
            HasData |= operand.HasData;
            Depth = Math.Max(Depth, operand.Depth + 1);
            Size += operand.Size;
        }
        Dependence = dependence;
    }

    public Operation Operation { get; }

    public Expr[] Operands { get; }

    public Dependence Dependence { get; }

    /// <summary>Whether it uses values that a file gives in space. They have no derivative.</summary>
    public bool HasData { get; }

    /// <summary>The value of a constant, or the index of data.</summary>
    public double Number { get; private init; }

    public TimeTable? Table { get; private init; }

    public int Depth { get; }

    /// <summary>The number of nodes if shared parts were written out.</summary>
    public double Size { get; } = 1;

    public bool IsConstant => Operation == Operation.Constant;

    public static implicit operator Expr(double number) =>
        new(Operation.Constant, Dependence.None, []) { Number = number };

    public static Expr operator +(Expr a, Expr b) =>
        a.Is(0) ? b
        : b.Is(0) ? a
        : Of(Operation.Add, a, b);

    public static Expr operator -(Expr a, Expr b) =>
        b.Is(0) ? a
        : a.Is(0) ? -b
        : Of(Operation.Subtract, a, b);

    public static Expr operator -(Expr a) => Of(Operation.Negate, a);

    public static Expr operator *(Expr a, Expr b) =>
        a.Is(0) || b.Is(0) ? 0
        : a.Is(1) ? b
        : b.Is(1) ? a
        : Of(Operation.Multiply, a, b);

    public static Expr operator /(Expr a, Expr b) =>
        a.Is(0) ? a
        : b.Is(1) ? a
        : Of(Operation.Divide, a, b);

    /// <summary>The operation as written, with constants folded. Unlike the operators it never drops a term.</summary>
    public static Expr Of(Operation operation, params Expr[] operands)
    {
        if (Array.TrueForAll(operands, operand => operand.IsConstant))
        {
            return Operations.Apply(
                operation,
                operands[0].Number,
                operands[operands.Length / 2].Number,
                operands[^1].Number
            );
        }
        return (operation, operands[^1].IsConstant ? operands[^1].Number : double.NaN) switch
        {
            (Operation.Power, 1) => operands[0],
            (Operation.Power, 0.5) => Of(Operation.Sqrt, operands[0]),
            (Operation.Power, var n) when n is >= 2 and <= 8 && double.IsInteger(n) => Of(
                operation,
                operands[0],
                Math.Floor(n / 2)
            ) * Of(operation, operands[0], Math.Ceiling(n / 2)),
            (Operation.Divide, var n) when double.IsPow2(n) && double.IsNormal(1 / n) => Of(
                Operation.Multiply,
                operands[0],
                1 / n
            ),
            (Operation.Multiply, _)
                when operands is [{ Operation: Operation.Multiply, Operands: [Expr a, Expr b] }, Expr c]
                    && a.Uses(~Dependence.Time)
                    && !b.Uses(~Dependence.Time)
                    && !c.Uses(~Dependence.Time) =>
            // Factors that are the same at all points are multiplied first.
            Of(operation, a, Of(operation, b, c)),
            _ => new Expr(operation, Dependence.None, operands),
        };
    }

    public static Expr Of(TimeTable table, bool slope = false) =>
        new(slope ? Operation.TableSlope : Operation.Table, Dependence.Time, []) { Table = table };

    /// <summary>One of the case's data in space, which <see cref="Points.Sample"/> looks up by its index.</summary>
    public static Expr Data(int index) => new(Operation.Data, Dependence.Space, []) { Number = index };

    public static Expr Pow(Expr a, Expr b) => Of(Operation.Power, a, b);

    public static Expr Exp(Expr a) => Of(Operation.Exp, a);

    public static Expr Min(Expr a, Expr b) => Of(Operation.Min, a, b);

    public static Expr Max(Expr a, Expr b) => Of(Operation.Max, a, b);

    public static Expr Less(Expr a, Expr b) => Of(Operation.Less, a, b);

    public static Expr If(Expr condition, Expr a, Expr b) => a.Is(0) && b.Is(0) ? a : Of(Operation.If, condition, a, b);

    public static Expr Sum(int count, Func<int, Expr> term)
    {
        Expr sum = 0;
        for (int i = 0; i < count; i++)
        {
            sum += term(i);
        }
        return sum;
    }

    /// <summary>The distinct nodes of the expressions, each after its operands. It does not descend below a node that is refused.</summary>
    public static List<Expr> Walk(IEnumerable<Expr> roots, Func<Expr, bool>? descend = null)
    {
        List<Expr> order = [];
        HashSet<Expr> seen = [];
        void Visit(Expr node)
        {
            if (seen.Add(node))
            {
                Array.ForEach(descend is null || descend(node) ? node.Operands : [], Visit);
                order.Add(node);
            }
        }
        foreach (Expr root in roots)
        {
            Visit(root);
        }
        return order;
    }

    /// <summary>Copies in which equal parts are the same object.</summary>
    public static Expr[] Unify(Expr[] roots)
    {
        Dictionary<Expr, Expr> unified = [];
        Dictionary<Shape, Expr> known = [];
        foreach (Expr node in Walk(roots))
        {
            Expr[] of = Array.ConvertAll(node.Operands, operand => unified[operand]);
            var shape = new Shape(
                node.Operation,
                BitConverter.DoubleToInt64Bits(node.Number),
                node.Table,
                of.FirstOrDefault(),
                of.ElementAtOrDefault(1),
                of.ElementAtOrDefault(2)
            );
            if (!known.TryGetValue(shape, out Expr? same))
            {
                known[shape] = same = of.Length == 0 ? node : Of(node.Operation, of);
            }
            unified[node] = same;
        }
        return Array.ConvertAll(roots, root => unified[root]);
    }

    public bool Is(double number) => IsConstant && Number == number;

    public bool Uses(Dependence dependence) => (Dependence & dependence) != 0;

    public bool Contains(Expr leaf) => Walk([this], node => node.Uses(leaf.Dependence)).Contains(leaf);

    /// <summary>A copy with some leaves replaced.</summary>
    public Expr Replace(params (Expr Leaf, Expr By)[] replacements)
    {
        Dictionary<Expr, Expr> copies = [];
        foreach ((Expr leaf, Expr by) in replacements)
        {
            copies[leaf] = by;
        }
        foreach (Expr node in Walk([this]))
        {
            copies.TryAdd(
                node,
                node.Operands.Length == 0
                    ? node
                    : Of(node.Operation, Array.ConvertAll(node.Operands, operand => copies[operand]))
            );
        }
        return copies[this];
    }

    private static Expr Leaf(Operation operation, Dependence dependence) => new(operation, dependence, []);

    private sealed record Shape(Operation Operation, long Number, TimeTable? Table, Expr? A, Expr? B, Expr? C);
}
