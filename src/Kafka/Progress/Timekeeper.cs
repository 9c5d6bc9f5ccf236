using Tidemark.Jobs;
using Tidemark.Kafka.Runtime;
using Tidemark.Kafka.Setup;
using Tidemark.Kafka.Tasks;
using Tidemark.Time;
using Tidemark.Watermarks;
using Tidemark.Windows;

namespace Tidemark.Kafka.Progress;

/// <summary>
/// Moves each source task's time to the job's. A task passes its own partition's watermark only while it is idle, and
/// then only to where the job stood before a broker showed that it had no backlog. So no stall, rebalance or stale
/// report makes an event late that is on time by its own partition.
/// </summary>
internal sealed class Timekeeper(Assignment assignment, ProgressBoard board, Prober prober)
{
    private ProbeBasis? _lastProven;

    private IEnumerable<SourceTask> SourceTasks => assignment.Tasks.OfType<SourceTask>();

    /// <summary>The periodic timer.</summary>
    public void Tick(Moment now)
    {
        foreach (WorkTask task in assignment.Tasks)
        {
            (task as SourceTask)?.Time.Tick(now.Wall);
            Array.ForEach(task.Stages, stage => stage.Windows.OnClock(now.Wall));
            task.Poke();
        }
    }

    /// <summary>Reads the job's time afresh, and aims the tasks at it. <paramref name="proven"/> is a probe that has just been answered.</summary>
    public void Steer(Moment now, ProbeBasis? proven)
    {
        Refresh(now);
        foreach (SourceTask task in SourceTasks)
        {
            if (!task.HasJoined && IsAwaited(task))
            {
                task.Join(stage => board.SharesOf(stage).Select(share => share.Frontier).Aggregate(Frontier.Max));
            }

            TaskProgress progress = board[task.Id];
            Array.ForEach(task.Edges, edge => Aim(task, progress, edge, proven));
        }

        _lastProven = proven ?? _lastProven;
    }

    /// <summary>Enters this worker's tasks on the board.</summary>
    public void Refresh(Moment now)
    {
        foreach (TaskSlot slot in assignment.Slots)
        {
            TaskProgress progress = board[slot.Id];
            progress.Activity = ActivityOf(slot, now.Uptime);
            if (slot.Task is { } task)
            {
                Copy(task, progress);
                progress.Lag = Math.Max((slot.Proof?.End ?? 0) - task.Position, 0);
            }
        }

        board.ReadClocks(now);
    }

    private static void Copy(WorkTask task, TaskProgress progress)
    {
        for (int i = 0; i < task.Stages.Length; i++)
        {
            WindowOperator windows = task.Stages[i].Windows;
            progress.Stages[i] = new(windows.Frontier, windows.OutputWatermark, windows.NextDue, windows.Table.Entries.Count, task.Stages[i].Bytes);
        }

        if (task is SourceTask source)
        {
            (progress.Watermark, progress.Highest, progress.LastRecordAt) = (source.Time.Watermark, source.Time.Highest, source.LastRecordAt);
        }
        else
        {
            progress.Senders = ((StageTask)task).CommittedSenders;
        }
    }

    private static Activity ActivityOf(TaskSlot slot, long now)
    {
        var source = slot.Task as SourceTask;
        if (slot.Task is not { } task || source?.HasJoined == false || slot.Proof is not { } proof)
        {
            return Activity.Restoring;
        }

        if (now - proof.AskedAt > Prober.ProofLife)
        {
            return Activity.CutOff;
        }

        if (proof.End > task.Position || !task.Inbox.IsEmpty)
        {
            return source?.Obstacle is not null ? Activity.WaitingToDecode
                : source?.IsHeldBack == true ? Activity.HeldForDrift
                : proof.IsBlocked && slot.IsAtEnd && task.Inbox.IsEmpty ? Activity.OpenTransaction
                : Activity.Backlog;
        }

        return proof.AskedAt - source?.LastRecordAt >= source?.Source.Model.IdleTimeout ? Activity.Idle
            : task.Position == 0 ? Activity.NeverWritten
            : Activity.CaughtUp;
    }

    private void Aim(SourceTask task, TaskProgress progress, Edge edge, ProbeBasis? proven)
    {
        StagePlan stage = edge.Inlet.Stage;
        StageClock clock = board.Clocks[stage.Index];
        long before = edge.Target;
        edge.Limit = clock.LimitFor(progress);
        edge.Target = stage.Model.Window.ByProcessingTime ? clock.Watermark : Math.Min(clock.Watermark, task.Time.Watermark);
        if (progress.IsIdle && proven is not null && assignment.Find(task.Id)!.Proof?.AskedAt == proven.AskedAt)
        {
            edge.Target = proven.Watermarks[stage.Index];

            // Time coasts only between two probes that found all idle, and not across an outage.
            if (proven.Coasting[stage.Index] && _lastProven is { } last && !stage.Origins.Any(source => source.Model.Watermark.FollowsClock))
            {
                edge.Target = clock.Coast(before, Math.Min(proven.AskedAt - last.AskedAt, Prober.ProofLife));
            }
        }

        prober.IsWanted |= progress.IsIdle && edge.Target < clock.Watermark;
        if (edge.Target != before)
        {
            task.Poke();
        }
    }

    private bool IsAwaited(SourceTask task) => task.Source.Readers.All(stage =>
        board.TasksOf(stage).All(receiver => receiver.Senders.ElementAtOrDefault(Array.IndexOf(JobLayout.OrderedInputs(stage), task.Source)) > task.Id.Partition));
}
