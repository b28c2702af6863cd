using PoroHpc.Common;

namespace PoroHpc.Tests.Support;

internal static class Mutation
{
    // Far more than any of the small samples needs, and far less than a believed count would take.
    public const long MostBytes = 20 << 20;

    /// <summary>Damages a file in one to three ways.</summary>
    public static byte[] Of(byte[] original, Random random)
    {
        List<byte> bytes = [.. original];
        for (int edits = random.Next(1, 4); edits > 0 && bytes.Count > 0; edits--)
        {
            int at = random.Next(bytes.Count);
            int length = Math.Min(random.Next(1, 9), bytes.Count - at);
            switch (random.Next(8))
            {
                case 0:
                    bytes[at] = (byte)random.Next(256);
                    break;
                case 1 or 2:
                    bytes[at] = "0123456789 -\n,.e(;\""u8[random.Next(19)];
                    break;
                case 3:
                    bytes.RemoveRange(at, length);
                    break;
                case 4:
                    bytes.InsertRange(random.Next(bytes.Count), bytes.GetRange(at, length));
                    break;
                case 5:
                    bytes.InsertRange(at, "999999999"u8);
                    break;
                case 6:
                    bytes[at] ^= (byte)(1 << random.Next(8));
                    break;
                default:
                    bytes.RemoveRange(at, random.Next(4) == 0 ? bytes.Count - at : 1);
                    break;
            }
        }
        return [.. bytes];
    }

    /// <summary>Fails the test unless the work ends in a result or a refusal, within a modest amount of memory.</summary>
    /// <param name="measureUse">Checks what is really used, for a reader that may reserve memory and never touch it.</param>
    public static bool IsRefused(Action work, string what, Action? measureUse = null)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        try
        {
            work();
            return false;
        }
        catch (InputFailure)
        {
            return true;
        }
        catch (Exception error)
        {
            throw new InvalidOperationException(what, error);
        }
        finally
        {
            long allocated = GC.GetAllocatedBytesForCurrentThread() - before;
            if (allocated >= MostBytes && measureUse is not null)
            {
                measureUse();
            }
            else
            {
                Assert.That(allocated, Is.LessThan(MostBytes), what);
            }
        }
    }
}
