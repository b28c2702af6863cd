using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace PoroHpc.Interop;

/// <summary>The C library as the whole process sees it, so with whatever a site has preloaded in its place.</summary>
internal static unsafe class Libc
{
    public static nint Find(string function) => NativeLibrary.GetExport(NativeLibrary.GetMainProgramHandle(), function);

    /// <summary>A descriptor of a folder, which .NET does not give. It is invalid if the folder cannot be read.</summary>
    public static SafeFileHandle OpenFolder(string path)
    {
        var open = (delegate* unmanaged<byte*, int, int>)Find("open");
        fixed (byte* bytes = Encoding.UTF8.GetBytes(path + '\0'))
        {
            return new SafeFileHandle(open(bytes, 0), ownsHandle: true);
        }
    }

    /// <summary>Sets a variable of C's environment, which .NET's own setter does not reach, unless the user has.</summary>
    public static void SetDefault(string name, string value)
    {
        var setenv = (delegate* unmanaged<byte*, byte*, int, int>)Find("setenv");
        fixed (byte* nameBytes = Encoding.UTF8.GetBytes(name + '\0'))
        fixed (byte* valueBytes = Encoding.UTF8.GetBytes(value + '\0'))
        {
            setenv(nameBytes, valueBytes, 0);
        }
    }
}
