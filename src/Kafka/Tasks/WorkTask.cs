using Tidemark.Bytes;
using Tidemark.Engine;
using Tidemark.Input;
using Tidemark.Kafka.Commits;
using Tidemark.Kafka.Records;
using Tidemark.Kafka.Runtime;
using Tidemark.Kafka.Setup;
using Tidemark.Kafka.Shuffle;
using Tidemark.State;

namespace Tidemark.Kafka.Tasks;

/// <summary>
/// One partition of a source or of a shuffle topic, with all the state that goes with it. Tasks move between workers;
/// nothing else has state. Its stored header is its position, its own part, then each inlet's, in order of their names.
/// </summary>
internal abstract class WorkTask(WorkerContext context, TaskId id)
{
    private const string HeaderOwner = "";
    private const int UsualRecordBytes = 128;

    private readonly BlobLog _headerLog = new(HeaderOwner);
    private readonly ByteWriter _header = new();
    private long _storedPosition = -1, _storedTime;
    private bool _poked = true;

    public TaskId Id => id;

    public RecordQueue Inbox { get; } = new(context.Budget.Pool);

    /// <summary>The offset after the inbox's last record, and after any transaction markers that follow it.</summary>
    public long InboxEnd { get; set; }

    /// <summary>The offset of the first record not yet processed.</summary>
    public long Position { get; protected set; }

    /// <summary>Null while nothing was ever committed for this task.</summary>
    public long? CommittedPosition { get; private set; }

    /// <summary>The lane that is running it.</summary>
    public Lane Lane { get; private set; } = null!;

    /// <summary>The stages whose windows it holds, in order of their names.</summary>
    public HeldStage[] Stages { get; protected init; } = [];

    public ShuffleSender[] Senders { get; protected init; } = [];

    /// <summary>The source record that is being processed.</summary>
    public abstract ref readonly InputRecord Record { get; }

    /// <summary>False to have its partition paused.</summary>
    public virtual bool WantsRecords => true;

    public bool HasWork => !Output.IsFull && (_poked || IsFiring || (Inbox.IsEmpty ? Position != InboxEnd : MayRead && Output.HasRoomToRead));

    public bool HasResults => Array.Exists(Stages, static stage => stage.Pipe.Panes.AsSpan().ContainsAnyExcept(0));

    /// <summary>Whether more has changed than time.</summary>
    public bool HasData => HasReadData || !Output.IsEmpty || HasResults || Array.Exists(Stages, static stage => stage.State.HasChanges);

    public bool HasChanges => HasMoved || HasData || TimeSum() != _storedTime || Array.Exists(Senders, static sender => sender.HasNews);

    protected TaskOutput Output { get; } = new(context, id);

    protected bool IsFiring => Array.Exists(Stages, static stage => stage.Windows.IsFiring);

    protected virtual bool MayRead => true;

    /// <summary>Whether it has read anything but news of time since its state was last written.</summary>
    protected virtual bool HasReadData => HasMoved;

    private bool HasMoved => Position != _storedPosition;

    private StageInlet[] Inlets => field ??=
    [
        .. Stages.Select(stage => stage.Windows),
        .. Senders.OrderBy(sender => sender.Stage.Name, StringComparer.Ordinal).ThenBy(sender => sender.Input),
    ];

    /// <summary>Has it run once more, though it has no record, because time has moved.</summary>
    public void Poke() => _poked = true;

    /// <summary>Fires what is due, then takes records from the inbox, for as long as there is room for output.</summary>
    public void Run(Lane lane, Moment now)
    {
        (Lane, _poked) = (lane, false);
        Advance(now);
        if (!Inbox.IsEmpty && !IsFiring && MayRead && Output.HasRoomToRead)
        {
            foreach (HeldStage stage in Stages)
            {
                stage.Windows.Table.Warm(Inbox.Bytes / UsualRecordBytes);
            }

            Read(now);
        }

        Position = Inbox.IsEmpty ? InboxEnd : Position;
    }

    /// <summary>Loads the stored state, if there is any, and returns the position stored with it.</summary>
    public long? Restore(StoredState state)
    {
        if (state.IsEmpty)
        {
            return null;
        }

        Array.ForEach(Stages, stage => stage.State.Restore(state));
        var header = new ByteReader(_headerLog.Restore(state, 0));
        CommittedPosition = _storedPosition = header.ReadVarint();
        Load(ref header);
        foreach (StageInlet inlet in Inlets)
        {
            inlet.Load(ref header);
        }

        _storedTime = TimeSum();
        return _storedPosition;
    }

    public virtual void StartAt(long position, Moment now) => Position = InboxEnd = position;

    /// <summary>Adds the changed state to the task's output.</summary>
    public void WriteState()
    {
        _header.Clear();
        _header.WriteVarint(Position);
        Save(_header);
        foreach (StageInlet inlet in Inlets)
        {
            inlet.Save(_header);
        }

        _headerLog.Write(Output, 0, _header.Written);
        foreach (HeldStage stage in Stages)
        {
            stage.State.WriteChanges(Output);
        }

        (_storedPosition, _storedTime) = (Position, TimeSum());
    }

    /// <summary>Gives a commit the task's output, frontiers and counts.</summary>
    public virtual void HandOver(Outbox records, Outbox state, Lane lane, Tally tally)
    {
        Output.HandOver(records, state, tally);
        Array.ForEach(Senders, sender => sender.SendNews(lane));
        foreach (HeldStage stage in Stages)
        {
            for (int kind = 0; kind < stage.Pipe.Panes.Length; kind++)
            {
                tally.Panes[stage.Plan.Index][kind] += stage.Pipe.Panes[kind];
                stage.Pipe.Panes[kind] = 0;
            }
        }
    }

    public virtual void OnCommitted(long position) => CommittedPosition = position;

    protected abstract void Advance(Moment now);

    /// <summary>Takes records from an inbox that has some, and keeps <see cref="Position"/> just past the last.</summary>
    protected abstract void Read(Moment now);

    protected abstract void Save(ByteWriter header);

    protected abstract void Load(ref ByteReader header);

    /// <summary>Watermarks only rise, so their sum changes when any does.</summary>
    protected virtual long TimeSum()
    {
        long sum = 0;
        foreach (StageInlet inlet in Inlets)
        {
            sum += inlet.Frontier.Watermark + inlet.Frontier.Horizon;
        }

        return sum;
    }
}
