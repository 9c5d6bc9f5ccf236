using Tidemark.Kafka.Cluster;
using Tidemark.Kafka.Records;
using Tidemark.Kafka.Setup;

namespace Tidemark.Kafka.Tasks;

/// <summary>What a live broker said of a partition's true end, and when it was asked.</summary>
/// <param name="End">The offset after the last record, committed or not.</param>
/// <param name="AskedAt">Uptime.</param>
/// <param name="IsBlocked">Whether the reader has stood at one offset short of the end since the probe before.</param>
internal readonly record struct EndProof(long End, long AskedAt, bool IsBlocked);

/// <summary>
/// One spell of owning a partition, from its assignment or the worker's last failed commit. It takes fetched records
/// while the task may be running on another thread, and steers the fetch.
/// </summary>
internal sealed class TaskSlot(TaskId id, ChunkPool pool) : IRecordSink
{
    private readonly RecordQueue _arrived = new(pool);
    private readonly FetchWatch _watch = new();
    private bool _isWanted;
    private long _received;
    private Fetch _fetch;

    private enum Fetch
    {
        InDoubt,
        Paused,
        Reading,
    }

    public TaskId Id => id;

    /// <summary>Null until it is restored.</summary>
    public WorkTask? Task { get; private set; }

    public bool IsReading => _fetch == Fetch.Reading;

    /// <summary>Whether all that can be read has been fetched.</summary>
    public bool IsAtEnd { get; private set; }

    public bool IsOutOfRange { get; private set; }

    /// <summary>The offset from which the next record is wanted.</summary>
    public long Received => _received;

    public EndProof? Proof { get; set; }

    /// <summary>Set to have the partition paused, so that others are fetched.</summary>
    public bool IsResting { get; set; }

    public void Begin(WorkTask task) => (Task, _received) = (task, task.Position);

    public void OnRecord(in RecordBytes record, long offset, long timestamp)
    {
        if (offset >= _received)
        {
            _arrived.Enqueue(record, id.Partition, offset, timestamp);
            (_received, IsAtEnd) = (offset + 1, false);
        }
    }

    public void OnEnd(long offset)
    {
        (_received, IsAtEnd) = (Math.Max(_received, offset), true);
        _watch.OnAnswer();
    }

    public void OnOutOfRange() => IsOutOfRange = true;

    /// <summary>librdkafka pauses and resumes around a rebalance, from a position that its batch call does not keep true.</summary>
    public void DoubtFetch() => _fetch = Fetch.InDoubt;

    /// <summary>Starts the fetch again if it has long brought nothing of a backlog. Returns true once that has not helped.</summary>
    public bool WatchFetch(long now, long idleAt)
    {
        FetchRemedy remedy = _watch.Judge(_isWanted && Proof?.End > _received ? _received : null, now, idleAt);
        _fetch = remedy == FetchRemedy.None ? _fetch : Fetch.InDoubt;
        return remedy == FetchRemedy.Rejoin;
    }

    /// <summary>Pauses or resumes the partition, and gives the task what has arrived. It must not be running.</summary>
    /// <param name="consumer">Whose fetch it is.</param>
    /// <param name="share">The bytes that the task may leave unread. A large batch that it has yet to try is no reason to pause.</param>
    public void Deliver(IGroupConsumer consumer, long share)
    {
        Steer(consumer, share);
        if (Task is not null)
        {
            _arrived.MoveTo(Task.Inbox);
            Task.InboxEnd = _received;
        }
    }

    // Resumes only at half of the share, since each pause throws away what was prefetched.
    private void Steer(IGroupConsumer consumer, long share)
    {
        _isWanted = !IsResting && Task is { WantsRecords: true } && Task.Inbox.Bytes <= (IsReading ? share : share / 2);
        if (_isWanted && !IsReading)
        {
            _fetch = consumer.TryReadFrom(id, _received) ? Fetch.Reading : Fetch.InDoubt;
        }
        else if (!_isWanted && _fetch != Fetch.Paused)
        {
            consumer.Pause(id);
            (_fetch, IsAtEnd) = (Fetch.Paused, false);
        }
    }
}
