using System.Runtime.CompilerServices;
using csFastFloat;

namespace PoroHpc.Cases;

/// <summary>Steps through the rows of a table that may have millions, without making a string of each cell.</summary>
/// <param name="head">The table's beginning, which has shown its delimiter and its header.</param>
/// <param name="start">Where in the text the first row of data begins.</param>
/// <param name="firstLine">That row's line, from 1.</param>
internal sealed class LongTable(Sheet head, string text, int start, int firstLine)
{
    private const string Padding = " \t\"\u001A\uFEFF\u200B\u00A0";

    private readonly char _delimiter = head.Delimiter[0];
    private readonly DecimalMarks _marks = new(head);
    private readonly List<Range> _cells = [];

    // Every row has this many cells, since a thousands separator or a gap between spaces would shift the columns. Only a
    // header may have more or fewer empty ones at its end.
    private readonly int _width = head.Data[0].Cells.Length;
    private readonly int _named = head.Headers.Select(TableFile.Width).DefaultIfEmpty(-1).Max();

    private int _line = firstLine - 1;
    private int _lineStart;

    // The line breaks within the row's quoted cells.
    private int _breaks;
    private int _next = start;

    /// <summary>Moves to the next row that is neither empty nor a comment.</summary>
    [MethodImpl(Kernel.Hot)]
    public bool MoveNext()
    {
        while (_next < text.Length)
        {
            _line += 1 + _breaks;
            _breaks = 0;
            _lineStart = _next;
            _next = EndOfLine(_next) + 1;
            int filled = text[_lineStart] == '%' ? 0 : Split();
            if (filled > 0)
            {
                if (Cell.IsSummary(CellAt(0)))
                {
                    throw Refuse("it seems to sum up the other rows. Remove it, or give it another label");
                }
                bool fitsHeader = _named < 0 || (filled <= _named && _cells.Count >= _named);
                return (_cells.Count == _width && fitsHeader) ? true : throw Shifted(fitsHeader);
            }
        }
        return false;
    }

    public bool IsGap(int column) => Cell.IsGap(CellAt(column));

    /// <summary>The number in a column of the row. Its size may not pass the limit.</summary>
    [MethodImpl(Kernel.Hot)]
    public double Number(int column, double limit)
    {
        ReadOnlySpan<char> cell = CellAt(column);
        if (
            cell.IsEmpty
            || !FastDoubleParser.TryParseDouble(cell, out int used, out double number)
            || used < cell.Length
        )
        {
            number = Cell.Number(cell.ToString().Replace('\u2212', '-'));
        }
        _marks.Note(_line, cell);
        return Math.Abs(number) <= limit
            ? number
            : throw Refuse($"it must have a number in column {column + 1}, without units or thousands separators");
    }

    /// <summary>Refuses the table if the decimal mark of the numbers that were read is in doubt.</summary>
    public void CheckMarks() => _marks.Check();

    // Most cells begin and end with a digit, and need no trimming.
    [MethodImpl(Kernel.Inline)]
    private ReadOnlySpan<char> CellAt(int column)
    {
        ReadOnlySpan<char> cell = column < _cells.Count ? text.AsSpan(_cells[column]) : [];
        return cell is [>= '-' and <= '9', .., >= '0' and <= '9'] ? cell : cell.Trim(Padding);
    }

    // Returns the number of cells up to the last that is not empty.
    [MethodImpl(Kernel.Hot)]
    private int Split()
    {
        _cells.Clear();
        int position = _lineStart;
        while (true)
        {
            int cellEnd = EndOfCell(position);
            if (_delimiter != ' ' || cellEnd > position)
            {
                _cells.Add(position..cellEnd);
            }
            if (cellEnd == _next - 1 || text[cellEnd] == '#')
            {
                break;
            }
            position = cellEnd + 1;
        }
        int filled = _cells.Count;
        while (filled > 0 && CellAt(filled - 1).IsEmpty)
        {
            filled--;
        }
        return filled;
    }

    // At a delimiter, at a comment, or at the end of the line. The sign starts none in a label, nor in a spreadsheet's #N/A.
    [MethodImpl(Kernel.Inline)]
    private int EndOfCell(int position)
    {
        int first = position;
        for (int end = _next - 1; position < end; position++)
        {
            char letter = text[position];
            if (letter is >= '-' and <= '9')
            {
                continue;
            }
            // Within a cell, as in 5" pipe, a quote opens nothing.
            if (letter == '"' && text.AsSpan(first..position).IsWhiteSpace())
            {
                position = ClosingQuote(position);
                end = _next - 1;
                continue;
            }
            bool ends =
                letter == _delimiter
                || (letter == '\t' && _delimiter == ' ')
                || (
                    letter == '#'
                    && text.AsSpan(first..position).TrimStart(" \t+-.") is [] or [>= '0' and <= '9', ..]
                    && !TableText.IsSpreadsheetError(text.AsSpan(position..end))
                );
            if (ends)
            {
                break;
            }
        }
        return position;
    }

    // If that is on a later line, the row goes on there. Two quotes stand for one.
    private int ClosingQuote(int opening)
    {
        int closing = text.IndexOf('"', opening + 1);
        while (closing >= 0 && text.AsSpan(closing + 1).StartsWith('"'))
        {
            closing = text.IndexOf('"', closing + 2);
        }
        if (closing < 0 || (closing >= _next && TableText.SwallowsRows(text[(opening + 1)..closing], _delimiter)))
        {
            throw Refuse(TableFile.OpenQuote);
        }
        if (closing >= _next)
        {
            _breaks += text.AsSpan(opening..closing).Count('\n');
            _next = EndOfLine(closing) + 1;
        }
        return closing;
    }

    private int EndOfLine(int position) => text.IndexOf('\n', position) is int end and >= 0 ? end : text.Length;

    private InputFailure Shifted(bool fitsHeader) =>
        Refuse(
            $"it has {_cells.Count} cells where {(fitsHeader ? $"the first row has {_width}" : $"the header has {_named}")}"
                + (
                    _delimiter == ','
                        ? ". Drop thousands separators; with decimal commas, separate the columns by semicolons"
                        : ""
                )
        );

    private InputFailure Refuse(string problem) =>
        new($"{head.Name}: line {_line} is {Words.Quote(text[_lineStart..(_next - 1)])}; {problem}");
}
