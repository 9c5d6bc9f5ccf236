using System.Runtime.CompilerServices;
using Tidemark.Aggregates;
using Tidemark.Expressions;
using Tidemark.Input;
using Tidemark.Jobs;
using Tidemark.Time;
using Tidemark.Watermarks;

namespace Tidemark.Engine;

/// <summary>Takes a source's records from bytes to the stages that read it: fields, time, watermark, feeds. For one thread at a time.</summary>
internal sealed class SourceReader
{
    private readonly SourcePlan _source;
    private readonly IJobOutput _output;
    private readonly Evaluator _timeField;
    private readonly TimeReader _timeReader;
    private readonly IRecordDecoder _decoder;
    private readonly long _maxFuture;
    private readonly bool _deterministic, _ingestionTime;

    public SourceReader(SourcePlan source, int partitions, Func<StagePlan, StageInlet> inletOf, IJobOutput output)
    {
        var scope = new RecordScope();
        TimeModel time = source.Model.Time;
        _source = source;
        _output = output;
        _timeField = time.Field.Bind(scope);
        _timeReader = new TimeReader(time);
        _maxFuture = time.MaxFuture ?? EventTime.End;
        _deterministic = source.Plan.Job.Deterministic;
        _ingestionTime = time.IsIngestionTime;
        Feeds = Feed.From(source, scope, inletOf);
        Partitions = [.. Enumerable.Range(0, partitions).Select(_ => new PartitionTime(source.Model.Watermark, scope))];
        _decoder = source.Model.Format.CreateDecoder(scope.Fields);
        Row = new Row(scope.Fields.Count);
        Watch = output.WatchOf(source, scope.Fields);
    }

    public PartitionTime[] Partitions { get; }

    public Feed[] Feeds { get; }

    /// <summary>The record being read.</summary>
    public Row Row { get; }

    public FieldWatch? Watch { get; }

    public SourceCounts Counts { get; } = new();

    /// <summary>Set when a record moves its partition's watermark at once. The caller acts on it, and clears it.</summary>
    public bool WatermarkMoved { get; set; }

    /// <exception cref="DecoderNotReadyException">Nothing has changed, and the record must be given again.</exception>
    public RecordOutcome Read(in InputRecord record, PartitionTime partition, long now)
    {
        RecordOutcome outcome = record.IsTombstone ? RecordOutcome.Tombstone
            : TryPrepare(record, partition, now, out long time, out long immediate) ? Deliver(record, partition, time, immediate)
            : RecordOutcome.Invalid;
        if (outcome != RecordOutcome.Undecided)
        {
            Counts.Outcomes[(int)outcome]++;
        }

        return outcome;
    }

    /// <summary>Fills a row and a time for each of a run's records. Nothing else changes.</summary>
    /// <exception cref="InvalidRecordException">A record or its time cannot be read.</exception>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void DecodeAll(in LineRun run, ReadOnlySpan<Row> rows, Span<long> times, long now)
    {
        for (int i = 0; i < rows.Length; i++)
        {
            rows[i].Begin(run.RecordAt(i), now);
        }

        _decoder.DecodeAll(run, rows);
        PartitionTime partition = Partitions[0];
        for (int i = 0; i < rows.Length; i++)
        {
            times[i] = TimeOf(rows[i], partition);
        }
    }

    private bool TryPrepare(in InputRecord record, PartitionTime partition, long now, out long time, out long immediate)
    {
        Row row = Row;
        row.Begin(record, now);
        try
        {
            _decoder.Decode(row);
            time = TimeOf(row, partition);
            foreach (Feed feed in Feeds)
            {
                feed.Prepare(row);
            }

            immediate = partition.OnEvent(row, time);
            Watch?.Observe(row, null);
            return true;
        }
        catch (InvalidRecordException refusal)
        {
            _output.Invalid(_source, record, refusal.Message);
            Watch?.Observe(row, refusal.Message);
            time = immediate = 0;
            return false;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private long TimeOf(Row row, PartitionTime partition)
    {
        if (_ingestionTime)
        {
            // A clock that was set back must not make an event late.
            return Math.Max(row.Now, partition.Watermark + 1);
        }

        long time = _timeField is SlotEvaluator field ? _timeReader.Read(row.Values[field.Slot]) : _timeReader.Read(_timeField.Evaluate(row)), stamp = row.Record.Timestamp;
        bool stamped = stamp != InputRecord.NoTimestamp;

        // In a deterministic job, the outcome must not depend on when the record is read.
        bool byStamp = stamped && (_deterministic || stamp < row.Now);
        return time - (byStamp ? stamp : row.Now) > _maxFuture ? throw TooFarAhead(time, byStamp) : time;
    }

    private InvalidRecordException TooFarAhead(long time, bool byStamp) => new(
        $"the time {IsoTime.Format(time)} is more than {DurationText.Format(_maxFuture)} ahead of {(byStamp ? "the record's timestamp" : "the clock")} ({(_source.Plan.Job.IsSql ? "'tidemark.max-future'" : "Time.MaxFuture")})");

    private RecordOutcome Deliver(in InputRecord record, PartitionTime partition, long time, long immediate)
    {
        // Events of one millisecond are ordered by where they lie, which is the same for any reader.
        long sequence = ((long)record.Partition << EventOrder.OffsetBits) + record.Offset;
        RecordOutcome best = RecordOutcome.Filtered;
        StageInlet? lateIn = null;
        foreach (Feed feed in Feeds)
        {
            RecordOutcome outcome = feed.Deliver(time, sequence, partition.Watermark, Row.Now);
            best = outcome > best ? outcome : best;
            if (outcome == RecordOutcome.Late && lateIn != feed.Inlet)
            {
                lateIn = feed.Inlet;
                _output.Late(lateIn.Stage, _source, record, time, _deterministic ? partition.Watermark : lateIn.Frontier.Watermark);
            }
        }

        Counts.CountDisorder(partition.Highest - time);
        WatermarkMoved |= partition.Raise(immediate);
        if (_deterministic)
        {
            partition.Tick(Row.Now);
        }

        return best;
    }
}
