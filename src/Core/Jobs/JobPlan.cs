using Tidemark.Expressions;

namespace Tidemark.Jobs;

/// <summary>What follows from a job: its graph, which stages shuffle, and the names of its own topics.</summary>
internal sealed class JobPlan
{
    public JobPlan(JobModel job)
    {
        Job = job;
        Sources = [.. job.Sources.Select((source, index) => new SourcePlan(this, source, index))];
        var nodes = Sources.ToDictionary(source => source.Name, PlanNode (source) => source);
        var stages = new List<StagePlan>();
        foreach (StageModel model in job.Stages)
        {
            var stage = new StagePlan(this, model, stages.Count, [.. model.Inputs.Select(input => nodes[input.From]).Distinct()]);
            stages.Add(stage);
            nodes.Add(stage.Name, stage);
        }

        Stages = stages;
    }

    public JobModel Job { get; }

    public IReadOnlyList<SourcePlan> Sources { get; }

    public IReadOnlyList<StagePlan> Stages { get; }

    /// <summary>Whether a watermark moves with the clock even while no partition is idle.</summary>
    public bool FollowsClock => Job.Sources.Any(source => source.Watermark.FollowsClock) || ByProcessingTime;

    public bool ByProcessingTime => Job.Stages.Any(stage => stage.Window.ByProcessingTime);

    public string InvalidTopic => Job.InvalidOutput ?? OwnTopic("invalid");

    /// <summary>Holds what the job was when it first ran.</summary>
    public string ManifestTopic => OwnTopic("job");

    /// <summary>Where workers tell each other how far they are.</summary>
    public string ProgressTopic => OwnTopic("progress");

    /// <summary>The job's name and the parts, joined by dots, with <c>-</c> for what a topic's name may not hold.</summary>
    public string OwnTopic(params string[] parts) =>
        string.Concat(string.Join('.', [Job.Name, .. parts]).Select(c => char.IsAsciiLetterOrDigit(c) || c is '.' or '_' ? c : '-'));
}

/// <summary>A source or a stage.</summary>
internal abstract class PlanNode(JobPlan plan, string name, int index)
{
    public JobPlan Plan => plan;

    public string Name => name;

    /// <summary>Its place among the sources, or among the stages.</summary>
    public int Index => index;

    /// <summary>The stages that read it.</summary>
    public IReadOnlyList<StagePlan> Readers => field ??= [.. plan.Stages.Where(stage => stage.Inputs.Contains(this))];

    /// <summary>The stages that read it, directly or through others.</summary>
    public IReadOnlyList<StagePlan> Downstream => field ??= [.. Readers.SelectMany(stage => stage.Downstream.Prepend(stage)).Distinct()];

    /// <summary>The sources that its events come from, directly or through other stages.</summary>
    public abstract IReadOnlyList<SourcePlan> Origins { get; }

    /// <summary>The state of the tasks that read this source, or this stage's shuffle topic.</summary>
    public string StateTopic => plan.OwnTopic(name, "state");
}

internal sealed class SourcePlan(JobPlan plan, SourceModel model, int index) : PlanNode(plan, model.Name, index)
{
    public SourceModel Model => model;

    public override IReadOnlyList<SourcePlan> Origins => field ??= [this];
}

internal sealed class StagePlan(JobPlan plan, StageModel model, int index, IReadOnlyList<PlanNode> inputs) : PlanNode(plan, model.Name, index)
{
    public StageModel Model => model;

    /// <summary>What it reads, each once.</summary>
    public IReadOnlyList<PlanNode> Inputs => inputs;

    public override IReadOnlyList<SourcePlan> Origins => field ??= [.. inputs.SelectMany(input => input.Origins).Distinct()];

    /// <summary>False when each key's events are all in one partition of one source, whose task then holds the windows.</summary>
    public bool IsShuffled { get; } = !model.KeyPartitionsSource && (inputs is not [SourcePlan { Model.PartitionedBy: { Count: > 0 } fields }]
        || !fields.All(path => Enumerable.Range(0, model.KeyNames.Count)
            .Any(key => model.Inputs.All(input => input.Keys[key] is FieldExpr named && named.Path.Equals(path)))));

    public string ShuffleTopic => Plan.OwnTopic(Name, "shuffle");

    /// <summary>Null when late events are only counted, or there can be none.</summary>
    public string? LateTopic => model.DropLate || model.Window.ByProcessingTime || !inputs.OfType<SourcePlan>().Any()
        ? null
        : model.LateOutput ?? Plan.OwnTopic(Name, "late");
}
