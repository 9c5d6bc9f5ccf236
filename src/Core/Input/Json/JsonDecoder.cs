using System.Runtime.CompilerServices;
using Tidemark.Bytes;
using Tidemark.Values;

namespace Tidemark.Input;

/// <summary>Checks the whole of a JSON object in one pass, and reads the wanted fields on the way.</summary>
internal sealed class JsonDecoder(IReadOnlyList<FieldPath> fields, bool exactNames = false) : IRecordDecoder
{
    private readonly JsonLayout _layout = new(new FieldTree(fields, exactNames));
    private readonly int[] _ranks = new int[fields.Count];
    private readonly ByteWriter _padded = new();
    private readonly ByteWriter _name = new();
    private JsonColumns? _columns;
    private long _records;

    public void DecodeAll(in LineRun run, ReadOnlySpan<Row> rows) => (_columns ??= new(_layout)).Decode(run, rows, this);

    public void Decode(Row row)
    {
        (byte[] buffer, int start, int length) = (row.Record.Buffer, row.Record.ValueStart, Math.Max(row.Record.ValueLength, 0));
        if (length > RecordLimits.MaxBytes)
        {
            throw RecordLimits.TooLarge();
        }

        if (buffer.Length - start - length < PaddedText.Padding)
        {
            buffer.AsSpan(start, length).CopyTo(_padded.Reserve(length + PaddedText.Padding));
            (buffer, start) = (_padded.Buffer, 0);
        }

        _records++;
        int[] ranks = _ranks;
        Value[] values = row.Values;
        for (int slot = 0; slot < ranks.Length; slot++)
        {
            ranks[slot] = 0;
            values[slot] = default;
        }

        var text = new PaddedText(buffer, start, length);
        int end = ReadObject(text, text[0] == '{' ? 0 : FindObject(text), _layout, new Reading(row, buffer, start, 1));
        for (; end < length; end++)
        {
            if (!JsonScanner.IsSpace(text[end]))
            {
                throw JsonFault.Expected(text, end, "nothing after the object");
            }
        }
    }

    private static int FindObject(PaddedText text)
    {
        int at = JsonScanner.NextToken(text, JsonFormat.PrefixIn(text.Span));
        return text[at] == '{' ? at : throw JsonFault.NoObject(text, at);
    }

    private int ReadObject(PaddedText text, int at, JsonLayout layout, in Reading reading)
    {
        for (JsonLayout.Place place = layout.First; at < text.Length; place = place.Next)
        {
            if (text[at] == '}')
            {
                return at + 1;
            }

            if (!place.Leads(text, at) && !TryLearn(text, at, layout, place))
            {
                return JsonScanner.NextToken(text, place.IsFirst ? at + 1 : at) + 1;
            }

            at = JsonScanner.NextToken(text, at + place.LeadLength);
            if (place.Match is not { } match)
            {
                at = JsonScanner.SkipValue(text, at, reading.Depth);
            }
            else if (match.OnlySlot is int slot and >= 0)
            {
                _ranks[slot] = int.MaxValue;
                at = JsonValues.Read(text, at, reading, out reading.Row.Values[slot]);
            }
            else
            {
                at = ReadMatch(text, at, layout, match, reading);
            }
        }

        throw JsonFault.CutShort(text);
    }

    // Checks what leads up to a value, from the brace or the value before. False if the object ends instead.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private bool TryLearn(PaddedText text, int start, JsonLayout layout, JsonLayout.Place place)
    {
        int at = JsonScanner.NextToken(text, place.IsFirst ? start + 1 : start);
        if (text[at] == '}')
        {
            return false;
        }

        if (!place.IsFirst)
        {
            at = text[at] == ',' ? JsonScanner.NextToken(text, at + 1) : throw JsonFault.Expected(text, at, "',' or '}'");
        }

        int end = text[at] == '"' ? JsonScanner.SkipString(text, at, out bool plain) : throw JsonFault.Expected(text, at, "a name in double quotes");
        int value = JsonScanner.SkipColon(text, end);
        ReadOnlySpan<byte> name = text.Span[(at + 1)..(end - 1)];
        _name.Clear();
        FieldMatch? match = plain ? layout.Fields.FindAscii(name) : JsonStrings.TryUnescape(name, _name) ? layout.Fields.Find(_name.Written) : null;
        place.Learn(text, start, value - start, match);
        return true;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private int ReadMatch(PaddedText text, int at, JsonLayout layout, FieldMatch match, in Reading reading)
    {
        Value[] values = reading.Row.Values;
        if (match.SeenIn == _records)
        {
            foreach (int slot in match.InnerSlots)
            {
                (values[slot], _ranks[slot]) = (default, 0);
            }
        }

        match.SeenIn = _records;
        int end;
        Value value = default;
        if (text[at] == '{' && match.InnerSlots.Length > 0)
        {
            end = reading.Depth < RecordLimits.MaxDepth
                ? ReadObject(text, at, layout.Inside(match), reading with { Depth = reading.Depth + 1 })
                : throw RecordLimits.TooDeep();
            value = Value.Json(reading.Buffer, reading.Start + at, end - at);
        }
        else
        {
            end = match.Targets.Length > 0 ? JsonValues.Read(text, at, reading, out value) : JsonScanner.SkipValue(text, at, reading.Depth);
        }

        match.Fill(values, _ranks, value);
        return end;
    }
}
