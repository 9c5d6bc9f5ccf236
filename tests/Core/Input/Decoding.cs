using System.Text;
using Tidemark.Input;

namespace Tidemark.Tests.Input;

/// <summary>Runs a decoder on one value after another, each with other bytes around it, as in a batch.</summary>
internal sealed class Decoding(RecordFormat format, params string[] fields)
{
    private readonly IRecordDecoder _decoder = format.CreateDecoder([.. fields.Select(field => FieldPath.Of(field.Split('.')))]);

    public Row Row { get; } = new(fields.Length);

    /// <summary>The fields as JSON, with bars between them.</summary>
    public string Read(string value) => Read(Encoding.UTF8.GetBytes(value));

    public string Read(ReadOnlySpan<byte> value, ReadOnlySpan<byte> after = default)
    {
        Decode(new ArraySegment<byte>([.. "key"u8, .. value, .. after], 3, value.Length));
        return string.Join('|', Row.Values);
    }

    public void Decode(ArraySegment<byte> value)
    {
        Row.Record = InputRecord.Of(value);
        Row.Scratch.Clear();
        _decoder.Decode(Row);
    }

    /// <summary>Reads the values as one run. Null if that is refused.</summary>
    public string[]? TryReadAll(byte[][] values)
    {
        (byte[] buffer, Line[] lines) = Runs.Of(values);
        Row[] rows = [.. lines.Select((_, i) => new Row(fields.Length) { Record = new LineRun(buffer, lines, 0).RecordAt(i) })];
        try
        {
            _decoder.DecodeAll(new(buffer, lines, 0), rows);
            return [.. rows.Select(row => string.Join('|', row.Values))];
        }
        catch (InvalidRecordException)
        {
            return null;
        }
    }

    /// <summary>Null for a record that is refused.</summary>
    public string? TryRead(ReadOnlySpan<byte> value, ReadOnlySpan<byte> after = default)
    {
        try
        {
            return Read(value, after);
        }
        catch (InvalidRecordException)
        {
            return null;
        }
    }
}
