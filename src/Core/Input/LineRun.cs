using System.Runtime.CompilerServices;

namespace Tidemark.Input;

/// <summary>Where a record lies in a buffer.</summary>
internal readonly record struct Line(int Start, int Length);

/// <summary>Records of partition 0 that have only a value, and lie in one buffer. Their offsets count up from <see cref="FirstOffset"/>.</summary>
internal readonly ref struct LineRun(byte[] buffer, ReadOnlySpan<Line> lines, long firstOffset)
{
    /// <summary>Few enough that what is worked out for them stays in the processor's first cache.</summary>
    public const int MaxLines = 64;

    public byte[] Buffer => buffer;

    public ReadOnlySpan<Line> Lines { get; } = lines;

    public long FirstOffset => firstOffset;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public InputRecord RecordAt(int index) => new(buffer, Lines[index].Start, -1, Lines[index].Length, 0, 0, firstOffset + index, InputRecord.NoTimestamp);
}
