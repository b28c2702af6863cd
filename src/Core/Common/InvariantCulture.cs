using System.Globalization;

namespace PoroHpc.Common;

/// <summary>While it lasts, numbers are read and written with a decimal point, whatever the culture of the program that calls us.</summary>
internal sealed class InvariantCulture : IDisposable
{
    private readonly CultureInfo _callers = CultureInfo.CurrentCulture;

    public InvariantCulture() => CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;

    public void Dispose() => CultureInfo.CurrentCulture = _callers;
}
