using System.Runtime.CompilerServices;

namespace Tidemark.Kafka.Records;

/// <summary>Pooled chunks in order: written at the end, given back from the start. For one thread at a time.</summary>
internal sealed class ChunkChain(ChunkPool pool)
{
    private Chunk? _last;

    public Chunk? First { get; private set; }

    /// <summary>The memory held, in whole chunks.</summary>
    public long Bytes { get; private set; }

    /// <summary>The last chunk, which is a new one if need be.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Chunk WithRoomFor(int size) => _last is { } last && last.Bytes.Length - last.Used >= size ? last : Add(size);

    /// <summary>Moves every chunk to the end of <paramref name="other"/>, with no copying.</summary>
    public void MoveTo(ChunkChain other)
    {
        if (First is not null)
        {
            other.Link(First, _last!, Bytes);
            (First, _last, Bytes) = (null, null, 0);
        }
    }

    public void DropFirst()
    {
        Chunk done = First!;
        First = done.Next;
        _last = First is null ? null : _last;
        Bytes -= done.Bytes.Length;
        pool.Return(done);
    }

    public void Clear()
    {
        while (First is not null)
        {
            DropFirst();
        }
    }

    private Chunk Add(int size)
    {
        Chunk chunk = pool.Rent(size);
        Link(chunk, chunk, chunk.Bytes.Length);
        return chunk;
    }

    private void Link(Chunk first, Chunk last, long bytes)
    {
        _last?.Next = first;
        First ??= first;
        _last = last;
        Bytes += bytes;
    }
}
