namespace Tidemark.Kafka.Records;

/// <summary>A run of encoded records.</summary>
internal sealed class Chunk(int size)
{
    public byte[] Bytes { get; } = new byte[size];

    public int Used { get; set; }

    public Chunk? Next { get; set; }
}

/// <summary>Lends chunks of one size, so that records pass through the worker with no garbage. Safe for any thread.</summary>
internal sealed class ChunkPool(int chunkSize)
{
    private const int MaxSpareBytes = 64 << 20;

    private readonly Stack<Chunk> _spare = new();

    public int ChunkSize => chunkSize;

    public Chunk Rent(int size)
    {
        lock (_spare)
        {
            return size <= chunkSize && _spare.TryPop(out Chunk? chunk) ? chunk : new Chunk(Math.Max(size, chunkSize));
        }
    }

    public void Return(Chunk chunk)
    {
        (chunk.Used, chunk.Next) = (0, null);
        lock (_spare)
        {
            if (chunk.Bytes.Length == chunkSize && _spare.Count < MaxSpareBytes / chunkSize)
            {
                _spare.Push(chunk);
            }
        }
    }
}
