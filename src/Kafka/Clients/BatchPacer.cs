using Tidemark.Kafka.Setup;

namespace Tidemark.Kafka.Clients;

/// <summary>
/// Says when a partition has a whole batch queued. librdkafka's idempotent producer has one batch of a partition under
/// way at a time, and its thread spins for as long as a second one is ready. So the second waits until the first is done.
/// </summary>
internal sealed class BatchPacer(long batchBytes, long batchRecords)
{
    // At most what Kafka's format adds to a record, and to a batch.
    private const int RecordOverhead = 20, BatchOverhead = 1024;

    // By the topic's number, then the partition.
    private readonly List<(long Bytes, long Records)[]?> _queued = [];

    /// <summary>How many were added since the last <see cref="Clear"/>, and how many it left.</summary>
    public long Records { get; private set; }

    /// <summary>Counts the record, unless it would complete its partition's batch.</summary>
    public bool TryAdd(OutputTopic topic, int partition, int size)
    {
        ref (long Bytes, long Records) queued = ref QueuedFor(topic, partition);
        if (queued.Records > 0 && (queued.Bytes + size + BatchOverhead >= batchBytes || queued.Records + 1 >= batchRecords))
        {
            return false;
        }

        queued = (queued.Bytes + size + RecordOverhead, queued.Records + 1);
        Records++;
        return true;
    }

    /// <param name="left">How many records are counted already, and yet to be queued.</param>
    public void Clear(int left = 0)
    {
        _queued.ForEach(partitions => partitions.AsSpan().Clear());
        Records = left;
    }

    private ref (long Bytes, long Records) QueuedFor(OutputTopic topic, int partition)
    {
        while (_queued.Count <= topic.Number)
        {
            _queued.Add(null);
        }

        return ref (_queued[topic.Number] ??= new (long, long)[topic.Partitions])[partition % topic.Partitions];
    }
}
