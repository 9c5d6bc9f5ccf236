using Tidemark.Jobs;
using Tidemark.Time;

namespace Tidemark.Watermarks;

/// <summary>
/// The time that a stage's sources have reached: the lowest watermark of their partitions, idle ones left out, or the
/// highest if all are idle. It is taken afresh each time and remembers nothing, so it can go back; a frontier cannot.
/// </summary>
internal sealed class StageClock
{
    private readonly PartitionWatermark[] _own, _united;
    private readonly bool _byClock, _advanceWhenIdle;
    private long _secondLowest;

    public StageClock(StagePlan stage, Func<SourcePlan, IEnumerable<PartitionWatermark>> partitionsOf)
    {
        _own = [.. stage.Origins.SelectMany(partitionsOf)];
        _united = [.. stage.Downstream.SelectMany(later => later.Origins).Except(stage.Origins).SelectMany(partitionsOf)];
        _byClock = stage.Model.Window.ByProcessingTime;
        _advanceWhenIdle = stage.Origins.Any(source => source.Model.AdvanceWhenIdle);
    }

    public long Watermark { get; private set; } = EventTime.Start;

    /// <summary>The partition with the lowest watermark; null when all are idle.</summary>
    public PartitionWatermark? Holder { get; private set; }

    /// <summary>Whether event time is moving on at the clock's pace.</summary>
    public bool IsCoasting => Holder is null && _advanceWhenIdle && !_byClock;

    /// <summary>Whether all of the stage's own partitions are idle now, not as last read.</summary>
    public bool AllIdle => Array.TrueForAll(_own, static partition => partition.IsIdle);

    public void Read(long now)
    {
        long highest = Scan(_own);
        if (_byClock)
        {
            Watermark = highest == EventTime.End && Holder?.Watermark is null or EventTime.End ? EventTime.End : now - 1;
        }
        else if (Holder is null)
        {
            // An idle branch keeps up with those that it is later united with. Else it would hold them back for ever,
            // or, if left out there, owe results that are late on arrival.
            Scan(_united);
            Watermark = Math.Max(highest, Holder?.Watermark ?? EventTime.Start);
        }
        else
        {
            Watermark = Holder.Watermark;
        }
    }

    /// <summary>Where a watermark goes from <paramref name="current"/>, when <paramref name="elapsed"/> has passed with all idle.</summary>
    public long Next(long current, long elapsed) => Math.Max(Coast(current, elapsed), Watermark);

    /// <summary>The part of that which is due to the clock alone.</summary>
    public long Coast(long current, long elapsed) => IsCoasting && EventTime.IsFinite(current) ? current + elapsed : current;

    /// <summary>The lowest watermark of the other partitions, as last read: how far this one may move the stage on its own.</summary>
    public long LimitFor(PartitionWatermark partition) => _byClock || Holder is null ? EventTime.Start : Holder == partition ? _secondLowest : Watermark;

    private long Scan(PartitionWatermark[] partitions)
    {
        long highest = EventTime.Start;
        PartitionWatermark? holder = null;
        _secondLowest = EventTime.End;
        foreach (PartitionWatermark partition in partitions)
        {
            highest = Math.Max(highest, partition.Watermark);
            if (!partition.IsIdle)
            {
                _secondLowest = Math.Min(_secondLowest, holder is null ? EventTime.End : Math.Max(holder.Watermark, partition.Watermark));
                holder = holder is null || partition.Watermark < holder.Watermark ? partition : holder;
            }
        }

        if (Holder != holder)
        {
            Holder = holder;
        }

        return highest;
    }
}
