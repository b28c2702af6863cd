namespace PoroHpc.Cases;

/// <summary>
/// Watches the decimal marks of a table's numbers. 1,500 and 1.500 mean 1500 to some. Such a mark counts as decimal where
/// that is the custom for the table's delimiter, or where another number proves it.
/// </summary>
internal sealed class DecimalMarks(Sheet sheet)
{
    private readonly char _unusual = sheet.Delimiter == ";" ? '.' : ',';
    private Sighting? _comma;
    private Sighting? _point;
    private bool _isProven;

    /// <param name="number">A cell that holds one.</param>
    public void Note(int line, ReadOnlySpan<char> number)
    {
        if (number.IndexOfAny('.', ',') is int at and >= 0)
        {
            ref Sighting? first = ref number[at] == ',' ? ref _comma : ref _point;
            first ??= new Sighting(line, number.ToString());
            _isProven |= number[at] == _unusual && !MayBeThousands(number[..at].TrimStart("+-"), number[(at + 1)..]);
        }
    }

    public void Check()
    {
        if (_comma is not null && _point is not null)
        {
            throw new InputFailure(
                $"{sheet.Name}: line {_comma.Line} has {_comma.Cell} and line {_point.Line} has {_point.Cell}, so the "
                    + "decimal mark is ambiguous; use one mark, and no thousands separators"
            );
        }
        if ((_unusual == ',' ? _comma : _point) is { } doubtful && !_isProven)
        {
            throw new InputFailure(
                $"{sheet.Name}: line {doubtful.Line} has {doubtful.Cell}, which is ambiguous: the mark may be decimal or separate "
                    + "thousands. Drop thousands separators, or write another number of decimals"
            );
        }
    }

    private static bool MayBeThousands(ReadOnlySpan<char> before, ReadOnlySpan<char> after) =>
        before is [not '0', ..] and { Length: <= 3 } && after.Length == 3;

    private sealed record Sighting(int Line, string Cell);
}
