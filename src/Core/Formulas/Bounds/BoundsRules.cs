using static PoroHpc.Formulas.TaylorBounds;

namespace PoroHpc.Formulas;

/// <summary>
/// Interval arithmetic for every operation that has operands. A new function gets its case in <see cref="Function"/>.
/// If it has jumps or kinks, <see cref="Switches"/> must also say where they are.
/// </summary>
internal static class BoundsRules
{
    private static Bounds NotNegative => new(0, double.PositiveInfinity);

    /// <summary>Bounds on the result of <see cref="Operations.Apply"/>, from bounds on its operands.</summary>
    public static TaylorBounds Apply(Operation operation, in TaylorBounds a, in TaylorBounds b, in TaylorBounds c)
    {
        if (a.Value.IsEmpty || (b.Value.IsEmpty && operation is not (Operation.If or Operation.Power)))
        {
            return Constant(Bounds.Empty);
        }
        return operation switch
        {
            Operation.Add => a + b,
            Operation.Subtract => a - b,
            Operation.Negate => -a,
            Operation.Multiply => a * b,
            Operation.Divide => Divide(a, b),
            Operation.Power => Power(a, b),
            Operation.Less => Comparison(a.Value.High < b.Value.Low, a.Value.Low >= b.Value.High, a, b),
            Operation.LessOrEqual => Comparison(a.Value.High <= b.Value.Low, a.Value.Low > b.Value.High, a, b),
            Operation.Equal => Comparison(
                a.Value.IsPoint && a.Value == b.Value,
                a.Value.Intersect(b.Value).IsEmpty,
                a,
                b
            ),
            Operation.Min => Min(a, b),
            Operation.Max => -Min(-a, -b),
            Operation.Abs => (-Min(a, -a)) with { Value = a.Value.Abs() },
            Operation.Atan2 => Atan2(a, b),
            Operation.If => If(a, b, c),
            Operation.Floor => Floor(a),
            _ => Function(operation, a),
        };
    }

    public static TaylorBounds Square(in TaylorBounds a) => a.Chain(a.Value.Square(), a.Value * 2, 2, 0);

    // A function g of one operand u: bounds on g(u), and on g′, g″ and g‴ for the chain rule.
    private static TaylorBounds Function(Operation g, in TaylorBounds a)
    {
        Bounds u = a.Value;
        switch (g)
        {
            case Operation.Sin:
                {
                    (Bounds sin, Bounds cos) = SinCos(u);
                    return a.Chain(sin, cos, -sin, -cos);
                }
            case Operation.Cos:
                {
                    (Bounds sin, Bounds cos) = SinCos(u);
                    return a.Chain(cos, -sin, -cos, sin);
                }
            case Operation.Tan:
                {
                    Bounds tan = Monotone(g, u);
                    Bounds slope = 1 + tan.Square();
                    bool hasPole = !(u.Width < Math.PI) || Math.Tan(u.Low) > Math.Tan(u.High);
                    return hasPole
                        ? Unsmooth(Bounds.Everything, a, a)
                        : a.Chain(tan, slope, 2 * tan * slope, slope * (6 * slope - 4));
                }
            case Operation.Asin:
            case Operation.Acos:
                {
                    Bounds inside = u.Intersect(new(-1, 1));
                    Bounds r = 1 / (1 - inside.Square());
                    Bounds slope = Monotone(Operation.Sqrt, r) * (g == Operation.Asin ? 1 : -1);
                    Bounds third = (1 + 2 * inside.Square()) * r.Square() * slope;
                    return OnDomain(inside, a, a.Chain(Monotone(g, inside), slope, inside * r * slope, third));
                }
            case Operation.Atan:
                {
                    Bounds r = 1 / (1 + u.Square());
                    return a.Chain(Monotone(g, u), r, -2 * u * r.Square(), r.Square() * (6 - 8 * r));
                }
            case Operation.Sinh:
            case Operation.Cosh:
                {
                    Bounds sinh = Monotone(Operation.Sinh, u);
                    Bounds cosh = Monotone(Operation.Cosh, u.Abs());
                    return g == Operation.Sinh ? a.Chain(sinh, cosh, sinh, cosh) : a.Chain(cosh, sinh, cosh, sinh);
                }
            case Operation.Tanh:
                {
                    Bounds tanh = Monotone(g, u);
                    Bounds slope = 1 - tanh.Square();
                    return a.Chain(tanh, slope, -2 * tanh * slope, slope * (4 - 6 * slope));
                }
            case Operation.Exp:
                {
                    Bounds exp = Monotone(g, u);
                    return a.Chain(exp, exp, exp, exp);
                }
            case Operation.Erf:
            case Operation.Erfc:
                {
                    Bounds slope =
                        Monotone(Operation.Exp, -u.Square()) * ((g == Operation.Erf ? 2 : -2) / Math.Sqrt(Math.PI));
                    return a.Chain(Monotone(g, u), slope, -2 * u * slope, (4 * u.Square() - 2) * slope);
                }
            case Operation.Log:
            case Operation.Log10:
                {
                    Bounds inside = u.Intersect(NotNegative);
                    Bounds r = 1 / inside;
                    Bounds slope = r * (g == Operation.Log ? 1 : 1 / Math.Log(10));
                    return OnDomain(inside, a, a.Chain(Monotone(g, inside), slope, -slope * r, 2 * slope * r.Square()));
                }
            case Operation.Sqrt:
                {
                    Bounds inside = u.Intersect(NotNegative);
                    Bounds root = Monotone(g, inside);
                    Bounds r = 1 / inside;
                    Bounds slope = 0.5 / root;
                    return OnDomain(inside, a, a.Chain(root, slope, -0.5 * slope * r, 0.75 * slope * r.Square()));
                }
            default:
                throw new ArgumentOutOfRangeException(nameof(g));
        }
    }

    private static Bounds Monotone(Operation g, Bounds u) =>
        Bounds.Between(Operations.Apply(g, u.Low, 0, 0), Operations.Apply(g, u.High, 0, 0));

    // A function that is NaN on a part of the interval is not smooth there.
    private static TaylorBounds OnDomain(Bounds inside, in TaylorBounds a, in TaylorBounds result) =>
        inside == a.Value ? result : Unsmooth(result.Value, a, a);

    // A result that may jump, unless neither operand depends on the variable.
    private static TaylorBounds Unsmooth(Bounds value, in TaylorBounds a, in TaylorBounds b) =>
        a.IsConstant && b.IsConstant ? Constant(value) : Discontinuous(value);

    private static (Bounds Sin, Bounds Cos) SinCos(Bounds u)
    {
        if (!(u.Width < 2 * Math.PI))
        {
            return (new(-1, 1), new(-1, 1));
        }
        if (u.Width > 3 && u.Middle > u.Low && u.Middle < u.High)
        {
            (Bounds Sin, Bounds Cos) lower = SinCos(new(u.Low, u.Middle));
            (Bounds Sin, Bounds Cos) upper = SinCos(new(u.Middle, u.High));
            return (lower.Sin.Hull(upper.Sin), lower.Cos.Hull(upper.Cos));
        }
        if (u.Width > 3)
        {
            return (new(-1, 1), new(-1, 1));
        }
        // Within half a period each has one extremum at most, which is where the other changes sign.
        double sinLow = Math.Sin(u.Low);
        double cosLow = Math.Cos(u.Low);
        double sinHigh = u.IsPoint ? sinLow : Math.Sin(u.High);
        double cosHigh = u.IsPoint ? cosLow : Math.Cos(u.High);
        var sin = Bounds.Between(sinLow, sinHigh);
        var cos = Bounds.Between(cosLow, cosHigh);
        return (
            cos.HasOneSign ? sin : sin.Hull(Math.Sign(cosLow)),
            sin.HasOneSign ? cos : cos.Hull(-Math.Sign(sinLow))
        );
    }

    // The quotient q = a/b has the derivatives that follow from those of q b = a.
    private static TaylorBounds Divide(in TaylorBounds a, in TaylorBounds b)
    {
        Bounds q = a.Value / b.Value;
        if (b.Value.Contains(0))
        {
            return Unsmooth(q, a, b);
        }
        Bounds q1 = (a.First - q * b.First) / b.Value;
        Bounds q2 = (a.Second - q1 * b.First * 2 - q * b.Second) / b.Value;
        Bounds q3 = (a.Third - (q2 * b.First + q1 * b.Second) * 3 - q * b.Third) / b.Value;
        return new(q, q1, q2, q3);
    }

    private static TaylorBounds Power(in TaylorBounds a, in TaylorBounds b)
    {
        Bounds u = a.Value;
        if (b.IsConstant && b.Value.IsPoint)
        {
            double n = b.Value.Low;
            Bounds inside = double.IsInteger(n) ? u : u.Intersect(NotNegative);
            Bounds value = Power(inside, n);
            Bounds first = n * Power(inside, n - 1);
            Bounds second = n * (n - 1) * Power(inside, n - 2);
            Bounds third = n * (n - 1) * (n - 2) * Power(inside, n - 3);
            return n < 0 && u.Contains(0)
                ? Unsmooth(value, a, b)
                : OnDomain(inside, a, a.Chain(value, first, second, third));
        }
        if (u.Low < 0)
        {
            return Unsmooth(Bounds.Everything, a, b);
        }
        Bounds corners = Power(u, b.Value.Low).Hull(Power(u, b.Value.High));
        return u.Low > 0
            ? Function(Operation.Exp, b * Function(Operation.Log, a)) with
            {
                Value = corners,
            }
            : Unsmooth(corners, a, b);
    }

    // A power is monotone on each side of zero.
    private static Bounds Power(Bounds u, double n)
    {
        var ends = Bounds.Between(Math.Pow(u.Low, n), Math.Pow(u.High, n));
        if (!u.Contains(0))
        {
            return ends;
        }
        ends = ends.Hull(Math.Pow(0, n));
        return u.Low < 0 ? ends.Hull(Math.Pow(-0.0, n)) : ends;
    }

    private static TaylorBounds Comparison(bool always, bool never, in TaylorBounds a, in TaylorBounds b) =>
        always ? Constant(1)
        : never ? Constant(0)
        : Unsmooth(new(0, 1), a, b);

    private static TaylorBounds Floor(in TaylorBounds a)
    {
        Bounds value = Monotone(Operation.Floor, a.Value);
        return value.IsPoint ? Constant(value) : Unsmooth(value, a, a);
    }

    private static TaylorBounds Min(in TaylorBounds a, in TaylorBounds b)
    {
        if (a.Value.High <= b.Value.Low)
        {
            return a;
        }
        if (b.Value.High <= a.Value.Low)
        {
            return b;
        }
        var value = new Bounds(Math.Min(a.Value.Low, b.Value.Low), Math.Min(a.Value.High, b.Value.High));
        return a.IsConstant && b.IsConstant ? Constant(value) : Kinked(value, a.First.Hull(b.First));
    }

    private static TaylorBounds If(in TaylorBounds condition, in TaylorBounds a, in TaylorBounds b) =>
        condition.Value.IsZero ? b
        : !condition.Value.Contains(0) ? a
        : condition.IsConstant ? a.Hull(b)
        : Discontinuous(a.Value.Hull(b.Value));

    // The angle jumps across the negative x axis. Elsewhere it is atan(y/x) or −atan(x/y), plus a constant.
    private static TaylorBounds Atan2(in TaylorBounds y, in TaylorBounds x)
    {
        Bounds corners = Bounds
            .Between(Math.Atan2(y.Value.Low, x.Value.Low), Math.Atan2(y.Value.Low, x.Value.High))
            .Hull(Bounds.Between(Math.Atan2(y.Value.High, x.Value.Low), Math.Atan2(y.Value.High, x.Value.High)));
        if (x.Value.Low > 0)
        {
            return Function(Operation.Atan, Divide(y, x)) with { Value = corners };
        }
        if (!y.Value.Contains(0))
        {
            return (-Function(Operation.Atan, Divide(x, y))) with { Value = corners };
        }
        if (y.Value.IsZero && corners.IsPoint)
        {
            return Constant(corners);
        }
        return Unsmooth(new(-Math.PI, Math.PI), y, x);
    }
}
