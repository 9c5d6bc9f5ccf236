using Tidemark.Kafka.Runtime;
using Tidemark.Kafka.Tasks;

namespace Tidemark.Kafka.Commits;

/// <summary>Takes the tasks' work for a commit, and sends every task back to the last one when a commit is given up.</summary>
internal sealed class Checkpoints(WorkerContext context, Assignment assignment, LanePool lanes, Committer committer, CommitPolicy policy)
{
    /// <summary>The uptime at which the next commit is due and can begin, as things stand.</summary>
    public long DueAt => MayCommit ? policy.DueAt : long.MaxValue;

    private bool MayCommit => committer is { IsConnected: true, IsBusy: false, HasFailed: false };

    public void Begin(long now)
    {
        policy.OnCommit(now);
        committer.Begin(new Commit(context, assignment.Tasks, lanes));
    }

    /// <summary>Returns whether everything was committed. If not, the tasks start over.</summary>
    public bool CommitNow(TimeSpan patience)
    {
        committer.Finish(patience);
        if (assignment.Tasks.Exists(task => task.HasChanges) && MayCommit)
        {
            Begin(context.Now.Uptime);
            committer.Finish(patience);
        }

        return !RecoverIfFailed();
    }

    /// <summary>For tasks that may have a new owner: lets a commit under way end, and drops all that came after it.</summary>
    public void Abandon(TimeSpan patience)
    {
        committer.Finish(patience, mayRetry: false);
        StartOver();
    }

    public bool RecoverIfFailed()
    {
        bool failed = committer.HasFailed;
        if (failed)
        {
            StartOver();
        }

        return failed;
    }

    private void StartOver()
    {
        committer.HasFailed = false;
        lanes.Discard();
        context.Budget.Reset();
        Array.ForEach([.. assignment.Slots], slot => assignment.Restart(slot.Id));
    }
}
