using System.Runtime.CompilerServices;
using Tidemark.Aggregates;
using Tidemark.Bytes;
using Tidemark.Input;
using Tidemark.Time;
using Tidemark.Values;
using Tidemark.Windows;

namespace Tidemark.Engine;

/// <summary>The events that a run of rows gives one feed, prepared and not yet in their windows. They last as long as the rows.</summary>
internal sealed class EventBatch
{
    private readonly Feed _feed;
    private readonly WindowGrid _grid;
    private readonly int _width;
    private readonly Event[] _events = new Event[LineRun.MaxLines];
    private readonly Value[] _arguments;
    private readonly ByteWriter _keys = new();
    private int _count;

    public EventBatch(Feed feed)
    {
        (_feed, _grid, _width) = (feed, (WindowGrid)feed.Inlet.Rules, feed.Arguments.Length);

        // A feed sets only the arguments that depend on the row.
        _arguments = new Value[LineRun.MaxLines * _width];
        for (int at = 0; at < _arguments.Length; at += _width)
        {
            feed.Arguments.CopyTo(_arguments.AsSpan(at));
        }
    }

    public SliceOperator Windows => (SliceOperator)_feed.Inlet;

    /// <summary>In the order of their rows. A row that is filtered has none.</summary>
    public Span<Event> Events => _events.AsSpan(0, _count);

    /// <summary>The events' keys, one after another.</summary>
    public ReadOnlySpan<byte> Keys => _keys.Written;

    /// <summary>Each row's arguments, one after another.</summary>
    public ReadOnlySpan<Value> Arguments => _arguments;

    /// <exception cref="InvalidRecordException">The feed refuses one of the rows.</exception>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void Fill(ReadOnlySpan<Row> rows, ReadOnlySpan<long> times)
    {
        (Feed feed, ByteWriter keys, int count) = (_feed, _keys, 0);
        keys.Clear();
        for (int i = 0; i < rows.Length; i++)
        {
            ref Event next = ref _events[count];
            next.KeyStart = keys.Length;
            if (feed.Evaluate(rows[i], keys, _arguments.AsSpan(i * _width, _width))
                && _grid.Place(times[i], EventTime.Start, out next.Extent) == RecordOutcome.Windowed)
            {
                (next.Row, next.KeyLength, next.Order) = (i, keys.Length - next.KeyStart, new(times[i], rows[i].Record.Offset));
                count++;
            }
        }

        _count = count;
    }

    /// <summary>The events of the rows from <paramref name="first"/> up to <paramref name="end"/>.</summary>
    public Span<Event> Between(int first, int end) => Events[IndexOf(first)..IndexOf(end)];

    private int IndexOf(int row)
    {
        int index = Math.Min(row, _count);
        while (index > 0 && _events[index - 1].Row >= row)
        {
            index--;
        }

        return index;
    }

    internal struct Event
    {
        public int Row, KeyStart, KeyLength;

        /// <summary>For the operator: the key's number, and then the entry's slot.</summary>
        public int Place;

        public Extent Extent;
        public EventOrder Order;
    }
}
