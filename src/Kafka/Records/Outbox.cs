using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Tidemark.Kafka.Cluster;
using Tidemark.Kafka.Setup;

namespace Tidemark.Kafka.Records;

/// <summary>Records that wait for a transaction. Nothing is sent before the commit, so a transaction is open only briefly.</summary>
internal sealed class Outbox(OutputBudget budget)
{
    private readonly ChunkChain _chunks = new(budget.Pool);
    private readonly Precedent _key = new(), _value = new();

    // What the budget has been told of.
    private (long Held, long Size) _spent;

    public bool IsEmpty => _chunks.First is null;

    /// <summary>The bytes of its records, as they will be sent.</summary>
    public long Size { get; private set; }

    public void Add(OutputTopic topic, int partition, in RecordBytes record)
    {
        ReadOnlySpan<byte> key = _key.Shorten(record.Key, out Likeness keyLikeness), value = _value.Shorten(record.Value, out Likeness valueLikeness);
        int size = Unsafe.SizeOf<Head>() + key.Length + value.Length + record.Headers.Length;
        Chunk chunk = _chunks.WithRoomFor(size);
        Span<byte> room = chunk.Bytes.AsSpan(chunk.Used, size);
        MemoryMarshal.Write(room, new Head(topic.Number, partition, RecordBytes.LengthOf(key), RecordBytes.LengthOf(value), record.Headers.Length, keyLikeness, valueLikeness));
        room = room[Unsafe.SizeOf<Head>()..];
        key.CopyTo(room);
        value.CopyTo(room[key.Length..]);
        if (!record.Headers.IsEmpty)
        {
            record.Headers.CopyTo(room[^record.Headers.Length..]);
        }

        chunk.Used += size;
        Size += record.Size;

        // The budget hears of it a chunk's worth at a time. So a little from each of many tasks does not spend it.
        if (Size - _spent.Size >= budget.Pool.ChunkSize || _chunks.Bytes - _spent.Held > budget.Pool.ChunkSize)
        {
            budget.Spend(_chunks.Bytes - _spent.Held, Size - _spent.Size);
            _spent = (_chunks.Bytes, Size);
        }
    }

    /// <summary>Moves every record to the end of <paramref name="other"/>, with no copying.</summary>
    public void MoveTo(Outbox other)
    {
        _chunks.MoveTo(other._chunks);
        other.Size += Size;
        other.ForgetPrecedents();
        Clear();
    }

    public void Clear()
    {
        _chunks.Clear();
        (Size, _spent) = (0, default);
        ForgetPrecedents();
    }

    /// <summary>Leaves the records where they are, so that they can be sent again.</summary>
    public void SendTo(ITransactionalProducer producer, IReadOnlyList<OutputTopic> topics)
    {
        (Precedent keys, Precedent values) = (new(), new());
        for (Chunk? chunk = _chunks.First; chunk is not null; chunk = chunk.Next)
        {
            Send(chunk.Bytes.AsSpan(0, chunk.Used), keys, values, producer, topics);
        }
    }

    // A method of its own, so that it is called often enough to be optimized.
    private static void Send(ReadOnlySpan<byte> rest, Precedent keys, Precedent values, ITransactionalProducer producer, IReadOnlyList<OutputTopic> topics)
    {
        while (!rest.IsEmpty)
        {
            Head head = MemoryMarshal.Read<Head>(Take(ref rest, Unsafe.SizeOf<Head>()));
            ReadOnlySpan<byte> key = keys.Restore(Take(ref rest, head.KeyLength), head.KeyLikeness);
            ReadOnlySpan<byte> value = values.Restore(Take(ref rest, head.ValueLength), head.ValueLikeness);
            producer.Produce(topics[head.Topic], head.Partition, new(key, value, Take(ref rest, head.HeadersLength)));
        }
    }

    // A length of −1 gives null.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ReadOnlySpan<byte> Take(scoped ref ReadOnlySpan<byte> rest, int length)
    {
        ReadOnlySpan<byte> taken = length < 0 ? default : rest[..length];
        rest = rest[taken.Length..];
        return taken;
    }

    private void ForgetPrecedents()
    {
        _key.Forget();
        _value.Forget();
    }

    // The key's and value's lengths are those of what differs from the record before.
    private readonly record struct Head(int Topic, int Partition, int KeyLength, int ValueLength, int HeadersLength, Likeness KeyLikeness, Likeness ValueLikeness);
}
