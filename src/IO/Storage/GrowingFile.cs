using System.Text;
using Microsoft.Win32.SafeHandles;

namespace PoroHpc.Storage;

/// <summary>A text file that a run adds to. Each addition reaches the system at once, whole or not at all.</summary>
internal sealed class GrowingFile : IDisposable
{
    private readonly string _path;
    private readonly byte[] _ending;
    private SafeFileHandle _file;
    private long _length;

    /// <param name="start">What replaces the file's present content.</param>
    /// <param name="ending">Text that stays after all additions.</param>
    public GrowingFile(string path, string start, string ending = "")
    {
        Files.Replace(path, start + ending);
        _path = path;
        _ending = Encoding.UTF8.GetBytes(ending);
        _file = Files.Open(path);
        _length = Encoding.UTF8.GetByteCount(start);
    }

    public void Append(ReadOnlySpan<byte> text)
    {
        try
        {
            Files.Write(_file, _ending.Length == 0 ? text : [.. text, .. _ending], _length);
            _length += text.Length;
        }
        catch (IOException)
        {
            RandomAccess.SetLength(_file, _length + _ending.Length);
            Files.Write(_file, _ending, _length);
            throw;
        }
    }

    /// <summary>Waits until all additions are on the disk. Some file systems report a loss only at closing.</summary>
    public void Secure()
    {
        using SafeFileHandle written = _file;
        _file = Files.Open(_path);
        Files.Finish(written, _path);
    }

    public void Dispose() => _file.Dispose();
}
