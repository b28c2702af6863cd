using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Lanes = System.Runtime.Intrinsics.Vector128<float>;

namespace PoroHpc.Linear;

/// <summary>
/// Single-precision arithmetic on the unknowns of a node and on the square blocks of a matrix, in 128-bit registers,
/// which x86 and Arm both have. The block size is a type, so that each kernel compiles to straight code for it.
/// </summary>
/// <remarks>
/// A block is stored as its cyclic diagonals: entry c of diagonal k is in column c and row c + k. A product then multiplies
/// each diagonal by x as it is, and rotates the results. A transposed product rotates x first. Either way the rotations
/// are made once for a whole row of blocks. References are not checked against their arrays, and an array of blocks
/// needs one spare number at its end.
/// </remarks>
internal interface IBlock
{
    /// <summary>The unknowns of a node.</summary>
    static abstract int Size { get; }

    /// <summary>The entries of a block.</summary>
    static abstract int Area { get; }

    /// <summary>The floats that a node takes in a vector.</summary>
    static abstract int Stride { get; }

    static abstract Lanes Load(ref float node);

    static abstract void Store(Lanes values, ref float node);

    /// <summary>sums + block · x, diagonal by diagonal. <see cref="Fold"/> makes a node of the result.</summary>
    static abstract ByDiagonal<Lanes> AddProduct(ByDiagonal<Lanes> sums, ref float block, Lanes x);

    static abstract Lanes Fold(ByDiagonal<Lanes> sums);

    /// <summary>What each diagonal meets in a transposed product with x.</summary>
    static abstract ByDiagonal<Lanes> Spread(Lanes x);

    /// <summary>node + blockᵀ · x</summary>
    static abstract Lanes AddTransposedProduct(Lanes node, ref float block, ByDiagonal<Lanes> x);
}

/// <summary>A register for each cyclic diagonal of a block. Small blocks fit into the first.</summary>
internal readonly struct ByDiagonal<TLanes>(TLanes first, TLanes second = default, TLanes third = default)
    where TLanes : struct
{
    public readonly TLanes First = first;
    public readonly TLanes Second = second;
    public readonly TLanes Third = third;
}

internal static class Block
{
    /// <summary>Where the entry in a row and a column of a block is stored.</summary>
    [MethodImpl(Kernel.Inline)]
    public static int Position<T>(int row, int column)
        where T : struct, IBlock => T.Size * (row >= column ? row - column : row - column + T.Size) + column;

    /// <summary>block · x</summary>
    [MethodImpl(Kernel.Inline)]
    public static Lanes Product<T>(ref float block, Lanes x)
        where T : struct, IBlock => T.Fold(T.AddProduct(default, ref block, x));
}

/// <summary>A scalar, in the first lane.</summary>
internal readonly struct Block1 : IBlock
{
    public static int Size => 1;

    public static int Area => 1;

    public static int Stride => 1;

    [MethodImpl(Kernel.Inline)]
    public static Lanes Load(ref float node) => Vector128.CreateScalar(node);

    [MethodImpl(Kernel.Inline)]
    public static void Store(Lanes values, ref float node) => node = values.ToScalar();

    [MethodImpl(Kernel.Inline)]
    public static ByDiagonal<Lanes> AddProduct(ByDiagonal<Lanes> sums, ref float block, Lanes x) =>
        new(sums.First + Load(ref block) * x);

    [MethodImpl(Kernel.Inline)]
    public static Lanes Fold(ByDiagonal<Lanes> sums) => sums.First;

    [MethodImpl(Kernel.Inline)]
    public static ByDiagonal<Lanes> Spread(Lanes x) => new(x);

    [MethodImpl(Kernel.Inline)]
    public static Lanes AddTransposedProduct(Lanes node, ref float block, ByDiagonal<Lanes> x) =>
        Vector128.MultiplyAddEstimate(Load(ref block), x.First, node);
}

/// <summary>A node is held twice, as (x, y, x, y), so that it meets both diagonals of a block in one register.</summary>
internal readonly struct Block2 : IBlock
{
    public static int Size => 2;

    public static int Area => 4;

    public static int Stride => 2;

    [MethodImpl(Kernel.Inline)]
    public static Lanes Load(ref float node) =>
        Vector128.Create(Unsafe.ReadUnaligned<double>(ref Unsafe.As<float, byte>(ref node))).AsSingle();

    [MethodImpl(Kernel.Inline)]
    public static void Store(Lanes values, ref float node) =>
        Unsafe.WriteUnaligned(ref Unsafe.As<float, byte>(ref node), values.AsDouble().ToScalar());

    [MethodImpl(Kernel.Inline)]
    public static ByDiagonal<Lanes> AddProduct(ByDiagonal<Lanes> sums, ref float block, Lanes x) =>
        new(sums.First + Vector128.LoadUnsafe(ref block) * x);

    [MethodImpl(Kernel.Inline)]
    public static Lanes Fold(ByDiagonal<Lanes> sums) =>
        Vector128.Shuffle(sums.First, Vector128.Create(0, 1, 0, 1))
        + Vector128.Shuffle(sums.First, Vector128.Create(3, 2, 3, 2));

    [MethodImpl(Kernel.Inline)]
    public static ByDiagonal<Lanes> Spread(Lanes x) => new(Vector128.Shuffle(x, Vector128.Create(0, 1, 1, 0)));

    [MethodImpl(Kernel.Inline)]
    public static Lanes AddTransposedProduct(Lanes node, ref float block, ByDiagonal<Lanes> x)
    {
        Lanes products = Vector128.LoadUnsafe(ref block) * x.First;
        return node + (products + Vector128.Shuffle(products, Vector128.Create(2, 3, 0, 1)));
    }
}

/// <summary>A node is (x, y, z, 0). A diagonal's fourth lane is whatever follows it, and always meets the node's zero.</summary>
internal readonly struct Block3 : IBlock
{
    public static int Size => 3;

    public static int Area => 9;

    public static int Stride => 4;

    [MethodImpl(Kernel.Inline)]
    public static Lanes Load(ref float node) => Vector128.LoadUnsafe(ref node);

    [MethodImpl(Kernel.Inline)]
    public static void Store(Lanes values, ref float node) => values.StoreUnsafe(ref node);

    [MethodImpl(Kernel.Inline)]
    public static ByDiagonal<Lanes> AddProduct(ByDiagonal<Lanes> sums, ref float block, Lanes x) =>
        new(
            Vector128.MultiplyAddEstimate(Vector128.LoadUnsafe(ref block), x, sums.First),
            Vector128.MultiplyAddEstimate(Vector128.LoadUnsafe(ref block, 3), x, sums.Second),
            Vector128.MultiplyAddEstimate(Vector128.LoadUnsafe(ref block, 6), x, sums.Third)
        );

    [MethodImpl(Kernel.Inline)]
    public static Lanes Fold(ByDiagonal<Lanes> sums) => sums.First + Right(sums.Second) + Left(sums.Third);

    [MethodImpl(Kernel.Inline)]
    public static ByDiagonal<Lanes> Spread(Lanes x) => new(x, Left(x), Right(x));

    [MethodImpl(Kernel.Inline)]
    public static Lanes AddTransposedProduct(Lanes node, ref float block, ByDiagonal<Lanes> x)
    {
        node = Vector128.MultiplyAddEstimate(x.First, Vector128.LoadUnsafe(ref block), node);
        node = Vector128.MultiplyAddEstimate(x.Second, Vector128.LoadUnsafe(ref block, 3), node);
        return Vector128.MultiplyAddEstimate(x.Third, Vector128.LoadUnsafe(ref block, 6), node);
    }

    [MethodImpl(Kernel.Inline)]
    private static Lanes Left(Lanes x) => Vector128.Shuffle(x, Vector128.Create(1, 2, 0, 3));

    [MethodImpl(Kernel.Inline)]
    private static Lanes Right(Lanes x) => Vector128.Shuffle(x, Vector128.Create(2, 0, 1, 3));
}
