using Tidemark.Jobs;
using Tidemark.Kafka.Cluster;
using Tidemark.Kafka.Progress;
using Tidemark.Kafka.Setup;
using Tidemark.Kafka.Tasks;
using Tidemark.Time;

namespace Tidemark.Kafka.Runtime;

/// <summary>The checks and chores of each tick: the memory limit, offsets that are gone, decoders that wait, and trimming the shuffle topics.</summary>
internal sealed class Housekeeper(WorkerContext context, Assignment assignment, ProgressBoard board)
{
    private const long TrimInterval = 5000;

    private readonly long _maxStateBytes = context.Job.MaxStateSize ?? context.Tuning.DefaultMaxStateBytes;
    private readonly Dictionary<TaskId, long> _trimmedTo = [];
    private readonly LogThrottle _throttle = new(context.Time);
    private Task? _trimming;
    private Task<TaskSlot>? _diagnosing;
    private long _trimAt;

    /// <summary>Returns whether every task must be restored.</summary>
    public bool Step(long now)
    {
        CheckMemory();
        Trim(now);
        if (assignment.Tasks.OfType<SourceTask>().FirstOrDefault(task => task.Obstacle is not null) is { Obstacle: { } obstacle } waiting && _throttle.Allows(obstacle))
        {
            context.Logger.Waiting($"what the next record of {waiting.Id} needs ({obstacle})");
        }

        return CheckOffsets();
    }

    private void CheckMemory()
    {
        long total = assignment.Tasks.Sum(task => task.Stages.Sum(stage => stage.Bytes));
        context.Budget.ScaleTo(total);
        if (total <= _maxStateBytes)
        {
            return;
        }

        (StagePlan largest, long bytes) = assignment.Tasks.SelectMany(task => task.Stages)
            .GroupBy(stage => stage.Plan, (plan, shares) => (plan, shares.Sum(share => share.Bytes))).MaxBy(stage => stage.Item2);
        string holder = board.Clocks[largest.Index].Holder is not TaskProgress slowest ? "standing still, since every partition is idle"
            : EventTime.IsFinite(slowest.Watermark) ? $"held at {IsoTime.Format(slowest.Watermark)} by {slowest.Id}"
            : $"held by {slowest.Id}, which has no watermark yet";
        throw JobFailures.StateTooLarge(largest, bytes, total, _maxStateBytes, holder);
    }

    private bool CheckOffsets()
    {
        if (_diagnosing is { IsCompleted: true } done)
        {
            // The verdict stands until the slot has been replaced.
            if (done.Setback() is null && assignment.Slots.Contains(done.Result))
            {
                return true;
            }

            _diagnosing = null;
        }

        if (_diagnosing is not null || assignment.Slots.Find(slot => slot.IsOutOfRange) is not { Task: { } task } gone)
        {
            return false;
        }

        // A job that has only just chosen the earliest record has missed nothing if that expires.
        if (task.CommittedPosition is null)
        {
            return true;
        }

        long wanted = gone.Received;
        _diagnosing = context.Background.Start(() => Diagnose(gone, wanted));
        return false;
    }

    // A worker that was frozen or cut off may want records that a later owner has read and deleted. It has only to restore.
    private TaskSlot Diagnose(TaskSlot slot, long wanted)
    {
        long start = context.Cluster.ReadStartOffsets([slot.Id])[slot.Id];
        bool overtaken = start > wanted && context.Cluster.ReadCommittedOffsets([slot.Id], CancellationToken.None).GetValueOrDefault(slot.Id) >= start;

        // If the offset is there, the refusal was of some other one that the client asked for.
        return overtaken || (start <= wanted && wanted <= context.Cluster.ReadEndOffsets([slot.Id])[slot.Id]) ? slot : throw JobFailures.OffsetGone(slot.Id, wanted, start, context.Job.Name);
    }

    private void Trim(long now)
    {
        if (now < _trimAt || _trimming is { IsCompleted: false })
        {
            return;
        }

        if (_trimming?.Setback() is { } setback)
        {
            _trimmedTo.Clear();
            if (_throttle.Allows(setback))
            {
                context.Logger.TrimFailed(setback);
            }
        }

        var offsets = assignment.Tasks.OfType<StageTask>()
            .Where(task => task.CommittedPosition > _trimmedTo.GetValueOrDefault(task.Id))
            .ToDictionary(task => task.Id, task => _trimmedTo[task.Id] = task.CommittedPosition!.Value);
        _trimAt = now + TrimInterval;
        _trimming = offsets.Count == 0 ? null : context.Background.Start(() =>
        {
            context.Cluster.Trim(offsets);
            return true;
        });
    }
}
