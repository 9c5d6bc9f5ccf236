using System.Buffers;
using System.Text.Json;
using Tidemark.Input;

namespace Tidemark.Worker.Files;

/// <summary>Splits JSON lines, objects printed over several lines, and arrays of objects. A line that is none of these is a record too, for the decoder to refuse.</summary>
internal sealed class JsonSplitter : RecordSplitter
{
    private static readonly SearchValues<byte> Structure = SearchValues.Create("\"{}[],"u8);

    private bool _inArray;

    // Among lines of objects, an array is one bad record.
    private bool _hasHadLine;

    private static ReadOnlySpan<byte> Space => " \t\r\n"u8;

    public override Piece Next(ReadOnlySpan<byte> text, bool isLast)
    {
        if (_hasHadLine && text[0] == '{' && LineOf(text, isLast) is { Length: > 0 } line && text[line.Length - 1] == '}')
        {
            return line;
        }

        return _inArray ? NextInArray(text, isLast) : NextOutsideArray(text, isLast);
    }

    public override bool IsPlain(ReadOnlySpan<byte> line) => _hasHadLine && line is [(byte)'{', .., (byte)'}'];

    public override void End()
    {
        if (_inArray)
        {
            throw new InvalidDataException("The file ends before its JSON array is closed: it is cut short, or a quote or bracket is missing.");
        }
    }

    private Piece NextOutsideArray(ReadOnlySpan<byte> text, bool isLast)
    {
        ReadOnlySpan<byte> rest = text.TrimStart(" \t"u8);
        if (!_hasHadLine && rest is [(byte)'[', ..])
        {
            ReadOnlySpan<byte> inside = rest[1..].TrimStart(Space);
            if (inside.IsEmpty && !isLast)
            {
                return default;
            }

            if (inside is [(byte)'{' or (byte)']', ..])
            {
                _inArray = true;
                return new(0, text.Length - rest.Length + 1, 0);
            }
        }

        Piece line = LineOf(text, isLast);
        ReadOnlySpan<byte> content = text[..line.Length].Trim(Space);
        if (content.IsEmpty)
        {
            return line.Skipped();
        }

        _hasHadLine |= content[0] == '{';
        return content is [(byte)'{', ..] and not [.., (byte)'}'] ? ObjectOverLines(text, isLast, line) : line;
    }

    // Only sound JSON may span lines, or one line that was cut short would swallow the good ones after it.
    private static Piece ObjectOverLines(ReadOnlySpan<byte> text, bool isLast, Piece line)
    {
        var reader = new Utf8JsonReader(text, isLast, new JsonReaderState(new JsonReaderOptions { MaxDepth = RecordLimits.MaxDepth, AllowTrailingCommas = true }));
        try
        {
            if (!reader.Read() || !reader.TrySkip())
            {
                return default;
            }
        }
        catch (JsonException)
        {
            return line;
        }

        int end = (int)reader.BytesConsumed;
        Piece lines = LinesOf(text, isLast, end);
        return end <= line.Length ? line
            : lines.NeedsMore ? lines
            : text[end..lines.Length].Trim(" \t,"u8).IsEmpty ? lines with { Length = end }
            : new(end, end, CountLineEnds(text[..end]));
    }

    private Piece NextInArray(ReadOnlySpan<byte> text, bool isLast)
    {
        if (text[0] == ']')
        {
            _inArray = false;
            return new(0, 1, 0);
        }

        if (text[0] is (byte)'\r' or (byte)'\n')
        {
            return LineOf(text, isLast);
        }

        int between = text.Length - text.TrimStart(" \t,"u8).Length;
        if (between > 0)
        {
            return new(0, between, 0);
        }

        int end = ElementEnd(text);
        end = end < 0 && isLast ? text.Length : end;
        return end < 0 ? default : new(text[..end].TrimEnd(Space).Length, end, CountLineEnds(text[..end]));
    }

    // Goes by brackets and quotes alone, so that a bad element spoils no other.
    private static int ElementEnd(ReadOnlySpan<byte> text)
    {
        for (int at = 0, depth = 0; text[at..].IndexOfAny(Structure) is int found and >= 0; at++)
        {
            at += found;
            switch ((char)text[at])
            {
                case '"':
                    at = StringEnd(text, at + 1);
                    if (at < 0)
                    {
                        return -1;
                    }

                    break;
                case '{' or '[':
                    depth++;
                    break;
                case ',' or ']' when depth == 0:
                    return at;
                case '}' or ']' when --depth <= 0:
                    return at + 1;
            }
        }

        return -1;
    }

    private static int StringEnd(ReadOnlySpan<byte> text, int at)
    {
        for (; at < text.Length && text[at..].IndexOfAny((byte)'"', (byte)'\\') is int found and >= 0; at += 2)
        {
            at += found;
            if (text[at] == '"')
            {
                return at;
            }
        }

        return -1;
    }
}
