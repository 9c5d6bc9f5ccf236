using Tidemark.Time;

namespace Tidemark.Kafka.Tasks;

/// <summary>
/// Holds a partition back that is past a ceiling in event time. With no allowance it stops at the ceiling. With one, it
/// takes what was fetched, and has its fetch paused once it has done that much work past the ceiling: work bounds the
/// state that running ahead costs, whatever the job's scale of time. Some such limit is needed even where partitions are
/// alike, since librdkafka with a full queue fetches its first few partitions to their ends before the others.
/// </summary>
internal sealed class DriftGate(int allowance)
{
    /// <summary>A record is one unit of work, and one that opens a window for its key is this many more.</summary>
    public const int EntryWork = 32;

    // The highest time and the work of each run that ended above the ceiling.
    private readonly Queue<(long Highest, long Work)> _ahead = new();
    private long _ceiling = EventTime.End, _work, _unqueued;

    /// <summary>Whether the partition's fetch should rest.</summary>
    public bool IsAhead { get; private set; }

    public bool Admits(long highest) => highest <= _ceiling || allowance > 0;

    public void SetCeiling(long ceiling)
    {
        _ceiling = ceiling;
        while (_ahead.TryPeek(out (long Highest, long Work) run) && run.Highest <= ceiling)
        {
            _work -= _ahead.Dequeue().Work;
        }

        // A pause throws away what was prefetched, so the gap between stopping and going on is wide.
        IsAhead = allowance > 0 && _work >= (IsAhead ? Math.Max(allowance / 4, 1) : allowance);
    }

    public void Note(long highest, long work)
    {
        _unqueued = allowance > 0 && highest > _ceiling ? _unqueued + work : 0;
        if (_unqueued > allowance / 64)
        {
            _ahead.Enqueue((highest, _unqueued));
            (_work, _unqueued) = (_work + _unqueued, 0);
        }
    }
}
