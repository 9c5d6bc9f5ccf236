using Tidemark.Bytes;
using Tidemark.Engine;
using Tidemark.Input;
using Tidemark.Jobs;
using Tidemark.Kafka.Commits;
using Tidemark.Kafka.Records;
using Tidemark.Kafka.Runtime;
using Tidemark.Kafka.Setup;
using Tidemark.Kafka.Shuffle;
using Tidemark.Time;
using Tidemark.Watermarks;
using Tidemark.Windows;

namespace Tidemark.Kafka.Tasks;

/// <summary>A source task's way into one stage that reads it, and how far the job's time lets that go.</summary>
internal sealed class Edge(StageInlet inlet, HeldStage? held)
{
    public StageInlet Inlet => inlet;

    /// <summary>Null where the stage is shuffled.</summary>
    public HeldStage? Held => held;

    /// <summary>The watermark to move to, before the next record. It only rises.</summary>
    public long Target { get => Math.Max(field, inlet.Frontier.Watermark); set => field = Math.Max(field, value); } = EventTime.Start;

    /// <summary>How far the other partitions let a watermark go that takes effect at once.</summary>
    public long Limit { get; set; } = EventTime.Start;
}

/// <summary>One partition of a source. It holds the windows of the stages that need no shuffle, and sends to the others.</summary>
internal sealed class SourceTask : WorkTask
{
    private const int DecoderBackoff = 50;

    private readonly SourceReader _reader;
    private long _retryAt;

    public SourceTask(WorkerContext context, TaskId id)
        : base(context, id)
    {
        Source = (SourcePlan)id.Topic.Node;
        Edges = [.. Source.Readers.OrderBy(stage => stage.Name, StringComparer.Ordinal).Select(EdgeTo)];
        Stages = [.. Edges.Select(edge => edge.Held).OfType<HeldStage>()];
        Senders = [.. Edges.Select(edge => edge.Inlet).OfType<ShuffleSender>(), .. Stages.SelectMany(stage => stage.Senders)];
        _reader = new SourceReader(Source, 1, stage => Edges.First(edge => edge.Inlet.Stage == stage).Inlet, Output);
        Drift = new DriftGate(Source.Model.MaxDrift.Duration is null ? context.Tuning.DriftRecords : 0);
        HasJoined = id.Partition < id.Topic.FirstPartitions;
    }

    public SourcePlan Source { get; }

    public Edge[] Edges { get; }

    public PartitionTime Time => _reader.Partitions[0];

    public DriftGate Drift { get; }

    /// <summary>False for a partition that was added to a running job, until every task that it sends to waits for it.</summary>
    public bool HasJoined { get; private set; }

    /// <summary>When it last had a record, or else was given to this worker; as uptime.</summary>
    public long LastRecordAt { get; private set; }

    /// <summary>What the decoder is waiting for, if anything.</summary>
    public string? Obstacle { get; private set; }

    public bool IsHeldBack => Drift.IsAhead || !Drift.Admits(Time.Highest);

    public override bool WantsRecords => !Drift.IsAhead;

    public override ref readonly InputRecord Record => ref _reader.Row.Record;

    protected override bool MayRead => HasJoined && Obstacle is null && Drift.Admits(Time.Highest);

    /// <summary>Starts a new partition from where the stages are, so that what it sends is not late on arrival.</summary>
    public void Join(Func<StagePlan, Frontier> frontierOf)
    {
        Array.ForEach(Edges, edge => edge.Inlet.Advance(frontierOf(edge.Inlet.Stage)));
        HasJoined = true;
    }

    public override void StartAt(long position, Moment now)
    {
        base.StartAt(position, now);
        LastRecordAt = now.Uptime;
    }

    public override void HandOver(Outbox records, Outbox state, Lane lane, Tally tally)
    {
        base.HandOver(records, state, lane, tally);
        _reader.Counts.MoveTo(tally.Sources[Source.Index]);
    }

    protected override void Advance(Moment now)
    {
        foreach (Edge edge in Edges)
        {
            var frontier = Frontier.At(edge.Target, edge.Inlet.Stage.Model.AllowedLateness);
            if (edge.Held is { } held)
            {
                held.Advance(frontier, now.Wall);
            }
            else
            {
                edge.Inlet.Advance(frontier);
            }
        }

        // A tick pokes the task, which then tries the decoder again.
        Obstacle = now.Uptime >= _retryAt ? null : Obstacle;
    }

    protected override void Read(Moment now)
    {
        (RecordQueue inbox, PartitionTime time) = (Inbox, Time);
        (long records, long entries) = (0, CountEntries());
        LastRecordAt = now.Uptime;
        try
        {
            while (!inbox.IsEmpty && Output.HasRoomToRead && Drift.Admits(time.Highest))
            {
                InputRecord record = inbox.Peek();
                _reader.Read(record, time, now.Wall);
                Position = record.Offset + 1;
                inbox.Dequeue(record);
                records++;
                if (_reader.WatermarkMoved && !AdvanceAtOnce(now))
                {
                    break;
                }
            }
        }
        catch (DecoderNotReadyException wait)
        {
            (Obstacle, _retryAt) = (wait.Message, now.Uptime + DecoderBackoff);
        }

        Drift.Note(time.Highest, records + (Math.Max(CountEntries() - entries, 0) * DriftGate.EntryWork));
    }

    protected override void Save(ByteWriter header)
    {
        header.WriteFlag(HasJoined);
        Time.Save(header);
    }

    protected override void Load(ref ByteReader header)
    {
        HasJoined = header.ReadFlag();
        Time.Load(ref header);
    }

    protected override long TimeSum() => base.TimeSum() + Time.Watermark + (HasJoined ? 1 : 0);

    private long CountEntries()
    {
        long entries = 0;
        foreach (Edge edge in Edges)
        {
            entries += edge.Held?.Windows.Table.Entries.Count ?? ((ShuffleSender)edge.Inlet).EntriesOpened;
        }

        return entries;
    }

    private Edge EdgeTo(StagePlan stage)
    {
        HeldStage? held = stage.IsShuffled ? null : new HeldStage(stage, this, Output);
        return new(held?.Windows ?? (StageInlet)new ShuffleSender(stage, Source, this), held);
    }

    private bool AdvanceAtOnce(Moment now)
    {
        _reader.WatermarkMoved = false;
        foreach (Edge edge in Edges)
        {
            edge.Target = Math.Min(edge.Limit, Time.Watermark);
        }

        Advance(now);
        return !IsFiring;
    }
}
