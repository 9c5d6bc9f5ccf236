using Tidemark.Kafka.Cluster;
using Tidemark.Kafka.Commits;
using Tidemark.Kafka.Progress;
using Tidemark.Kafka.Setup;
using Tidemark.Kafka.Tasks;

namespace Tidemark.Kafka.Runtime;

/// <summary>Takes tasks on and hands them over as the group says. It runs inside a poll, and calls <paramref name="changed"/> each time.</summary>
internal sealed class Rebalancer(WorkerContext context, Assignment assignment, LanePool lanes, Checkpoints checkpoints, Reporter reporter, Action changed) : IGroupListener
{
    private static readonly TimeSpan HandOverPatience = TimeSpan.FromSeconds(10);

    public bool HasJoined { get; private set; }

    public IRecordSink? SinkFor(TaskId task) => assignment.Find(task) is { IsReading: true } slot ? slot : null;

    public void OnAssigned(IReadOnlyList<TaskId> tasks) => Rebalance(RebalanceKind.Assigned, tasks.Count, () =>
    {
        HasJoined = true;
        reporter.Receive(context.Now.Uptime);
        foreach (TaskId id in tasks)
        {
            reporter.Claim(id);
            assignment.Add(id);
        }
    });

    public void OnRevoked(IReadOnlyList<TaskId> tasks) => Rebalance(RebalanceKind.Revoked, tasks.Count, () =>
    {
        // Events of several tasks are combined before the shuffle, so all are committed, or all start over.
        checkpoints.CommitNow(HandOverPatience);
        Drop(tasks);
    });

    public void OnLost() => Rebalance(RebalanceKind.Lost, assignment.Slots.Count, () =>
    {
        checkpoints.Abandon(HandOverPatience);
        DropAll();
    });

    public void DropAll() => Drop([.. assignment.Slots.Select(slot => slot.Id)]);

    private void Drop(IReadOnlyList<TaskId> tasks)
    {
        foreach (TaskId id in tasks)
        {
            assignment.Remove(id);
            reporter.Release(id);
        }
    }

    private void Rebalance(RebalanceKind kind, int tasks, Action change)
    {
        long started = context.Time.GetTimestamp();
        lanes.Join();
        assignment.CheckPartitioning();
        change();
        assignment.Slots.ForEach(slot => slot.DoubtFetch());
        changed();
        if (tasks > 0)
        {
            context.Logger.Rebalanced(kind == RebalanceKind.Assigned ? "gained" : kind == RebalanceKind.Revoked ? "handed over" : "lost", tasks, assignment.Slots.Count);
            context.Observer?.OnRebalanced(kind, tasks, context.Time.GetElapsedTime(started));
        }
    }
}
