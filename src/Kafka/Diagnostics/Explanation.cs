using System.Globalization;
using Tidemark.Jobs;
using Tidemark.Time;

namespace Tidemark.Kafka.Diagnostics;

/// <summary>A <see cref="Hold"/> in plain words, for the status page and the log.</summary>
/// <param name="Sentence">What the stage waits for.</param>
/// <param name="Advice">What to do about it.</param>
internal sealed record Explanation(string Sentence, string Advice)
{
    private const string Nothing = "Nothing needs doing.";

    public static Explanation Of(JobSnapshot job, StageView stage, Hold hold)
    {
        string subject = stage.NextDue < EventTime.End ? $"The window ending {PlainTime.Of(stage.NextDue + 1, job.Wall)}" : "No window is open; the watermark";
        TaskView task = hold.Shuffle ?? hold.Partition;
        bool coasts = stage.Plan.Origins.Any(source => source.Model.AdvanceWhenIdle) && EventTime.IsFinite(task.Watermark);
        string awaited = hold.Cause switch
        {
            HoldReason.ProcessingTime => "the clock, since it goes by processing time",
            HoldReason.AllIdle when coasts => "the clock, since every partition is idle and event time moves on at its pace",
            HoldReason.AllIdle when !EventTime.IsFinite(task.Watermark) => "a first event, since every partition is idle and none has a watermark",
            HoldReason.AllIdle => $"a later event, since every partition is idle; the furthest is {task.Id}, at {PlainTime.Of(task.Watermark, job.Wall)}",
            _ => $"{task.Id}, {Clause(hold.Cause, task, job.Wall)}",
        };
        string through = hold.Earlier is { } earlier ? $"the earlier stage {earlier.Name}, which waits on " : "";
        return new($"{subject} waits on {through}{awaited}.", hold.Cause == HoldReason.AllIdle && coasts ? Nothing : AdviceFor(hold.Cause, task, stage));
    }

    private static string Clause(HoldReason cause, TaskView task, long now) => cause switch
    {
        HoldReason.OwnerGone => $"whose worker {task.Owner} is gone",
        HoldReason.Unassigned => "which no worker has taken yet",
        HoldReason.CutOff => "whose worker gets no answer from the brokers",
        HoldReason.Restoring => "whose state is being restored",
        HoldReason.WaitingToDecode => "whose next record needs a schema that cannot be fetched yet",
        HoldReason.OpenTransaction => "whose next records are behind a transaction that their writer has left open",
        HoldReason.NoWatermark => "whose source makes no watermarks",
        HoldReason.NeverWritten => $"which has never been written to and {Idleness(task)}",
        HoldReason.Quiet => $"which has had no record for {PlainTime.Span(task.QuietFor)} and {Idleness(task)}",
        HoldReason.Backlog => string.Create(CultureInfo.InvariantCulture, $"which has a backlog of {Math.Max(task.Lag, 1):N0} {(task.Lag > 1 ? "records" : "record")}"),
        HoldReason.HeldForDrift => "which is held back because it has run too far ahead of a slower partition",
        HoldReason.FollowsClock => "whose watermark follows the clock",
        _ when !EventTime.IsFinite(task.Watermark) => "which is being read but has no watermark yet",
        _ => $"which is up to date, with its watermark at {PlainTime.Of(task.Watermark, now)}",
    };

    private static string Idleness(TaskView task) => (task.Source!.Model.IdleTimeout - task.QuietFor) switch
    {
        null => "never goes idle",
        < EventTime.Second => "is about to go idle",
        long left => $"goes idle in {PlainTime.Span(left)}",
    };

    private static string AdviceFor(HoldReason cause, TaskView task, StageView stage) => cause switch
    {
        HoldReason.OwnerGone or HoldReason.Unassigned => "The consumer group gives it to a live worker by itself. If this lasts, see the workers' logs.",
        HoldReason.CutOff => "Check the brokers, and the network to them.",
        HoldReason.Restoring => "Large state takes longer. If this lasts, see that worker's log.",
        HoldReason.WaitingToDecode => "Check the Schema Registry; the worker's log has the cause.",
        HoldReason.OpenTransaction => "Have that producer commit or abort, or wait for its transaction.timeout.ms.",
        HoldReason.NoWatermark => "Give the source a Watermark.Strategy, or set Window.Clock to Processing.",
        HoldReason.NeverWritten or HoldReason.Quiet => task.Source! switch
        {
            { Plan.Job.Deterministic: true } => "Write to it: a deterministic job leaves no partition out.",
            { Model.IdleTimeout: null } => "Write to it, or set Watermark.IdleTimeout so that it is left out.",
            _ => "Wait, write to it, or lower Watermark.IdleTimeout.",
        },
        HoldReason.Backlog => "The job is catching up. If the backlog grows, add workers.",
        HoldReason.HeldForDrift => "It goes on when the slowest partition catches up, or with a higher Watermark.MaxDrift.",
        HoldReason.AllIdle => "Send a later event, or set Watermark.AdvanceWhenIdle to fire the last windows.",
        HoldReason.Flowing when stage.IsStuck => "Its records do not move the watermark: check for invalid records, the time field and the watermark strategy.",
        _ => Nothing,
    };
}
