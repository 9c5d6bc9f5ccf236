using System.Runtime.CompilerServices;
using Tidemark.Bytes;
using Tidemark.Values;

namespace Tidemark.Input;

/// <summary>What expressions read: the named fields of one record, or the columns of one result. Reused for each.</summary>
internal sealed class Row(int width, ByteWriter? scratch = null)
{
    private InputRecord _record;

    public Value[] Values { get; } = new Value[width];

    /// <summary>Holds text that is not in the record as it stands: unescaped, or computed. Cleared for each record, or each run of them.</summary>
    public ByteWriter Scratch { get; } = scratch ?? new();

    public ref InputRecord Record => ref _record;

    /// <summary>The clock when the record was read.</summary>
    public long Now { get; set; }

    /// <summary>Turns to a record whose fields are yet to be decoded.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Begin(in InputRecord record, long now)
    {
        _record = record;
        Now = now;
        Scratch.Clear();
    }

    /// <summary>For a few values, a loop is faster than <see cref="Array.Clear(Array)"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void ClearValues()
    {
        foreach (ref Value value in Values.AsSpan())
        {
            value = default;
        }
    }

    /// <summary>The text that was written to <see cref="Scratch"/> from <paramref name="start"/> on.</summary>
    public Value TextSince(int start) => Value.Text(Scratch.Buffer, start, Scratch.Length - start);
}
