using Confluent.Kafka;
using Tidemark.Bytes;
using Tidemark.Input;
using Tidemark.Kafka.Cluster;
using Tidemark.Kafka.Records;

namespace Tidemark.Kafka.Clients;

/// <summary>Takes what a fetcher has read.</summary>
internal interface IFetchTarget
{
    IRecordSink? SinkFor(string topic, int partition);

    /// <summary>An error that is not about one partition's position.</summary>
    void OnError(ErrorCode code, string reason);
}

/// <summary>Takes records off a consumer's queue, one by one. Rebalance handlers run inside its calls.</summary>
internal class RecordFetcher(IConsumer<byte[]?, byte[]?> consumer, IFetchTarget target) : IDisposable
{
    // Nothing can end this fetcher's wait early, so it never waits long.
    private const int MaxWait = 10;

    // A large record counts as several, so that what one call brings still fits the processor's caches.
    private const int BytesForEachCount = 256;

    protected ByteWriter Headers { get; } = new();

    protected IFetchTarget Target => target;

    /// <summary>The bytes of all the values delivered so far.</summary>
    protected long Bytes { get; set; }

    /// <summary>Delivers about <paramref name="limit"/> records that have come, or fewer large ones, and returns how many there were.</summary>
    public int Drain(int limit)
    {
        int count = 0;
        long most = Bytes + ((long)limit * BytesForEachCount);
        for (bool more = true; more && count < limit && Bytes < most;)
        {
            more = TakeSome(ref count);
        }

        return count;
    }

    /// <summary>Waits for one record, and delivers it.</summary>
    public virtual void Await(int milliseconds) => Consume(Math.Min(milliseconds, MaxWait));

    /// <summary>Ends a wait early. Safe for any thread, also after disposal.</summary>
    public virtual void Wake()
    {
    }

    public virtual void Dispose()
    {
    }

    /// <summary>Delivers and counts a few records that have come. Returns whether more may be waiting.</summary>
    protected virtual bool TakeSome(ref int count)
    {
        bool any = Consume(0);
        count += any ? 1 : 0;
        return any;
    }

    protected void Report(IRecordSink? sink, ErrorCode code, long offset, Func<string> reason)
    {
        switch (code)
        {
            case ErrorCode.Local_PartitionEOF:
                sink?.OnEnd(offset);
                break;
            case ErrorCode.Local_AutoOffsetReset or ErrorCode.OffsetOutOfRange:
                sink?.OnOutOfRange();
                break;
            default:
                target.OnError(code, reason());
                break;
        }
    }

    private bool Consume(int wait)
    {
        try
        {
            ConsumeResult<byte[]?, byte[]?>? result = consumer.Consume(wait);
            if (result is not null && target.SinkFor(result.Topic, result.Partition) is { } sink)
            {
                Deliver(result, sink);
            }

            return result is not null;
        }
        catch (ConsumeException failure)
        {
            IRecordSink? sink = failure.ConsumerRecord is { Topic: { } topic } record ? target.SinkFor(topic, record.Partition) : null;
            Report(sink, failure.Error.Code, 0, () => failure.Error.Reason);
            return true;
        }
    }

    private void Deliver(ConsumeResult<byte[]?, byte[]?> result, IRecordSink sink)
    {
        if (result.IsPartitionEOF)
        {
            sink.OnEnd(result.Offset);
            return;
        }

        Message<byte[]?, byte[]?> message = result.Message;
        Bytes += message.Value?.Length ?? 0;
        Headers.Clear();
        foreach (IHeader header in message.Headers)
        {
            RecordHeaders.Append(Headers, System.Text.Encoding.UTF8.GetBytes(header.Key), header.GetValueBytes());
        }

        long timestamp = message.Timestamp.Type == TimestampType.NotAvailable ? InputRecord.NoTimestamp : message.Timestamp.UnixTimestampMs;
        sink.OnRecord(new(message.Key, message.Value, Headers.Written), result.Offset, timestamp);
    }
}
