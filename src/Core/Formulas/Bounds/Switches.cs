namespace PoroHpc.Formulas;

/// <summary>Finds the parts of a formula that depend on time alone, or on time and the region, and have more than one branch.</summary>
internal static class Switches
{
    private const int MostRegionConditions = 10;

    /// <param name="box">Gives a box around the points at which the formula acts. It is called only if there is a switch.</param>
    public static List<Switch> Of(Expr formula, TimeAxis axis, Func<BoundingBox> box)
    {
        Expr expression = Expr.Unify([formula])[0];
        List<Expr> nodes = Expr.Walk([expression]).FindAll(node => node.Dependence == Dependence.Time);
        Dictionary<Expr, Expr>? conditions = null;
        List<Switch> switches = [];

        Inactivity InactivityOf(Expr node)
        {
            conditions ??= Inactivity.Conditions(expression);
            return new Inactivity(conditions[node], box());
        }

        void AddLevel(Expr node, Expr level, Operation step, bool canJump) =>
            switches.Add(new LevelSwitch(level, step, axis, InactivityOf(node), canJump));

        // Negative, zero and positive are three branches.
        void AddSign(Expr node, Expr level)
        {
            AddLevel(node, level, Operation.Less, canJump: true);
            AddLevel(node, level, Operation.LessOrEqual, canJump: true);
        }

        void AddRows(Expr node, Func<TimeTable, double[]> rows, bool canJump) =>
            switches.Add(new TableSwitch(() => rows(node.Table!), axis, InactivityOf(node), canJump));

        // A quotient such as u/abs(u) turns a kink into a jump.
        bool dividesByZero =
            nodes.Exists(node => node.Operation == Operation.Abs) && MayDivideByZero(expression, axis, box());
        foreach (Expr node in Expr.Walk([expression]).FindAll(node => node.Uses(Dependence.Time)))
        {
            Expr[] of = node.Operands;
            switch (node.Operation)
            {
                case Operation.If when of[0].Dependence == Dependence.Time && !of[0].Derivative(Expr.Time).Is(0):
                    AddSign(node, of[0]);
                    break;
                case Operation.Less
                or Operation.LessOrEqual
                or Operation.Equal
                or Operation.Floor
                or Operation.Min
                or Operation.Max
                or Operation.Abs when node.Dependence == (Dependence.Space | Dependence.Time):
                    switches.AddRange(InEachRegion(node).SelectMany(variant => Of(variant, axis, box)));
                    break;
                case var _ when node.Dependence != Dependence.Time:
                    break;
                case Operation.Less or Operation.LessOrEqual:
                    AddLevel(node, of[0] - of[1], node.Operation, canJump: true);
                    break;
                case Operation.Floor:
                    AddLevel(node, of[0], Operation.Floor, canJump: true);
                    break;
                case Operation.Equal:
                    AddSign(node, of[0] - of[1]);
                    break;
                case Operation.Min or Operation.Max:
                    AddLevel(node, of[0] - of[1], Operation.Less, canJump: false);
                    break;
                case Operation.Abs when !dividesByZero:
                    AddLevel(node, of[0], Operation.Less, canJump: false);
                    break;
                case Operation.Abs or Operation.Atan2:
                    AddSign(node, of[0].IsConstant ? of[1] : of[0]);
                    break;
                case Operation.Table:
                    AddRows(node, TableSwitch.Jumps, canJump: true);
                    AddRows(node, TableSwitch.Corners, canJump: false);
                    break;
                case Operation.TableSlope:
                    AddRows(node, TableSwitch.Corners, canJump: true);
                    break;
            }
        }
        return switches;
    }

    // The functions of time that an expression is, if position enters it only through conditions, as in
    // t > if(x < 5, 2, 6). Some of them may hold nowhere.
    private static IEnumerable<Expr> InEachRegion(Expr expression)
    {
        static bool IsRegion(Expr node) =>
            node
                is
            {
                Dependence: Dependence.Space,
                Operation: Operation.Less or Operation.LessOrEqual or Operation.Equal
            };
        List<Expr> nodes = Expr.Walk([expression], node => !IsRegion(node));
        List<Expr> regions = nodes.FindAll(IsRegion);
        if (regions.Count > MostRegionConditions || nodes.Intersect(Expr.Axes).Any())
        {
            return [];
        }
        Expr Variant(int truths) =>
            expression.Replace([.. regions.Select((region, k) => (region, (Expr)(truths >> k & 1)))]);
        return Expr.Unify([.. Enumerable.Range(0, 1 << regions.Count).Select(Variant)]).Distinct();
    }

    private static bool MayDivideByZero(Expr expression, TimeAxis axis, BoundingBox box) =>
        Expr.Walk([expression])
            .Exists(node =>
                node is { Operation: Operation.Divide, Operands: [_, { Dependence: Dependence.Time } divisor] }
                && new BoundsProgram(divisor).Over(box, 0, axis.End).Value.Contains(0)
            );
}
