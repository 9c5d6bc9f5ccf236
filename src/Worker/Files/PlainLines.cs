using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Tidemark.Input;

namespace Tidemark.Worker.Files;

/// <summary>Looks ahead in a window for whole lines that are each one record, as nearly all are.</summary>
internal sealed class PlainLines(TextWindow window)
{
    private readonly Line[] _lines = new Line[LineRun.MaxLines];
    private int _next, _count, _end;

    // No plain line starts between the last one and here. An array on one line must not be searched again for each of its records.
    private int _searchedTo;

    /// <summary>The plain lines at the window's start, which may be none. What was found before is not looked at again.</summary>
    public ReadOnlySpan<Line> Peek(RecordSplitter splitter)
    {
        while (_next < _count && _lines[_next].Start < window.Start)
        {
            _next++;
        }

        if (_next == _count && window.Start >= _searchedTo)
        {
            Find(splitter);
        }

        return _lines.AsSpan(_next.._count);
    }

    /// <summary>Moves the window past the first of the lines that were peeked at.</summary>
    public void Take(int count)
    {
        _next += count;
        window.Advance((_next < _count ? _lines[_next].Start : _end) - window.Start);
    }

    /// <summary>Must be called when the window's text moves in its buffer.</summary>
    public void Forget() => _next = _count = _searchedTo = 0;

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Find(RecordSplitter splitter)
    {
        byte[] buffer = window.Buffer;
        int start = window.Start, limit = start + window.Text.Length, count = 0, at = start;
        while (at < limit && count < _lines.Length)
        {
            // The window keeps room after its text.
            var block = Vector256.Create<byte>(buffer.AsSpan(at));
            uint ends = (Vector256.Equals(block, Vector256.Create((byte)'\n')) | Vector256.Equals(block, Vector256.Create((byte)'\r'))).ExtractMostSignificantBits();
            if (ends == 0)
            {
                at += Vector256<byte>.Count;
                continue;
            }

            int end = at + BitOperations.TrailingZeroCount(ends);
            if (end + 1 >= limit || end == start || !splitter.IsPlain(buffer.AsSpan(start, end - start)))
            {
                break;
            }

            _lines[count++] = new(start, end - start);
            at = start = buffer[end] == '\r' && buffer[end + 1] == '\n' ? end + 2 : end + 1;
        }

        (_next, _count, _end, _searchedTo) = (0, count, start, at);
    }
}
