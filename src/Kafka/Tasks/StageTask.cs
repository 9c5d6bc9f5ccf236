using Tidemark.Bytes;
using Tidemark.Engine;
using Tidemark.Input;
using Tidemark.Jobs;
using Tidemark.Kafka.Cluster;
using Tidemark.Kafka.Commits;
using Tidemark.Kafka.Records;
using Tidemark.Kafka.Runtime;
using Tidemark.Kafka.Setup;
using Tidemark.Kafka.Shuffle;
using Tidemark.State;
using Tidemark.Windows;

namespace Tidemark.Kafka.Tasks;

/// <summary>One partition of a shuffle topic: the windows of some of a stage's keys, under the lowest frontier of all its senders.</summary>
internal sealed class StageTask : WorkTask
{
    private readonly HeldStage _stage;
    private readonly PlanNode[] _inputs;
    private readonly SenderFrontiers _frontiers;
    private readonly SourceCounts?[] _judged;
    private readonly EntryCodec _codec;
    private readonly Accumulator _partial;
    private int[] _savedSenders = [];

    public StageTask(WorkerContext context, TaskId id)
        : base(context, id)
    {
        var plan = (StagePlan)id.Topic.Node;
        Stages = [_stage = new HeldStage(plan, this, Output)];
        Senders = _stage.Senders;
        _inputs = JobLayout.OrderedInputs(plan);
        _frontiers = new SenderFrontiers(_inputs.Select(input => context.Layout.HomeOf(input).FirstPartitions));
        _judged = [.. _inputs.Select(input => input is SourcePlan && ShuffleSender.IsOnlyFeedOf(input) ? new SourceCounts() : null)];
        _codec = new EntryCodec(_stage.Windows.Table.Entries.Layout);
        _partial = _stage.Windows.Table.Entries.Layout.CreateLoose();
    }

    /// <summary>For each ordered input, how many senders it is sure to wait for, also after a crash.</summary>
    public int[] CommittedSenders { get; private set; } = [];

    public override ref readonly InputRecord Record => throw new InvalidOperationException("A stage's results are never in doubt.");

    // Events show as changed windows or output. If frontiers counted too, each commit's would call for the next, for ever.
    protected override bool HasReadData => _frontiers.Total != _savedSenders.Sum();

    public override void HandOver(Outbox records, Outbox state, Lane lane, Tally tally)
    {
        base.HandOver(records, state, lane, tally);
        for (int input = 0; input < _inputs.Length; input++)
        {
            _judged[input]?.MoveTo(tally.Sources[_inputs[input].Index]);
        }
    }

    public override void OnCommitted(long position)
    {
        base.OnCommitted(position);
        CommittedSenders = _savedSenders;
    }

    protected override void Advance(Moment now) => _stage.Advance(_frontiers.Lowest, now.Wall);

    protected override void Read(Moment now)
    {
        while (!Inbox.IsEmpty && Output.HasRoomToRead && !_stage.Windows.IsFiring)
        {
            InputRecord record = Inbox.Peek();
            try
            {
                ReadFrames(record);
            }
            catch (Exception malformed) when (malformed is InvalidDataException or ArgumentOutOfRangeException or IndexOutOfRangeException)
            {
                throw new JobFailedException(
                    $"The record at offset {record.Offset} in {Id} cannot be read: {malformed.Message} Only this job may write to that topic.", malformed);
            }

            Position = record.Offset + 1;
            Inbox.Dequeue(record);
            Advance(now);
        }
    }

    protected override void Save(ByteWriter header)
    {
        _frontiers.Save(header);
        _savedSenders = _frontiers.Counts;
    }

    protected override void Load(ref ByteReader header)
    {
        _frontiers.Load(ref header);
        CommittedSenders = _savedSenders = _frontiers.Counts;
    }

    private void ReadFrames(in InputRecord record)
    {
        var frames = new ByteReader(record.Value);
        if (frames.ReadByte() is not ShuffleFormat.Version and byte version)
        {
            throw new InvalidDataException($"It is in format {version}, and this release reads format {ShuffleFormat.Version}.");
        }

        while (!frames.AtEnd)
        {
            switch ((Frame)frames.ReadByte())
            {
                case Frame.Frontier:
                    _frontiers.Raise(frames.ReadInt(), frames.ReadInt(), Frontier.Read(ref frames));
                    break;
                case Frame.Doubtful:
                    Judge(Merge(ref frames), ref frames, record);
                    break;
                case Frame.Partial when Merge(ref frames):
                    break;
                case Frame.Partial:
                    throw new InvalidDataException("It holds events from behind their sender's own watermark.");
                default:
                    throw new InvalidDataException("It holds a frame of an unknown kind.");
            }
        }
    }

    private bool Merge(ref ByteReader frames)
    {
        ReadOnlySpan<byte> key = frames.ReadBlock();
        Extent extent = EntryCodec.ReadExtent(ref frames);
        _partial.Block.Objects.AsSpan().Clear();
        _codec.Read(ref frames, _partial);
        return _stage.Windows.Merge(key, extent, _partial);
    }

    private void Judge(bool windowed, ref ByteReader frames, in InputRecord carrier)
    {
        (int input, long time) = (frames.ReadInt(), frames.ReadVarint());
        InputRecord original = ShuffleFormat.ReadRecord(ref frames, carrier);
        _judged[input]?.Outcomes[(int)(windowed ? RecordOutcome.Windowed : RecordOutcome.Late)] += 1;
        if (!windowed)
        {
            Output.Late(_stage.Plan, (SourcePlan)_inputs[input], original, time, _stage.Windows.Frontier.Watermark);
        }
    }
}
