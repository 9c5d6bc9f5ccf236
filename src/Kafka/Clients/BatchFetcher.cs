using System.Runtime.InteropServices;
using Confluent.Kafka;
using Tidemark.Kafka.Cluster;
using Tidemark.Kafka.Records;

namespace Tidemark.Kafka.Clients;

/// <summary>
/// Takes records off a consumer's queue through librdkafka's batch call, with no garbage.
/// Invariants: each message is destroyed exactly once, after the sink has copied it; no span over one outlives that;
/// and the queue is let go before the consumer is, under a lock that <see cref="Wake"/> takes too.
/// </summary>
internal sealed unsafe class BatchFetcher : RecordFetcher
{
    // Few enough that the messages are still in the first caches when they are copied and freed.
    private const int BatchSize = 256;

    private readonly Librdkafka _native;
    private readonly Dictionary<nint, string> _topicNames = [];
    private readonly Lock _gate = new();
    private nint _queue;

    private BatchFetcher(IConsumer<byte[]?, byte[]?> consumer, IFetchTarget target, Librdkafka native, nint queue)
        : base(consumer, target) => (_native, _queue) = (native, queue);

    public static BatchFetcher? TryCreate(IConsumer<byte[]?, byte[]?> consumer, IFetchTarget target) =>
        Librdkafka.Instance is { } native && Librdkafka.PointerOf(consumer) is not 0 and nint client ? new(consumer, target, native, native.QueueGetConsumer(client)) : null;

    // The batch call returns only when it is full or the time is up, so it waits for a batch of one.
    public override void Await(int milliseconds) => Take(milliseconds, 1);

    public override void Wake()
    {
        lock (_gate)
        {
            if (_queue != 0)
            {
                _native.QueueYield(_queue);
            }
        }
    }

    public override void Dispose()
    {
        lock (_gate)
        {
            if (_queue != 0)
            {
                _native.QueueDestroy(_queue);
                _queue = 0;
            }
        }

        base.Dispose();
    }

    protected override bool TakeSome(ref int count)
    {
        if (count == 0)
        {
            _topicNames.Clear();
        }

        int taken = Take(0, BatchSize);
        count += taken;
        return taken == BatchSize;
    }

    // Asking librdkafka allocates a list even for no headers. But it leaves a value where it was fetched, and in Kafka's
    // record format the next byte is the count of headers. That byte is read only if it is on the value's own memory page.
    private static bool MayHaveHeaders(Librdkafka.Message* message)
    {
        byte* count = message->Value + message->ValueLength;
        return message->ValueLength == 0 || ((nuint)count & 4095) == 0 || *count != 0;
    }

    private int Take(int wait, int limit)
    {
        Librdkafka.Message** batch = stackalloc Librdkafka.Message*[BatchSize];
        int count = (int)Math.Max(_native.ConsumeBatchQueue(_queue, wait, batch, (nuint)limit), 0);
        try
        {
            Deliver(batch, count);
        }
        finally
        {
            Destroy(batch, count);
        }

        return count;
    }

    private void Destroy(Librdkafka.Message** batch, int count)
    {
        for (int i = 0; i < count; i++)
        {
            _native.MessageDestroy(batch[i]);
        }
    }

    private void Deliver(Librdkafka.Message** batch, int count)
    {
        (nint topic, int partition, IRecordSink? sink) = (0, 0, null);
        for (int i = 0; i < count; i++)
        {
            Librdkafka.Message* message = batch[i];
            if (message->Topic != topic || message->Partition != partition)
            {
                topic = message->Topic;
                partition = message->Partition;
                sink = topic == 0 ? null : Target.SinkFor(NameOf(topic), partition);
            }

            if (message->Error != ErrorCode.NoError)
            {
                ReportError(message, sink);
            }
            else if (sink is not null)
            {
                nint headers;
                Bytes += (long)message->ValueLength;
                var record = new RecordBytes(
                    new(message->Key, (int)message->KeyLength),
                    new(message->Value, (int)message->ValueLength),
                    MayHaveHeaders(message) && _native.MessageHeaders(message, &headers) == 0 ? Encode(headers) : default);
                sink.OnRecord(record, message->Offset, _native.MessageTimestamp(message, 0));
            }
        }
    }

    private void ReportError(Librdkafka.Message* message, IRecordSink? sink)
    {
        nint reason = _native.MessageError(message);
        Report(sink, message->Error, message->Offset, () => Marshal.PtrToStringUTF8(reason) ?? "");
    }

    private string NameOf(nint topic) =>
        CollectionsMarshal.GetValueRefOrAddDefault(_topicNames, topic, out _) ??= Marshal.PtrToStringUTF8(_native.TopicName(topic))!;

    private ReadOnlySpan<byte> Encode(nint headers)
    {
        byte* name, value;
        nuint length;
        Headers.Clear();
        for (nuint i = 0; _native.HeaderGetAll(headers, i, &name, &value, &length) == 0; i++)
        {
            RecordHeaders.Append(Headers, MemoryMarshal.CreateReadOnlySpanFromNullTerminated(name), new(value, (int)length));
        }

        return Headers.Written;
    }
}
