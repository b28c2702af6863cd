using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Lanes = System.Runtime.Intrinsics.Vector128<float>;

namespace PoroHpc.Solvers.Kernels;

/// <summary>
/// Single-precision arithmetic on the unknowns of a node and on the square blocks of a matrix, in one 128-bit register,
/// which x86 and Arm both have. The block size is a type, so that each kernel compiles to straight code for it.
/// </summary>
/// <remarks>
/// References are not checked against their arrays. An array of blocks needs one spare number at its end.
/// </remarks>
internal interface IBlock
{
    /// <summary>The unknowns of a node.</summary>
    static abstract int Size { get; }

    /// <summary>The entries of a block.</summary>
    static abstract int Area { get; }

    /// <summary>The floats that a node takes in a vector.</summary>
    static abstract int Stride { get; }

    /// <summary>Where the entry in a row and a column of a block is stored.</summary>
    static abstract int Position(int row, int column);

    static abstract Lanes Load(ref float node);

    static abstract void Store(Lanes values, ref float node);

    /// <summary>block · x, in a form that can be summed with others. <see cref="Fold"/> makes a node of the sum.</summary>
    static abstract Lanes Multiply(ref float block, Lanes x);

    static abstract Lanes Fold(Lanes products);

    /// <summary>blockᵀ · x, as a node.</summary>
    static abstract Lanes MultiplyTransposed(ref float block, Lanes x);
}

/// <summary>A scalar, in the first lane.</summary>
internal readonly struct Block1 : IBlock
{
    public static int Size => 1;

    public static int Area => 1;

    public static int Stride => 1;

    [MethodImpl(Kernel.Inline)]
    public static int Position(int row, int column) => 0;

    [MethodImpl(Kernel.Inline)]
    public static Lanes Load(ref float node) => Vector128.CreateScalar(node);

    [MethodImpl(Kernel.Inline)]
    public static void Store(Lanes values, ref float node) => node = values.ToScalar();

    [MethodImpl(Kernel.Inline)]
    public static Lanes Multiply(ref float block, Lanes x) => Vector128.CreateScalar(block) * x;

    [MethodImpl(Kernel.Inline)]
    public static Lanes Fold(Lanes products) => products;

    [MethodImpl(Kernel.Inline)]
    public static Lanes MultiplyTransposed(ref float block, Lanes x) => Multiply(ref block, x);
}

/// <summary>A node is held twice, as (x, y, x, y). A block is stored column by column, and fills the register.</summary>
internal readonly struct Block2 : IBlock
{
    public static int Size => 2;

    public static int Area => 4;

    public static int Stride => 2;

    [MethodImpl(Kernel.Inline)]
    public static int Position(int row, int column) => 2 * column + row;

    [MethodImpl(Kernel.Inline)]
    public static Lanes Load(ref float node) =>
        Vector128.Create(Unsafe.ReadUnaligned<double>(ref Unsafe.As<float, byte>(ref node))).AsSingle();

    [MethodImpl(Kernel.Inline)]
    public static void Store(Lanes values, ref float node) =>
        Unsafe.WriteUnaligned(ref Unsafe.As<float, byte>(ref node), values.AsDouble().ToScalar());

    [MethodImpl(Kernel.Inline)]
    public static Lanes Multiply(ref float block, Lanes x) =>
        Vector128.LoadUnsafe(ref block) * Vector128.Shuffle(x, Vector128.Create(0, 0, 1, 1));

    [MethodImpl(Kernel.Inline)]
    public static Lanes Fold(Lanes products) => products + Vector128.Shuffle(products, Vector128.Create(2, 3, 0, 1));

    [MethodImpl(Kernel.Inline)]
    public static Lanes MultiplyTransposed(ref float block, Lanes x)
    {
        Lanes products = Vector128.LoadUnsafe(ref block) * x;
        return Vector128.Shuffle(products, Vector128.Create(0, 2, 0, 2))
            + Vector128.Shuffle(products, Vector128.Create(1, 3, 1, 3));
    }
}

/// <summary>
/// A node is (x, y, z, 0). A block is stored as its three cyclic diagonals, so that both it and its transpose need only
/// rotations of one register. A diagonal's fourth lane is whatever follows it, and always meets the node's zero.
/// </summary>
internal readonly struct Block3 : IBlock
{
    public static int Size => 3;

    public static int Area => 9;

    public static int Stride => 4;

    [MethodImpl(Kernel.Inline)]
    public static int Position(int row, int column) => 3 * ((column - row + 3) % 3) + row;

    [MethodImpl(Kernel.Inline)]
    public static Lanes Load(ref float node) => Vector128.LoadUnsafe(ref node);

    [MethodImpl(Kernel.Inline)]
    public static void Store(Lanes values, ref float node) => values.StoreUnsafe(ref node);

    [MethodImpl(Kernel.Inline)]
    public static Lanes Multiply(ref float block, Lanes x)
    {
        Lanes sum = Vector128.LoadUnsafe(ref block) * x;
        sum = Vector128.MultiplyAddEstimate(Vector128.LoadUnsafe(ref block, 3), Left(x), sum);
        return Vector128.MultiplyAddEstimate(Vector128.LoadUnsafe(ref block, 6), Right(x), sum);
    }

    [MethodImpl(Kernel.Inline)]
    public static Lanes Fold(Lanes products) => products;

    [MethodImpl(Kernel.Inline)]
    public static Lanes MultiplyTransposed(ref float block, Lanes x) =>
        Vector128.MultiplyAddEstimate(Vector128.LoadUnsafe(ref block), x, Right(Vector128.LoadUnsafe(ref block, 3) * x))
        + Left(Vector128.LoadUnsafe(ref block, 6) * x);

    [MethodImpl(Kernel.Inline)]
    private static Lanes Left(Lanes x) => Vector128.Shuffle(x, Vector128.Create(1, 2, 0, 3));

    [MethodImpl(Kernel.Inline)]
    private static Lanes Right(Lanes x) => Vector128.Shuffle(x, Vector128.Create(2, 0, 1, 3));
}
