using System.Text;
using System.Text.Unicode;

namespace PoroHpc.Storage;

/// <summary>Reads users' files however their editor encoded them.</summary>
internal static class InputFile
{
    public static FileStream Open(string path) =>
        Directory.Exists(path)
            ? throw new InputFailure($"{path} is a folder; a file is needed")
            : Guarded(path, () => new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite));

    public static byte[] ReadBytes(string path, long limit) =>
        Guarded(path, () =>
        {
            using FileStream file = Open(path);
            long length = file.CanSeek ? file.Length : 0;
            using var content = new MemoryStream((int)(length <= limit ? length : 0));
            byte[] buffer = new byte[1 << 16];
            for (int read; length <= limit && (read = file.Read(buffer)) > 0; length = Math.Max(length, content.Length))
            {
                content.Write(buffer, 0, read);
            }
            if (length > limit)
            {
                throw new InputFailure($"{path} is larger than the limit of {limit >> 20} MiB for this kind of file");
            }
            return content.Length == content.Capacity ? content.GetBuffer() : content.ToArray();
        });

    /// <summary>The file as text with \n line ends.</summary>
    public static string ReadText(string path, long limit) =>
        Decode(Narrow(ReadBytes(path, limit))).Replace("\r\n", "\n").Replace('\r', '\n');

    /// <summary>Drops a byte-order mark, and turns UTF-16 and UTF-32 into UTF-8. Anything else passes unchanged.</summary>
    public static byte[] Narrow(byte[] bytes) =>
        bytes switch
        {
            [0xEF, 0xBB, 0xBF, ..] => bytes[3..],
            [0xFF, 0xFE, 0, 0, ..] => Encoding.Convert(Encoding.UTF32, Encoding.UTF8, bytes[4..]),
            [0xFF, 0xFE, ..] => Encoding.Convert(Encoding.Unicode, Encoding.UTF8, bytes[2..]),
            [0xFE, 0xFF, ..] => Encoding.Convert(Encoding.BigEndianUnicode, Encoding.UTF8, bytes[2..]),
            [not 0, 0, not 0, 0, ..] => Encoding.Convert(Encoding.Unicode, Encoding.UTF8, bytes),
            [0, not 0, 0, not 0, ..] => Encoding.Convert(Encoding.BigEndianUnicode, Encoding.UTF8, bytes),
            _ => bytes,
        };

    /// <summary>UTF-8 where that is valid, else Windows-1252.</summary>
    public static string Decode(ReadOnlySpan<byte> bytes) =>
        Utf8.IsValid(bytes)
            ? Encoding.UTF8.GetString(bytes)
            : CodePagesEncodingProvider.Instance.GetEncoding(1252)!.GetString(bytes);

    private static T Guarded<T>(string path, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            throw new InputFailure($"{path}: no such file");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputFailure($"{path}: cannot be read: {error.Message}");
        }
    }
}
