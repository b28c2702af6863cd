namespace PoroHpc.MeshFiles;

/// <summary>
/// How much may be unpacked from one mesh. A compressed file can declare far more than it holds, so every array is
/// charged here before it is allocated.
/// </summary>
internal sealed class Allowance(string path)
{
    /// <summary>The limit on a mesh file, and on the numbers that come out of it at 8 bytes each.</summary>
    public const long MaxBytes = 2000L << 20;

    /// <summary>Neither zlib nor LZ4 can shrink anything by a larger factor.</summary>
    public const int BestCompression = 1032;

    /// <summary>Nor can LZMA by a larger one than this.</summary>
    public const int BestLzmaCompression = 7100;

    private long _numbersLeft = MaxBytes / sizeof(double);

    /// <summary>Returns the count, which then fits an array.</summary>
    public int Take(double count, string what)
    {
        if (!(count >= 0 && count <= _numbersLeft))
        {
            throw new InputFailure(
                $"{path}: {what} declares {Words.Number(count, 12)} numbers, which is past the limit of {MaxBytes >> 20} MiB for a mesh"
            );
        }
        _numbersLeft -= (long)count;
        return (int)count;
    }
}
