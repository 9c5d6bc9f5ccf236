using System.Runtime.CompilerServices;
using Tidemark.Bytes;
using Tidemark.Input;
using Tidemark.Jobs;
using Tidemark.Watermarks;
using Tidemark.Windows;

namespace Tidemark.Engine;

/// <summary>
/// Reads many uneventful records at once: valid ones that fall in no window that has fired, and whose watermark fires and
/// forgets none. For those, one tick after the last does what a tick after each would. Each step is taken for all the
/// records before the next, which lets the processor overlap them. Any other record is left to be read on its own.
/// </summary>
internal sealed class BulkReader
{
    private readonly SourceReader _reader;
    private readonly PartitionTime _partition;
    private readonly EventBatch[] _batches;
    private readonly WindowOperator[] _later;
    private readonly long _delay;
    private readonly Row[] _rows = new Row[LineRun.MaxLines];
    private readonly long[] _times = new long[LineRun.MaxLines];

    // The offsets of the run that was last prepared. It serves again after a record that was read on its own.
    private long _first, _end;
    private bool _isValid;

    private BulkReader(SourceReader reader, WindowOperator[] later, long delay)
    {
        (_reader, _partition, _later, _delay) = (reader, reader.Partitions[0], later, delay);
        _batches = [.. reader.Feeds.Select(feed => new EventBatch(feed))];

        // All of a run's rows begin before any is decoded, so they can share their scratch space, and lie close together.
        var scratch = new ByteWriter();
        for (int i = 0; i < _rows.Length; i++)
        {
            _rows[i] = new Row(reader.Row.Values.Length, scratch);
        }
    }

    /// <summary>Null where any record may have an effect of its own, as in a session, or where the clock has a part.</summary>
    public static BulkReader? For(SourcePlan source, SourceReader reader, Func<StagePlan, WindowOperator> operatorOf) =>
        source.Model.Watermark is BoundedRule { Delay: long delay }
        && !source.Plan.FollowsClock && !source.Plan.Job.Deterministic && !source.Model.Time.IsIngestionTime
        && reader.Partitions.Length == 1 && reader.Feeds.Length == source.Readers.Count
        && reader.Feeds.All(feed => feed.Inlet is SliceOperator { Stage.Model.EarlyEvery: null })
            ? new(reader, [.. source.Downstream.Except(source.Readers).Select(operatorOf)], delay)
            : null;

    /// <summary>Returns how many of the first records it took, and how many of those were windowed. The rest were filtered.</summary>
    public (int Taken, int Windowed) Read(in LineRun run, long now)
    {
        if (run.FirstOffset >= _end)
        {
            (_first, _end) = (run.FirstOffset, run.FirstOffset + run.Lines.Length);
            _isValid = _reader.Watch is null or { IsDone: true } && TryPrepare(run, now);
        }

        int first = (int)(run.FirstOffset - _first), end = (int)(_end - _first);
        if (!_isValid)
        {
            return default;
        }

        foreach (EventBatch batch in _batches)
        {
            end = batch.Windows.FirstReached(batch.Between(first, end)) ?? end;
        }

        end = AdvanceTime(first, end);
        int windowed = 0;
        foreach (EventBatch batch in _batches)
        {
            Span<EventBatch.Event> events = batch.Between(first, end);
            batch.Windows.AcceptAll(events, batch.Keys, batch.Arguments);
            windowed = Math.Max(windowed, events.Length);
        }

        windowed = windowed == end - first || _batches.Length == 1 ? windowed : CountWindowed(first, end);
        _reader.Counts.Outcomes[(int)RecordOutcome.Windowed] += windowed;
        _reader.Counts.Outcomes[(int)RecordOutcome.Filtered] += end - first - windowed;
        return (end - first, windowed);
    }

    // One invalid record leaves the whole run to be read one by one, which also says what is wrong with it.
    private bool TryPrepare(in LineRun run, long now)
    {
        ReadOnlySpan<Row> rows = _rows.AsSpan(0, run.Lines.Length);
        try
        {
            _reader.DecodeAll(run, rows, _times, now);
            foreach (EventBatch batch in _batches)
            {
                batch.Fill(rows, _times);
            }

            return true;
        }
        catch (InvalidRecordException)
        {
            return false;
        }
    }

    // Returns the first row whose watermark would be eventful, or the end.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private int AdvanceTime(int first, int end)
    {
        (long highest, int at, SourceCounts counts) = (_partition.Highest, first, _reader.Counts);
        for (; at < end; at++)
        {
            long time = _times[at];
            if (time > highest)
            {
                if (IsEventful(time - _delay))
                {
                    break;
                }

                highest = time;
            }

            counts.CountDisorder(highest - time);
        }

        _partition.OnEvent(_reader.Row, highest);
        return at;
    }

    // A later stage gets no event during a run, so only a window that it already holds can come due.
    private bool IsEventful(long watermark)
    {
        foreach (EventBatch batch in _batches)
        {
            if (batch.Windows.WouldCloseAt(watermark))
            {
                return true;
            }
        }

        foreach (WindowOperator windows in _later)
        {
            if (watermark >= windows.NextDue)
            {
                return true;
            }
        }

        return false;
    }

    private int CountWindowed(int first, int end)
    {
        Span<bool> windowed = stackalloc bool[LineRun.MaxLines];
        foreach (EventBatch batch in _batches)
        {
            foreach (ref EventBatch.Event next in batch.Between(first, end))
            {
                windowed[next.Row] = true;
            }
        }

        return windowed.Count(true);
    }
}
