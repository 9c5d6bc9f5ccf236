using System.Runtime.CompilerServices;
using Tidemark.Values;

namespace Tidemark.Input;

/// <summary>Reads a value that the job wants. Positions are as in <see cref="JsonScanner"/>.</summary>
internal static class JsonValues
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Read(PaddedText text, int at, in Reading reading, out Value value)
    {
        if (text[at] == '"')
        {
            int end = JsonScanner.SkipString(text, at, out bool plain);
            if (plain)
            {
                value = Value.Text(reading.Buffer, reading.Start + at + 1, end - at - 2);
            }
            else
            {
                Unescape(text, at, end, reading, out value);
            }

            return end;
        }

        int digits = text.DigitsAt(at);
        if (JsonNumbers.IsShortInteger(text, at, digits))
        {
            value = Value.Integer(text.NumberAt(at, digits));
            return at + digits;
        }

        return ReadRare(text, at, reading, out value);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static int ReadRare(PaddedText text, int at, in Reading reading, out Value value)
    {
        int end = JsonScanner.SkipValue(text, at, reading.Depth);
        value = end >= text.Length ? throw JsonFault.CutShort(text) : (char)text[at] switch
        {
            '{' or '[' => Value.Json(reading.Buffer, reading.Start + at, end - at),
            't' or 'f' => Value.Boolean(text[at] == 't'),
            'n' => Value.Null,
            _ => JsonNumbers.Parse(text, at, end),
        };
        return end;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Unescape(PaddedText text, int at, int end, in Reading reading, out Value value)
    {
        ReadOnlySpan<byte> content = text.Span[(at + 1)..(end - 1)];
        int start = reading.Row.Scratch.Length;
        value = !content.Contains((byte)'\\') ? Value.Text(reading.Buffer, reading.Start + at + 1, content.Length)
            : JsonStrings.TryUnescape(content, reading.Row.Scratch) ? reading.Row.TextSince(start)
            : throw JsonFault.At(at, "a string has half of a surrogate pair");
    }
}

/// <summary>The row being filled, where the text starts in its buffer, and how many objects the value lies in.</summary>
internal readonly record struct Reading(Row Row, byte[] Buffer, int Start, int Depth);
