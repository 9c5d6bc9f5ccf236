namespace Tidemark.Kafka.Tasks;

internal enum FetchRemedy
{
    None,
    Seek,
    Rejoin,
}

/// <summary>
/// Notices a partition that has a backlog and brings nothing. Around a rebalance librdkafka is known to drop, very rarely,
/// its own order to resume a fetch, and then no seek helps: the partition must be taken away and given again.
/// </summary>
internal sealed class FetchWatch
{
    private const long Patience = 3000;
    private const int MaxSeeks = 3;

    private (long Offset, long Since)? _stall;
    private int _unansweredSeeks;

    /// <summary>The fetch has told of an end, as it does at an open transaction, and so is alive.</summary>
    public void OnAnswer() => _unansweredSeeks = 0;

    /// <param name="waitsAt">The offset from which records are wanted and known to exist; null if none are.</param>
    /// <param name="now">Uptime.</param>
    /// <param name="idleAt">When the worker last had nothing to do. While it is busy, a partition may only be waiting for its turn.</param>
    public FetchRemedy Judge(long? waitsAt, long now, long idleAt)
    {
        if (waitsAt is not { } offset || _stall?.Offset != offset)
        {
            (_stall, _unansweredSeeks) = (waitsAt is null ? null : (waitsAt.Value, now), 0);
            return FetchRemedy.None;
        }

        if (now - _stall.Value.Since < Patience)
        {
            return FetchRemedy.None;
        }

        _unansweredSeeks = idleAt > _stall.Value.Since ? _unansweredSeeks + 1 : 0;
        _stall = (offset, now);
        return _unansweredSeeks > MaxSeeks ? FetchRemedy.Rejoin : FetchRemedy.Seek;
    }
}
