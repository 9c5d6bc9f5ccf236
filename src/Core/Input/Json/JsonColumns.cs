using System.Runtime.CompilerServices;

namespace Tidemark.Input;

/// <summary>
/// Decodes a run of lines one field at a time: the first of every line, then the second, by the leads that the layout
/// has learnt. No step waits for the one before it, as each does within a line. The whole run is one text here, so a
/// malformed line may be read on into the next; only a line that runs from its own brace to its own brace counts as decoded.
/// </summary>
internal sealed class JsonColumns(JsonLayout layout)
{
    private const int RunsOffAfterMiss = 32;

    private readonly Cursor[] _cursors = new Cursor[LineRun.MaxLines];
    private int _runsOff;

    /// <summary>Fills the rows of the lines that follow the layout, and has <paramref name="others"/> decode the rest.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void Decode(in LineRun run, ReadOnlySpan<Row> rows, JsonDecoder others)
    {
        ReadOnlySpan<Line> lines = run.Lines;
        Span<Cursor> cursors = _cursors.AsSpan(0, lines.Length);
        for (int i = 0; i < cursors.Length; i++)
        {
            cursors[i] = new Cursor { At = lines[i].Start, Last = lines[i].Start + lines[i].Length - 1 };
            rows[i].ClearValues();
        }

        int length = lines[^1].Start + lines[^1].Length, missed = 0;
        bool isOn = _runsOff == 0 && length <= Math.Min(RecordLimits.MaxBytes, run.Buffer.Length - PaddedText.Padding);
        for (JsonLayout.Place place = layout.First; isOn && Step(new(run.Buffer, 0, length), run.Buffer, place, cursors, rows);)
        {
            place = place.Next;
        }

        for (int i = 0; i < cursors.Length; i++)
        {
            if (cursors[i].At != cursors[i].Last || run.Buffer[lines[i].Start] != '{' || run.Buffer[cursors[i].Last] != '}')
            {
                missed++;
                others.Decode(rows[i]);
            }
        }

        // Lines whose fields change places, or are nested, would be read twice.
        _runsOff = isOn && missed * 2 > lines.Length ? RunsOffAfterMiss : Math.Max(_runsOff - 1, 0);
    }

    // Returns whether any line had this field next. One that lacks it may still have the field after.
    private static bool Step(PaddedText text, byte[] buffer, JsonLayout.Place place, Span<Cursor> cursors, ReadOnlySpan<Row> rows) =>
        place.Match is null ? Skip(text, place, cursors) : place.Match.OnlySlot >= 0 && Read(text, buffer, place, cursors, rows);

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static bool Skip(PaddedText text, JsonLayout.Place place, Span<Cursor> cursors)
    {
        bool any = false;
        foreach (ref Cursor cursor in cursors)
        {
            if (cursor.At < cursor.Last && place.Leads(text, cursor.At))
            {
                cursor.At = JsonScanner.SkipValue(text, JsonScanner.NextToken(text, cursor.At + place.LeadLength), 1);
                any = true;
            }
        }

        return any;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static bool Read(PaddedText text, byte[] buffer, JsonLayout.Place place, Span<Cursor> cursors, ReadOnlySpan<Row> rows)
    {
        (int slot, bool any) = (place.Match!.OnlySlot, false);
        for (int i = 0; i < cursors.Length; i++)
        {
            ref Cursor cursor = ref cursors[i];
            if (cursor.At < cursor.Last && place.Leads(text, cursor.At))
            {
                cursor.At = JsonValues.Read(text, JsonScanner.NextToken(text, cursor.At + place.LeadLength), new(rows[i], buffer, 0, 1), out rows[i].Values[slot]);
                any = true;
            }
        }

        return any;
    }

    private struct Cursor
    {
        public int At, Last;
    }
}
