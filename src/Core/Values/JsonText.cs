using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Unicode;
using Tidemark.Bytes;
using Tidemark.Time;

namespace Tidemark.Values;

/// <summary>Writes values as JSON.</summary>
internal static class JsonText
{
    private static readonly SearchValues<byte> Escaped = SearchValues.Create([.. Enumerable.Range(0, 32).Select(c => (byte)c), (byte)'"', (byte)'\\']);
    private static readonly SearchValues<byte> Plain = SearchValues.Create([.. Enumerable.Range(0, 128).Select(c => (byte)c).Where(c => !Escaped.Contains(c))]);

    public static void Write(ByteWriter writer, in Value value)
    {
        switch (value.Kind)
        {
            case ValueKind.Integer:
                WriteNumber(writer, value.Bits);
                break;
            case ValueKind.Text:
                WriteString(writer, value.Utf8);
                break;
            case ValueKind.Timestamp:
                writer.Write((byte)'"');
                IsoTime.Write(writer, value.Bits);
                writer.Write((byte)'"');
                break;
            case ValueKind.Decimal:
                WriteDecimal(writer, value.Bits, value.Scale);
                break;
            case ValueKind.Double when double.IsFinite(value.ToDouble()):
                WriteNumber(writer, value.ToDouble());
                break;
            case ValueKind.Big:
                writer.WriteUtf8(value.ToBig().ToString());
                break;
            case ValueKind.Boolean:
                writer.Write(value.IsTrue ? "true"u8 : "false"u8);
                break;
            case ValueKind.Json:
                WriteOnOneLine(writer, value.Utf8);
                break;
            case ValueKind.Object:
                WriteString(writer, Encoding.UTF8.GetBytes(value.Reference!.ToString() ?? ""));
                break;
            default:
                writer.Write("null"u8);
                break;
        }
    }

    /// <summary>Quotes and escapes text. Bytes that are not UTF-8 become U+FFFD, so the JSON is always valid.</summary>
    public static void WriteString(ByteWriter writer, ReadOnlySpan<byte> text)
    {
        if (text.ContainsAnyExcept(Plain))
        {
            WriteEscaped(writer, text);
            return;
        }

        Span<byte> room = writer.Reserve(text.Length + 2);
        room[0] = room[text.Length + 1] = (byte)'"';
        text.CopyTo(room[1..]);
        writer.Length += text.Length + 2;
    }

    private static void WriteEscaped(ByteWriter writer, ReadOnlySpan<byte> text)
    {
        if (!Utf8.IsValid(text))
        {
            text = Encoding.UTF8.GetBytes(Encoding.UTF8.GetString(text));
        }

        writer.Write((byte)'"');
        for (int at; (at = text.IndexOfAny(Escaped)) >= 0; text = text[(at + 1)..])
        {
            writer.Write(text[..at]);
            byte special = text[at];
            int brief = "\"\\\n\r\t"u8.IndexOf(special);
            writer.Write(brief >= 0
                ? [(byte)'\\', "\"\\nrt"u8[brief]]
                : [(byte)'\\', (byte)'u', (byte)'0', (byte)'0', (byte)('0' + (special >> 4)), "0123456789abcdef"u8[special & 15]]);
        }

        writer.Write(text);
        writer.Write((byte)'"');
    }

    private static void WriteNumber<T>(ByteWriter writer, T number)
        where T : IUtf8SpanFormattable
    {
        number.TryFormat(writer.Reserve(32), out int length, default, CultureInfo.InvariantCulture);
        writer.Length += length;
    }

    private static void WriteDecimal(ByteWriter writer, long digits, int scale)
    {
        Span<byte> text = stackalloc byte[Value.MaxScale + 2];
        int at = text.Length;
        for (ulong rest = digits < 0 ? unchecked(0 - (ulong)digits) : (ulong)digits; rest > 0 || text.Length - at <= scale; rest /= 10)
        {
            text[--at] = (byte)('0' + (rest % 10));
        }

        writer.Write(digits < 0 ? "-"u8 : []);
        writer.Write(text[at..^scale]);
        writer.Write((byte)'.');
        writer.Write(text[^scale..]);
    }

    // A line break in valid JSON is always between tokens.
    private static void WriteOnOneLine(ByteWriter writer, ReadOnlySpan<byte> json)
    {
        foreach (Range line in json.SplitAny("\r\n"u8))
        {
            writer.Write(json[line]);
        }
    }
}
