using Tidemark.Bytes;
using Tidemark.Engine;
using Tidemark.Jobs;
using Tidemark.Time;
using Tidemark.Values;

namespace Tidemark.Windows;

/// <summary>Fires tumbling, sliding and cumulating windows, each as the merge of its slices.</summary>
internal sealed class SliceOperator(StagePlan stage, WindowGrid grid, SliceTable table, IPaneSink sink) : WindowOperator(stage, grid, table, sink)
{
    private const long NoWindow = long.MaxValue;

    private readonly Accumulator _merged = table.Entries.Layout.CreateLoose();
    private readonly WindowRoster _roster = new();
    private readonly HashSet<(int Key, long Window)> _emittedEarly = [];

    // Every window up to this one has fired. Of the next, the keys whose lead slot is below the cursor have.
    private long _fired = grid.MarkOf(EventTime.Start), _forgotten = grid.MarkOf(EventTime.Start);
    private int _cursor;

    public override long NextDue => NextWindow() is not NoWindow and long window ? grid.EndOf(window) - 1 : EventTime.End;

    public override long Bytes => base.Bytes + _roster.Bytes;

    /// <summary>The row of the first event that is late or makes a late pane, if any.</summary>
    public int? FirstReached(ReadOnlySpan<EventBatch.Event> events)
    {
        long fired = FiredMark;
        foreach (ref readonly EventBatch.Event next in events)
        {
            if (grid.HasFired(next.Extent, fired))
            {
                return next.Row;
            }
        }

        return null;
    }

    /// <summary>Whether this watermark would take a window past firing or past being forgotten.</summary>
    public bool WouldCloseAt(long watermark) =>
        grid.MarkOf(watermark) > FiredMark || (Stage.Model.AllowedLateness is > 0 and long lateness && grid.MarkOf(watermark - lateness) > ForgottenMark);

    /// <summary>Takes events whose windows the watermark has not reached, for a stage with no early panes.</summary>
    public void AcceptAll(Span<EventBatch.Event> events, ReadOnlySpan<byte> keys, ReadOnlySpan<Value> arguments)
    {
        table.OpenAll(events, keys);
        Entries.Layout.AddAll(Entries, events, arguments);
    }

    public override void Save(ByteWriter writer)
    {
        base.Save(writer);
        writer.WriteVarint(_fired);
        writer.WriteVarint(_cursor);
    }

    public override void Load(ref ByteReader reader)
    {
        base.Load(ref reader);
        _fired = reader.ReadVarint();
        _cursor = reader.ReadInt();
    }

    protected override int Admit(ReadOnlySpan<byte> key, Extent extent) =>
        extent.High <= ForgottenMark ? -1 : table.Open(table.Keys.GetOrAdd(key), extent);

    protected override void OnChanged(int slot, Extent extent)
    {
        if (extent.Low <= _fired)
        {
            EmitLate(slot, extent);
        }
    }

    private void EmitLate(int slot, Extent extent)
    {
        for (long window = Math.Max(extent.Low, ForgottenMark + 1); window <= Math.Min(extent.High, _fired); window++)
        {
            EmitKey(Entries.KeyOf(slot), window, PaneKind.Late);
        }
    }

    protected override bool Fire()
    {
        while (_fired < FiredMark)
        {
            long window = NextWindow();
            if (window <= FiredMark && !grid.RepeatsPrevious(window) && !FireWindow(window))
            {
                return false;
            }

            _fired = Math.Min(window, FiredMark);
        }

        if (_forgotten < ForgottenMark)
        {
            table.Forget(_forgotten = ForgottenMark);
        }

        return true;
    }

    protected override void EmitEarly(int slot)
    {
        Extent extent = Entries.ExtentOf(slot);
        for (long window = Math.Max(extent.Low, _fired + 1); window <= extent.High; window++)
        {
            // Only overlapping windows can be reached through two slices.
            if (grid.Overlap == 1 || _emittedEarly.Add((Entries.KeyOf(slot), window)))
            {
                EmitKey(Entries.KeyOf(slot), window, PaneKind.Early);
            }
        }
    }

    protected override void OnEarlyDone() => _emittedEarly.Clear();

    // An event behind the watermark still joins an open window, so even an empty one holds.
    protected override long Hold() =>
        Stage.Model.OutputTime == OutputTime.End ? Frontier.Watermark : Math.Min(Frontier.Watermark, EarliestTimeOf(_fired + 1) - 1);

    private long EarliestTimeOf(long window) => Stage.Model is { OutputTime: OutputTime.Earliest, Window.Type: WindowType.Sliding }
        ? Math.Max(grid.StartOf(window), grid.EndOf(window) - Stage.Model.Window.Step)
        : grid.StartOf(window);

    /// <summary>The slices that can reach as far as this window, and all later ones.</summary>
    private ReadOnlySpan<Slice> SlicesFrom(long window) => table.Slices[table.Search(new(window - grid.Overlap + 1, long.MinValue))..];

    private long NextWindow()
    {
        foreach (Slice slice in SlicesFrom(_fired + 1))
        {
            if (slice.Extent.High > _fired)
            {
                return Math.Max(slice.Extent.Low, _fired + 1);
            }
        }

        return NoWindow;
    }

    private bool FireWindow(long window)
    {
        if (_roster.IsEmpty)
        {
            _roster.Gather(table, SlicesFrom(window), window, _cursor);
            table.Keys.Warm(_roster.Count);
        }

        Pane shape = Shape(window, PaneKind.OnTime, out long floor);
        for (; !_roster.IsEmpty; _roster.Pop())
        {
            int lead = _roster.Peek();
            if (Sink.IsFull)
            {
                (_fired, _cursor) = (window - 1, lead);
                return false;
            }

            Accumulator whole = Entries.AccumulatorOf(lead);
            if (_roster.After(lead) >= 0)
            {
                Entries.Layout.Clear(whole = _merged);
                for (int slot = lead; slot >= 0; slot = _roster.After(slot))
                {
                    Entries.Layout.Merge(whole, Entries.AccumulatorOf(slot));
                }
            }

            Emit(shape, floor, Entries.KeyOf(lead), whole);
        }

        _cursor = 0;
        return true;
    }

    private void EmitKey(int key, long window, PaneKind kind)
    {
        if (grid.RepeatsPrevious(window))
        {
            return;
        }

        Entries.Layout.Clear(_merged);
        foreach (Slice slice in SlicesFrom(window))
        {
            if (slice.Extent.Low > window)
            {
                break;
            }

            if (slice.Extent.High >= window && slice.Find(key) is >= 0 and int slot)
            {
                Entries.Layout.Merge(_merged, Entries.AccumulatorOf(slot));
            }
        }

        Emit(Shape(window, kind, out long floor), floor, key, _merged);
    }

    private Pane Shape(long window, PaneKind kind, out long floor)
    {
        floor = EarliestTimeOf(window);
        return new() { Key = [], Bounds = grid.BoundsOf(window), Time = grid.EndOf(window) - 1, Kind = kind, Accumulator = default };
    }

    private void Emit(in Pane shape, long floor, int key, in Accumulator whole) =>
        Sink.Emit(shape with { Key = table.Keys[key], Time = Math.Max(floor, Entries.Layout.TimeOf(whole, shape.Time + 1)), Accumulator = whole });
}
