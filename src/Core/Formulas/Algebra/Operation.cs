namespace PoroHpc.Formulas;

internal enum Operation
{
    Constant,
    X,
    Y,
    Z,
    Time,
    Strain,
    Pressure,
    MeanStress,
    StrainXX,
    StrainYY,
    StrainZZ,
    StrainXY,
    StrainYZ,
    StrainXZ,
    Temperature,
    Data,
    Table,
    TableSlope,
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Less,
    LessOrEqual,
    Equal,
    Min,
    Max,
    Atan2,
    If,
    Negate,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Exp,
    Log,
    Log10,
    Sqrt,
    Abs,
    Erf,
    Erfc,
    Floor,
}

/// <summary>What an expression varies with.</summary>
[Flags]
internal enum Dependence
{
    None = 0,
    Space = 1,
    Time = 2,

    /// <summary>The dilatation, a component of the strain, or the stress.</summary>
    Strain = 4,
    Pressure = 8,
    Temperature = 16,
}

internal static class Operations
{
    /// <summary>The scalar meaning of every operation that has operands.</summary>
    public static double Apply(Operation operation, double a, double b, double c) =>
        operation switch
        {
            Operation.Add => a + b,
            Operation.Subtract => a - b,
            Operation.Multiply => a * b,
            Operation.Divide => a / b,
            Operation.Power => Math.Pow(a, b),
            Operation.Less => Truth(a < b, a, b),
            Operation.LessOrEqual => Truth(a <= b, a, b),
            Operation.Equal => Truth(a == b, a, b),
            Operation.Min => Math.Min(a, b),
            Operation.Max => Math.Max(a, b),
            Operation.Atan2 => Math.Atan2(a, b),
            Operation.If => double.IsNaN(a) ? a
            : a != 0 ? b
            : c,
            Operation.Negate => -a,
            Operation.Sin => Math.Sin(a),
            Operation.Cos => Math.Cos(a),
            Operation.Tan => Math.Tan(a),
            Operation.Asin => Math.Asin(a),
            Operation.Acos => Math.Acos(a),
            Operation.Atan => Math.Atan(a),
            Operation.Sinh => Math.Sinh(a),
            Operation.Cosh => Math.Cosh(a),
            Operation.Tanh => Math.Tanh(a),
            Operation.Exp => Math.Exp(a),
            Operation.Log => Math.Log(a),
            Operation.Log10 => Math.Log10(a),
            Operation.Sqrt => Math.Sqrt(a),
            Operation.Abs => Math.Abs(a),
            Operation.Erf => ErrorFunction.Erf(a),
            Operation.Erfc => ErrorFunction.Erfc(a),
            Operation.Floor => Math.Floor(a),
            _ => throw new ArgumentOutOfRangeException(nameof(operation)),
        };

    /// <summary>Whether the result is a whole number that changes only by jumps.</summary>
    public static bool IsStep(Operation operation) =>
        operation is Operation.Less or Operation.LessOrEqual or Operation.Equal or Operation.Floor;

    // A comparison passes NaN on, so that a condition cannot hide one.
    private static double Truth(bool holds, double a, double b) =>
        double.IsNaN(a) || double.IsNaN(b) ? double.NaN
        : holds ? 1
        : 0;
}
