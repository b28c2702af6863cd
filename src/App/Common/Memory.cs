namespace PoroHpc.Common;

internal static class Memory
{
    /// <summary>The largest resident size that this process has had.</summary>
    public static double PeakMiB
    {
        get
        {
            using var process = System.Diagnostics.Process.GetCurrentProcess();
            return process.PeakWorkingSet64 / 1048576.0;
        }
    }

    /// <summary>Returns large set-up arrays to the system, so that PETSc's allocations can take their place.</summary>
    /// <param name="numbers">Roughly how many numbers have become garbage; few are not worth a collection.</param>
    public static void Release(long numbers)
    {
        if (numbers > 1_000_000)
        {
            GC.Collect(2, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        }
    }
}
