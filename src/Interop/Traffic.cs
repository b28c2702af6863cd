namespace PoroHpc.Interop;

/// <summary>What a rank has sent, through PETSc or a <see cref="Communicator"/>. A PETSc without logging counts nothing.</summary>
/// <param name="Sums">The calls that all ranks wait in: sums, broadcasts and gathers.</param>
internal readonly record struct Traffic(double Messages, double Bytes, double Sums)
{
    /// <summary>Since the process began.</summary>
    public static unsafe Traffic SoFar
    {
        get
        {
            Traffic counts;
            Native.poro_traffic(&counts);
            return counts;
        }
    }

    public static Traffic operator -(Traffic now, Traffic before) => new(now.Messages - before.Messages, now.Bytes - before.Bytes, now.Sums - before.Sums);
}
