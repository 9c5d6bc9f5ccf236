using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Tidemark.Input;

namespace Tidemark.Kafka.Records;

/// <summary>Records in order, copied into pooled chunks. For one thread at a time.</summary>
internal sealed class RecordQueue(ChunkPool pool)
{
    // Lets the field scanner read whole vectors past the end of a chunk's last record.
    private const int Slack = 64;

    private readonly ChunkChain _chunks = new(pool);
    private int _read;

    public bool IsEmpty => _chunks.First is null;

    /// <summary>The memory held, in whole chunks.</summary>
    public long Bytes => _chunks.Bytes;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Enqueue(in RecordBytes record, int partition, long offset, long timestamp)
    {
        int size = Unsafe.SizeOf<Head>() + record.Size;
        Chunk chunk = _chunks.WithRoomFor(size + Slack);
        Span<byte> room = chunk.Bytes.AsSpan(chunk.Used, size);
        MemoryMarshal.Write(room, new Head(offset, timestamp, partition, RecordBytes.LengthOf(record.Key), RecordBytes.LengthOf(record.Value), record.Headers.Length));
        room = room[Unsafe.SizeOf<Head>()..];
        record.Key.CopyTo(room);
        record.Value.CopyTo(room[record.Key.Length..]);
        if (!record.Headers.IsEmpty)
        {
            record.Headers.CopyTo(room[^record.Headers.Length..]);
        }

        chunk.Used += size;
    }

    /// <summary>The first record, which lasts until <see cref="Dequeue"/>. The queue must not be empty.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public InputRecord Peek()
    {
        byte[] bytes = _chunks.First!.Bytes;
        ref readonly Head head = ref MemoryMarshal.AsRef<Head>(bytes.AsSpan(_read));
        return new(bytes, _read + Unsafe.SizeOf<Head>(), head.KeyLength, head.ValueLength, head.HeadersLength, head.Partition, head.Offset, head.Timestamp);
    }

    /// <summary>Removes the record that <see cref="Peek"/> gave.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Dequeue(in InputRecord first)
    {
        _read = first.ValueStart + Math.Max(first.ValueLength, 0) + first.HeadersLength;
        if (_read == _chunks.First!.Used)
        {
            _chunks.DropFirst();
            _read = 0;
        }
    }

    /// <summary>Moves every record to the end of <paramref name="other"/>, with no copying. None may have been dequeued.</summary>
    public void MoveTo(RecordQueue other) => _chunks.MoveTo(other._chunks);

    public void Clear()
    {
        _chunks.Clear();
        _read = 0;
    }

    private readonly record struct Head(long Offset, long Timestamp, int Partition, int KeyLength, int ValueLength, int HeadersLength);
}
