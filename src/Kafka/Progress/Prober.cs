using Tidemark.Jobs;
using Tidemark.Kafka.Cluster;
using Tidemark.Kafka.Runtime;
using Tidemark.Kafka.Setup;
using Tidemark.Kafka.Tasks;

namespace Tidemark.Kafka.Progress;

/// <summary>The stages' clocks as they stood when a probe was sent.</summary>
internal sealed record ProbeBasis(long AskedAt, long[] Watermarks, bool[] Coasting);

/// <summary>Asks the brokers where this worker's partitions end, and how many there are. Only such an answer shows that there is no backlog.</summary>
internal sealed class Prober(WorkerContext context, Assignment assignment, ProgressBoard board)
{
    /// <summary>After this long with no newer answer, the worker counts as cut off.</summary>
    public const long ProofLife = 3000;

    private const long MinGap = 10, CountInterval = 2000;

    private readonly long _interval = Math.Clamp(context.Job.Sources.Min(source => source.IdleTimeout / 2) ?? long.MaxValue, 100, 1000);
    private readonly InputTopic[] _sources = [.. context.Layout.Inputs.Where(topic => topic.Node is SourcePlan)];
    private readonly LogThrottle _throttle = new(context.Time);
    private Task<(IReadOnlyDictionary<TaskId, long> Ends, int[] Counts)>? _probe;
    private (TaskSlot Slot, long StoodAt)[] _asked = [];
    private ProbeBasis _basis = new(long.MinValue / 2, [], []);
    private long _countedAt = long.MinValue / 2;

    /// <summary>Asks for a probe before its time.</summary>
    public bool IsWanted { get; set; }

    public long NextStepAt => _probe is not null || assignment.Tasks.Count == 0 ? long.MaxValue : _basis.AskedAt + (IsWanted ? MinGap : _interval);

    /// <summary>Enters an answer in the slots, if one has come, and returns what it was asked on.</summary>
    public ProbeBasis? Collect()
    {
        if (_probe is not { IsCompleted: true } done)
        {
            return null;
        }

        _probe = null;
        if (done.Setback() is { } setback)
        {
            if (_throttle.Allows(setback))
            {
                context.Logger.Waiting($"the brokers ({setback})");
            }

            return null;
        }

        foreach ((TaskSlot slot, long stoodAt) in _asked)
        {
            long end = done.Result.Ends[slot.Id];
            slot.Proof = new(end, _basis.AskedAt, IsBlocked: slot.IsAtEnd && slot.Received == stoodAt && slot.Proof?.End > stoodAt);
        }

        foreach ((InputTopic topic, int count) in _sources.Zip(done.Result.Counts))
        {
            board.Grow(topic, count);
        }

        return _basis;
    }

    public void Ask(long now)
    {
        if (now < NextStepAt)
        {
            return;
        }

        IsWanted = false;
        _basis = new(now, [.. board.Clocks.Select(clock => clock.Watermark)], [.. board.Clocks.Select(clock => clock.IsCoasting)]);
        _asked = [.. assignment.Slots.Where(slot => slot.Task is not null).Select(slot => (slot, slot.Received))];
        TaskId[] ids = [.. _asked.Select(asked => asked.Slot.Id)];
        InputTopic[] counted = now - _countedAt >= CountInterval ? _sources : [];
        _countedAt = counted.Length > 0 ? now : _countedAt;
        _probe = context.Background.Start(() => (context.Cluster.ReadEndOffsets(ids), counted.Select(context.Cluster.CountPartitions).ToArray()));
    }
}
