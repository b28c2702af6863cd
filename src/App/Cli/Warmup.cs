namespace PoroHpc.Cli;

internal static class Warmup
{
    public static void Run()
    {
    }
}
