using System.Globalization;

namespace PoroHpc.Common;

/// <summary>
/// One call from a program into the library. It is refused if PETSc cannot take it. While it lasts, numbers are read and written
/// with a decimal point, whatever the caller's culture.
/// </summary>
internal sealed class LibraryCall : IDisposable
{
    private static readonly Lock s_petsc = new();

    private readonly CultureInfo _callers = CultureInfo.CurrentCulture;

    public LibraryCall()
    {
        ObjectDisposedException.ThrowIf(Session.HasEnded, typeof(Session));
        if (!s_petsc.TryEnter())
        {
            throw new InvalidOperationException("PETSc serves one thread at a time; to run cases side by side, split the ranks");
        }
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
    }

    public void Dispose()
    {
        CultureInfo.CurrentCulture = _callers;
        s_petsc.Exit();
    }
}
