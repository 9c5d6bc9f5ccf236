using Tidemark.Kafka.Records;
using Tidemark.Kafka.Setup;
using Tidemark.State;

namespace Tidemark.Kafka.Cluster;

/// <summary>
/// All that the worker asks of Kafka, so that the simulator can stand in for it. The methods here block and run in the
/// background; each may throw <see cref="ClusterUnavailableException"/>, and is then tried again.
/// </summary>
internal interface ICluster
{
    IGroupConsumer Consumer { get; }

    IProgressChannel Progress { get; }

    /// <summary>A producer with this worker's transactional id. Making it ends any transaction of that id, and fences its earlier producers.</summary>
    ITransactionalProducer CreateProducer(string worker);

    /// <summary>The group's offsets, where it has any. Waits until no transaction has offsets pending for these tasks.</summary>
    IReadOnlyDictionary<TaskId, long> ReadCommittedOffsets(IReadOnlyList<TaskId> tasks, CancellationToken cancel);

    /// <summary>Reads each task's committed state, up to where its log truly ends now: it waits for open transactions.</summary>
    void ReadState(IReadOnlyDictionary<TaskId, StoredState> into, CancellationToken cancel);

    IReadOnlyDictionary<TaskId, long> ReadStartOffsets(IReadOnlyList<TaskId> tasks);

    /// <summary>Asks a live broker for each partition's true end, past any open transaction.</summary>
    IReadOnlyDictionary<TaskId, long> ReadEndOffsets(IReadOnlyList<TaskId> tasks);

    int CountPartitions(InputTopic topic);

    /// <summary>Deletes the records before these offsets.</summary>
    void Trim(IReadOnlyDictionary<TaskId, long> offsets);
}

/// <summary>The worker's membership of the consumer group. All but <see cref="Wake"/> are for the loop's thread.</summary>
internal interface IGroupConsumer
{
    /// <summary>The member and generation as they are now, by which the group fences a stale commit.</summary>
    object Membership { get; }

    /// <summary>Delivers what has come, about <paramref name="maxRecords"/> at most or fewer large ones, and waits only if nothing has. With 0 it only waits.</summary>
    void Poll(TimeSpan wait, int maxRecords, IGroupListener listener);

    void Pause(TaskId task);

    /// <summary>Resumes a partition at an offset, and drops what was fetched before. False if it must be tried again.</summary>
    bool TryReadFrom(TaskId task, long offset);

    /// <summary>Has every partition revoked in a later poll, and then asks the group for a share again. It is the last remedy for one that is <paramref name="silent"/>.</summary>
    void Rejoin(TaskId silent);

    /// <summary>Ends a wait in <see cref="Poll"/> early.</summary>
    void Wake();
}

internal interface IGroupListener
{
    /// <summary>After this, and after the two below, every partition's fetch position is in doubt until it is set again.</summary>
    void OnAssigned(IReadOnlyList<TaskId> tasks);

    /// <summary>The tasks are still this worker's until the call returns.</summary>
    void OnRevoked(IReadOnlyList<TaskId> tasks);

    /// <summary>Every task is gone, and may have a new owner already.</summary>
    void OnLost();

    /// <summary>Where the task's records go; null to drop them.</summary>
    IRecordSink? SinkFor(TaskId task);
}

internal interface IRecordSink
{
    void OnRecord(in RecordBytes record, long offset, long timestamp);

    /// <summary>Nothing before this offset is left to deliver, and nothing from it on can be read yet.</summary>
    void OnEnd(long offset);

    void OnOutOfRange();
}

/// <summary>
/// Each call may throw <see cref="TransactionFailedException"/>, after which <see cref="Abort"/> must follow;
/// <see cref="ClusterUnavailableException"/>, after which the outcome is unknown and the producer is of no more use;
/// or <see cref="JobFailedException"/>, for a record that a topic will never take.
/// </summary>
internal interface ITransactionalProducer : IDisposable
{
    void Begin();

    void Produce(OutputTopic topic, int partition, in RecordBytes record);

    void Flush();

    void SendOffsets(IReadOnlyDictionary<TaskId, long> offsets, object membership);

    void Commit();

    void Abort();
}

/// <summary>Carries each worker's reports to all workers, in one order, outside any transaction. Neither call blocks.</summary>
internal interface IProgressChannel
{
    void Publish(byte[] report);

    /// <summary>The next report. Its age is 0 unless it was written before this worker started.</summary>
    bool TryReceive(out byte[] report, out long ageMilliseconds);
}
