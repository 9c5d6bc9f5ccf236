namespace Tidemark.Kafka.Records;

/// <summary>
/// Counts what waits for the next commit, so that no transaction outgrows its time or the worker's memory. Reading stops
/// when it is spent. Firing goes on to twice as much, since a window that has fired need not be stored. Tasks may spend
/// on any thread; the rest is for the loop, between rounds.
/// </summary>
internal sealed class OutputBudget(ChunkPool pool, long least)
{
    // How long sending a spent budget should take: far below any transaction's timeout.
    private const long SendMilliseconds = 1000;

    private readonly long _least = least;
    private long _held, _sent, _maxHeld = least, _maxSent = least;

    public ChunkPool Pool => pool;

    public bool IsSpent => Volatile.Read(ref _held) >= _maxHeld || Volatile.Read(ref _sent) >= _maxSent;

    public bool IsFull => Volatile.Read(ref _held) >= _maxHeld * 2 || Volatile.Read(ref _sent) >= _maxSent * 2;

    /// <summary>A job with much state fires much at once, and needs larger commits to keep up. One with little stays small.</summary>
    public void ScaleTo(long stateBytes) => _maxHeld = Math.Clamp(stateBytes / 2, _least, _least * 8);

    /// <summary>Sizes the next commit by the last one's speed. One that failed sent nothing.</summary>
    public void PaceBy(long sentBytes, long milliseconds) => _maxSent = Math.Max(sentBytes * SendMilliseconds / Math.Max(milliseconds, 1), _least);

    /// <param name="held">Bytes of memory.</param>
    /// <param name="sent">The bytes of the records that it holds.</param>
    public void Spend(long held, long sent)
    {
        Interlocked.Add(ref _held, held);
        Interlocked.Add(ref _sent, sent);
    }

    public void Reset() => _held = _sent = 0;
}
