using System.Runtime.InteropServices;
using System.Text;
using Confluent.Kafka;
using Tidemark.Bytes;
using Tidemark.Kafka.Records;

namespace Tidemark.Kafka.Clients;

/// <summary>
/// Gathers one topic's records that have no headers, and queues them through librdkafka's batch call, with no garbage.
/// Invariants: librdkafka copies keys and values before the call returns, and this is disposed before its producer.
/// </summary>
internal sealed unsafe class DirectProducer(Librdkafka native, nint client) : IDisposable
{
    private const int Copy = 0x2;

    // Little enough to stay in the first caches.
    private const int MaxRecords = 128, MaxBytes = 32 * 1024;

    private readonly Dictionary<string, nint> _handles = [];
    private readonly Held[] _held = new Held[MaxRecords];
    private readonly Librdkafka.Message[] _messages = new Librdkafka.Message[MaxRecords];
    private readonly ByteWriter _bytes = new();

    // For each record, its partition over its place in _held. Sorting these keeps each partition's order.
    private readonly long[] _order = new long[MaxRecords];
    private int _count, _queued;
    private bool _isMixed;

    /// <summary>The topic of the records that are held.</summary>
    public string Topic { get; private set; } = "";

    /// <summary>How many records are yet to be queued.</summary>
    public int Count => _count - _queued;

    public static DirectProducer? TryCreate(IClient producer) =>
        Librdkafka.Instance is { } native && Librdkafka.PointerOf(producer) is not 0 and nint client ? new(native, client) : null;

    public bool HasRoomFor(string topic) => _count == 0 || (_count < MaxRecords && _bytes.Length < MaxBytes && ReferenceEquals(topic, Topic));

    public void Hold(string topic, int partition, in RecordBytes record)
    {
        Topic = topic;
        _held[_count] = new(_bytes.Length, RecordBytes.LengthOf(record.Key), RecordBytes.LengthOf(record.Value));
        _order[_count] = ((long)partition << 32) | (uint)_count;
        _isMixed |= partition != PartitionAt(0);
        _count++;
        _bytes.Write(record.Key);
        _bytes.Write(record.Value);
    }

    /// <summary>Queues what is held, up to the first record that librdkafka refuses. If its queue was full, call again for the rest.</summary>
    public ErrorCode Queue()
    {
        if (_isMixed)
        {
            _order.AsSpan(0, _count).Sort();
            _isMixed = false;
        }

        // The call can also take records of several partitions, but then fails on a topic whose metadata has not come yet.
        ErrorCode code = ErrorCode.NoError;
        while (Count > 0 && code == ErrorCode.NoError)
        {
            code = QueueRun(PartitionAt(_queued));
        }

        if (Count == 0)
        {
            Clear();
        }

        return code;
    }

    public void Clear() => (_bytes.Length, _count, _queued, _isMixed) = (0, 0, 0, false);

    public void Dispose()
    {
        foreach (nint handle in _handles.Values)
        {
            native.TopicDestroy(handle);
        }

        _handles.Clear();
    }

    private int PartitionAt(int index) => (int)(_order[index] >> 32);

    private ErrorCode QueueRun(int partition)
    {
        if (HandleOf(Topic) is not (not 0 and nint topic))
        {
            return (ErrorCode)native.LastError();
        }

        int length = 0;
        fixed (byte* bytes = &MemoryMarshal.GetArrayDataReference(_bytes.Buffer))
        fixed (Librdkafka.Message* messages = _messages)
        {
            for (; length < Count && PartitionAt(_queued + length) == partition; length++)
            {
                (int start, int keyLength, int valueLength) = _held[(int)_order[_queued + length]];
                messages[length] = new()
                {
                    Key = keyLength < 0 ? null : bytes + start,
                    KeyLength = (nuint)Math.Max(keyLength, 0),
                    Value = valueLength < 0 ? null : bytes + start + Math.Max(keyLength, 0),
                    ValueLength = (nuint)Math.Max(valueLength, 0),
                };
            }

            // A full queue refuses all that follow too, and any other refusal ends the transaction.
            int taken = native.ProduceBatch(topic, partition, Copy, messages, length);
            _queued += taken;
            return taken == length ? ErrorCode.NoError : _messages.Take(length).First(message => message.Error != ErrorCode.NoError).Error;
        }
    }

    private nint HandleOf(string topic)
    {
        if (!_handles.TryGetValue(topic, out nint handle))
        {
            fixed (byte* name = Encoding.UTF8.GetBytes(topic + "\0"))
            {
                handle = native.TopicNew(client, name, 0);
            }

            if (handle != 0)
            {
                _handles[topic] = handle;
            }
        }

        return handle;
    }

    // The key and then the value lie from the start on. A length of −1 is null.
    private readonly record struct Held(int Start, int KeyLength, int ValueLength);
}
