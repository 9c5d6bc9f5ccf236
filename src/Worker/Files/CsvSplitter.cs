using Tidemark.Input;

namespace Tidemark.Worker.Files;

/// <summary>Splits CSV into rows. A quoted cell may hold line breaks; rows with nothing in them are skipped.</summary>
internal sealed class CsvSplitter(CsvOptions options) : RecordSplitter
{
    // With more, the quotes are taken to be out of step. It keeps looking ahead from being quadratic.
    private const int MaxCellsWithLineBreaks = 64;

    private readonly CsvSyntax _syntax = new(options);
    private readonly byte[] _blank = [(byte)' ', (byte)'\t', (byte)(options.Delimiter ?? ',')];
    private readonly byte _quote = (byte)(options.Quote ?? '\n');
    private readonly byte _escape = (byte)(options.Escape ?? '\n');

    public override Piece Next(ReadOnlySpan<byte> text, bool isLast)
    {
        Piece line = LineOf(text, isLast);
        ReadOnlySpan<byte> content = text[..line.Length];
        return IsEmpty(content) ? line.Skipped() : content.ContainsAny(_quote, _escape) ? RowOverLines(text, isLast, line) : line;
    }

    public override bool IsPlain(ReadOnlySpan<byte> line) => !IsEmpty(line) && !line.ContainsAny(_quote, _escape);

    private bool IsEmpty(ReadOnlySpan<byte> line) => !line.ContainsAnyExcept(_blank) || (options.AllowComments && line[0] == '#');

    // Where the quotes are wrong, the first line alone is the record, for the decoder to refuse.
    private Piece RowOverLines(ReadOnlySpan<byte> text, bool isLast, Piece line)
    {
        bool blank = true;
        for (int at = 0, broken = 0; broken <= MaxCellsWithLineBreaks;)
        {
            CsvCell cell = _syntax.CellAt(text, at, lines: true);
            blank &= cell.Length == 0;
            if (cell.End == text.Length && !isLast)
            {
                return default;
            }

            if (cell.Kind > CsvCellKind.Quoted)
            {
                break;
            }

            if (cell.End == text.Length || text[cell.End] != _syntax.Delimiter)
            {
                Piece row = cell.End == line.Length ? line : LinesOf(text, isLast, cell.End);
                return blank ? row.Skipped() : row;
            }

            broken += cell.End > line.Length && text[at..cell.End].ContainsAny((byte)'\n', (byte)'\r') ? 1 : 0;
            at = cell.End + 1;
        }

        return line;
    }
}
