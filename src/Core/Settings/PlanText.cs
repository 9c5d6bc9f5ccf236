using System.Text;
using Tidemark.Expressions;
using Tidemark.Jobs;
using Tidemark.Time;

namespace Tidemark.Settings;

/// <summary>A job's plan in words, as <c>check</c> prints it and the worker logs it.</summary>
internal static class PlanText
{
    public static string Describe(JobPlan plan)
    {
        JobModel job = plan.Job;
        var text = new StringBuilder();
        Block(text, $"Job {job.Name}", [
            ("timer", $"watermarks move every {DurationText.Format(job.WatermarkInterval)}"),
            ("commits", $"at least every {DurationText.Format(job.CommitInterval)}"),
            ("lateness", job.Deterministic ? "deterministic: each event is judged by its own partition's watermark" : null)]);
        foreach (SourcePlan source in plan.Sources)
        {
            Block(text, $"Source {source.Name}", SourceLines(source.Model));
        }

        foreach (StagePlan stage in plan.Stages)
        {
            Block(text, $"Stage {stage.Name}", StageLines(stage));
        }

        Block(text, "Topics", [.. JobTopics.Of(plan).Select(topic => (topic.Name ?? "(not set)", (string?)(topic.Name is null ? $"{topic.Purpose}: run needs {topic.Place}" : topic.Purpose)))]);
        string[] notes = [.. job.Notes, .. TopicChecks.SharedSource(plan) is { } shared ? [$"run refuses this job. {shared}"] : Array.Empty<string>()];
        if (notes.Length > 0)
        {
            Block(text, "Notes", [.. notes.Select(note => ("-", (string?)note))]);
        }

        return text.ToString().TrimEnd();
    }

    private static (string, string?)[] SourceLines(SourceModel source) =>
    [
        ("reads", $"{source.Format.Name} from {(source.Topic is null ? "a replayed file" : $"topic {source.Topic}")}" + source.StartFrom switch
        {
            { Offsets: not null } => ", starting at the given offsets",
            { Group: { } group } start => $", starting at the offsets of group {group}, or else at its {(start.Latest ? "end" : "beginning")}",
            { Latest: true } => ", starting at its end",
            { Time: { } time } => $", starting at {DateTimeOffset.FromUnixTimeMilliseconds(time):u}",
            _ => "",
        }),
        ("time", source.Time.Field + (source.Time.MaxFuture is { } ahead && !source.Time.IsIngestionTime ? $", at most {DurationText.Format(ahead)} in the future" : "")),
        ("watermark", source.Watermark.ToString()),
        ("idle", source.IdleTimeout is { } idle
            ? $"a partition is left out after {DurationText.Format(idle)} with no record" + (source.AdvanceWhenIdle ? "; when all are, time moves on with the clock" : "")
            : "never: every partition holds the watermark, even an empty one"),
    ];

    private static (string, string?)[] StageLines(StagePlan stage)
    {
        StageModel model = stage.Model;
        IReadOnlyList<Expr?> arguments = model.Inputs[0].Arguments;
        return
        [
            ("from", string.Join(", ", model.Inputs.Select(input => input.Where is null ? input.From : $"{input.From} where {input.Where}"))),
            ("key", model.KeyNames.Count == 0 ? "none: all events share one" : string.Join(", ", model.KeyNames)),
            ("shuffle", Shuffle(stage)),
            ("window", model.Window.ToString()),
            ("computes", string.Join(", ", model.Aggregates.Select((aggregate, i) => $"{aggregate.Name} = {Call(aggregate.Function.Name, arguments[i]?.ToString() ?? "*")}"))),
            ("having", model.Having?.ToString()),
            ("fires", FiringDelay.Describe(stage)),
            ("early", model.EarlyEvery is { } every ? $"changed windows are also emitted every {DurationText.Format(every)}" : null),
            ("late", Late(stage)),
            ("results", string.Join(", ", [
                .. model.Sinks.Where(sink => sink.Topic is not null).Select(sink => $"topic {sink.Topic}"),
                .. stage.Readers.Select(reader => $"stage {reader.Name}")]) is { Length: > 0 } targets ? targets : "printed by replay only"),
        ];
    }

    // A function's name carries what is not its argument: "count distinct", "approx_percentile 0.99".
    private static string Call(string function, string argument) => function.Split(' ', 2) switch
    {
        [string name, "distinct"] => $"{name}(distinct {argument})",
        [string name, string parameter] => $"{name}({argument}, {parameter})",
        _ => $"{function}({argument})",
    };

    private static string Shuffle(StagePlan stage) => stage.Inputs switch
    {
        [SourcePlan source] when stage.Model.KeyPartitionsSource => $"none, since {source.Name} is partitioned by the key",
        [SourcePlan source] when !stage.IsShuffled => $"none, since {source.Name} is partitioned by {string.Join(", ", source.Model.PartitionedBy)}",
        _ => $"through {stage.ShuffleTopic}, since " + stage.Inputs switch
        {
            [SourcePlan { Model.PartitionedBy: [] } source] => $"nothing is known of how {source.Name} is partitioned",
            [SourcePlan source] => $"{source.Name} is partitioned by {string.Join(", ", source.Model.PartitionedBy)}, which the key does not cover",
            [PlanNode earlier] => $"it reads the results of {earlier.Name}",
            _ => "it joins several inputs in a union",
        },
    };

    private static string? Late(StagePlan stage)
    {
        string? fate = stage.LateTopic is { } topic ? $"go to topic {topic}" : stage.Model.DropLate ? "are counted and dropped" : null;
        return fate is null ? null
            : stage.Model.AllowedLateness == 0 ? $"events for a window that has fired {fate}"
            : $"for {DurationText.Format(stage.Model.AllowedLateness)} more, each event fires its window again; later ones {fate}";
    }

    private static void Block(StringBuilder text, string title, (string Label, string? Value)[] lines)
    {
        int width = lines.Max(line => line.Label.Length);
        text.AppendLine(title);
        foreach ((string label, string? value) in lines.Where(line => line.Value is not null))
        {
            text.Append("  ").Append(label.PadRight(width + 2)).AppendLine(value);
        }

        text.AppendLine();
    }
}
