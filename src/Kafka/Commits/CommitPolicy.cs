using Tidemark.Kafka.Progress;
using Tidemark.Kafka.Runtime;
using Tidemark.Kafka.Shuffle;
using Tidemark.Kafka.Tasks;

namespace Tidemark.Kafka.Commits;

/// <summary>When to commit: at once when a window has fired or a later stage can fire, at the interval otherwise, and never for nothing.</summary>
internal sealed class CommitPolicy(WorkerContext context, Assignment assignment, ProgressBoard board)
{
    // Lets the last transaction's markers land, and keeps a stream of late panes from committing back to back.
    private const long MinGap = 20;

    // Where time moves by the clock, it moves for ever: storing that alone can wait.
    private const long ClockOnlyInterval = 60_000;

    private long _lastAt = long.MinValue / 2;

    /// <summary>Whether any watermark of the job moves though no record comes.</summary>
    public bool FollowsClock { get; } = context.Layout.Plan.FollowsClock || context.Job.Sources.Any(source => source.AdvanceWhenIdle);

    /// <summary>The uptime at which the next commit is due, as things stand.</summary>
    public long DueAt
    {
        get
        {
            long wait = long.MaxValue / 2;
            foreach (WorkTask task in assignment.Tasks)
            {
                wait = Math.Min(wait, WaitFor(task));
            }

            return wait == long.MaxValue / 2 ? long.MaxValue : _lastAt + wait;
        }
    }

    public void OnCommit(long now) => _lastAt = now;

    private long WaitFor(WorkTask task)
    {
        long interval = context.Job.CommitInterval;
        if (!task.HasChanges)
        {
            return long.MaxValue / 2;
        }

        return context.Budget.IsSpent ? 0
            : task.HasResults || HasPressingNews(task) ? Math.Min(MinGap, interval)
            : task.HasData || !FollowsClock ? interval
            : Math.Max(ClockOnlyInterval, interval);
    }

    private bool HasPressingNews(WorkTask task)
    {
        foreach (ShuffleSender sender in task.Senders)
        {
            if (sender.HasNews && (!FollowsClock || ReleasesAWindow(sender)))
            {
                return true;
            }
        }

        return false;
    }

    // A window that waits on a processing-time stage further on is released by that stage's own senders.
    private bool ReleasesAWindow(ShuffleSender sender) => sender.Stage.Downstream.Prepend(sender.Stage)
        .Any(stage => board.SharesOf(stage).Any(share => share.NextDue <= sender.Frontier.Watermark));
}
