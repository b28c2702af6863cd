using System.Diagnostics;

namespace PoroHpc.Common;

internal static class Memory
{
    /// <summary>Continues the words "out of memory" with what the present case needs, once that is known.</summary>
    public static string Need { get; set; } = "";

    /// <summary>The largest resident size that this process has had.</summary>
    public static double PeakMiB
    {
        get
        {
            using var process = Process.GetCurrentProcess();
            return process.PeakWorkingSet64 / 1048576.0;
        }
    }

    /// <summary>Frees the garbage of one stage of set-up for the next, which would otherwise take fresh memory.</summary>
    /// <param name="cells">The size of the local mesh; a small one is not worth a collection.</param>
    /// <param name="last">Whether set-up is over, so that the memory should go back to the system, for PETSc's work vectors.</param>
    public static void Recycle(int cells, bool last = false)
    {
        if (cells > 50_000)
        {
            GC.Collect(
                2,
                last ? GCCollectionMode.Aggressive : GCCollectionMode.Forced,
                blocking: true,
                compacting: last
            );
        }
    }
}
