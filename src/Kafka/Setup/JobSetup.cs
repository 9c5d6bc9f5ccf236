using System.Globalization;
using Confluent.Kafka;
using Confluent.Kafka.Admin;
using Tidemark.Jobs;
using Tidemark.Kafka.Clients;
using Tidemark.Kafka.Cluster;
using Tidemark.Kafka.Runtime;

namespace Tidemark.Kafka.Setup;

/// <summary>A job whose topics are all there.</summary>
/// <param name="Layout">Its topics.</param>
/// <param name="SizeLimits">The <c>max.message.bytes</c> of the topics that it writes, where known.</param>
/// <param name="ProgressEnd">Where the progress topic ended.</param>
internal sealed record PreparedJob(JobLayout Layout, IReadOnlyDictionary<string, int> SizeLimits, long ProgressEnd);

/// <summary>Makes a cluster ready for a job. Each step may be repeated, and done by several workers at once.</summary>
internal sealed class JobSetup(JobPlan plan, KafkaClients clients, WorkerHealth health, TimeProvider time)
{
    // Each sender tells each partition its watermark, so more than this costs more than it spreads.
    private const int MaxDefaultShufflePartitions = 12;

    private readonly Dictionary<string, int> _partitions = [], _sizeLimits = [];

    /// <summary>Waits, saying so, for as long as a broker or a source topic is absent.</summary>
    public PreparedJob Run(CancellationToken cancel)
    {
        var throttle = new LogThrottle(time);
        while (true)
        {
            string missing;
            try
            {
                if (plan.Sources.Select(source => source.Model.Topic!).FirstOrDefault(topic => Count(topic) is null) is not { } absent)
                {
                    return Prepare(cancel);
                }

                missing = $"the source topic {absent}, which does not exist yet";
            }
            catch (ClusterUnavailableException setback)
            {
                missing = $"the broker at {clients.Settings.BootstrapServers} ({setback.Message})";
            }

            health.Beat(missing);
            if (throttle.Allows(missing))
            {
                clients.Logger.Waiting(missing);
            }

            cancel.WaitHandle.WaitOne(250);
            cancel.ThrowIfCancellationRequested();
        }
    }

    private PreparedJob Prepare(CancellationToken cancel)
    {
        int sourceLimit = plan.Sources.Max(source => SizeLimitIn(clients.Admin.Describe(source.Model.Topic!)) ?? TopicKind.DefaultSizeLimit);
        JobManifest manifest = AgreeOnManifest(TopicKind.Shuffle(sourceLimit), cancel);
        foreach (PlanNode node in JobLayout.NodesWithTasks(plan))
        {
            int first = manifest.Partitions[node.Name];
            int now = node is StagePlan stage ? Ensure(stage.ShuffleTopic, first, TopicKind.Shuffle(sourceLimit), cancel) : _partitions[JobLayout.TopicOf(node)];
            if (now < first || (now > first && (node is StagePlan || node.Readers.Any(reader => !reader.IsShuffled))))
            {
                throw node is SourcePlan ? JobFailures.PartitionsChanged(node, first, now) : JobFailures.OwnTopicChanged(JobLayout.TopicOf(node), first, now);
            }

            // A state topic with too few partitions is grown when a task first needs one.
            Ensure(node.StateTopic, now, TopicKind.State, cancel);
        }

        HashSet<string?> results = [.. plan.Stages.SelectMany(stage => stage.Model.Sinks).Select(sink => sink.Topic)];
        foreach (string topic in JobLayout.UserTopics(plan))
        {
            Ensure(topic, -1, results.Contains(topic) ? TopicKind.Results : TopicKind.SetAside(sourceLimit), cancel);
        }

        Ensure(plan.ProgressTopic, 1, TopicKind.Progress, cancel);
        long progressEnd = clients.Admin.ListOffsets([new(plan.ProgressTopic, 0)], OffsetSpec.Latest()).Values.Single();
        return new(new JobLayout(plan, manifest, topic => _partitions[topic]), _sizeLimits, progressEnd);
    }

    private JobManifest AgreeOnManifest(TopicKind shuffle, CancellationToken cancel)
    {
        Ensure(plan.ManifestTopic, 1, TopicKind.State, cancel);
        var store = new ManifestStore(clients, plan.ManifestTopic);
        int PartitionsOf(PlanNode node) => node is StagePlan stage ? Ensure(stage.ShuffleTopic, ShufflePartitions(stage), shuffle, cancel) : _partitions[JobLayout.TopicOf(node)];
        JobManifest manifest = store.Read(cancel) ?? store.Propose(
            JobManifest.Of(plan, PartitionsOf, plan.Sources.Where(source => source.Model.StartFrom != default).ToDictionary(source => source.Name, StartOffsets)), cancel);
        return manifest.DifferencesFrom(plan) is [_, ..] differences ? throw JobFailures.Changed(plan, differences) : manifest;
    }

    private int ShufflePartitions(StagePlan stage) => stage.Model.KeyNames.Count == 0 ? 1
        : plan.Job.ShufflePartitions ?? Math.Min(stage.Origins.Max(source => _partitions[source.Model.Topic!]), MaxDefaultShufflePartitions);

    // Found once and stored, so that a crash before the first commit does not move the start.
    private long[] StartOffsets(SourcePlan source)
    {
        TopicPartition[] partitions = [.. Enumerable.Range(0, _partitions[source.Model.Topic!]).Select(partition => new TopicPartition(source.Model.Topic, partition))];
        Dictionary<TopicPartition, long> ends = clients.Admin.ListOffsets(partitions, OffsetSpec.Latest());
        StartPosition start = source.Model.StartFrom;
        Dictionary<TopicPartition, long> found = start.Time is { } from ? clients.Admin.ListOffsets(partitions, OffsetSpec.ForTimestamp(Math.Max(from, 0))) : start.Latest ? ends : [];
        foreach (TopicPartitionOffset committed in start.Group is null ? [] : clients.Admin.CommittedOffsets(start.Group, partitions))
        {
            found[committed.TopicPartition] = committed.Offset;
        }

        long Chosen(TopicPartition partition) => start.Offsets?.TryGetValue(partition.Partition, out long given) == true ? given : found.GetValueOrDefault(partition);
        return [.. partitions.Select(partition => Chosen(partition) is >= 0 and long offset ? Math.Min(offset, ends[partition]) : ends[partition])];
    }

    private static int? SizeLimitIn(Dictionary<string, string>? settings) =>
        int.TryParse(settings?.GetValueOrDefault("max.message.bytes"), CultureInfo.InvariantCulture, out int limit) ? limit : null;

    private int? Count(string topic) => clients.Admin.CountPartitions(topic) is > 0 and int count ? _partitions[topic] = count : null;

    /// <summary>Creates a topic or checks the one that is there, and returns how many partitions it has.</summary>
    private int Ensure(string topic, int partitions, TopicKind kind, CancellationToken cancel)
    {
        health.Beat("the job's topics to be set up");
        if (Count(topic) is null && clients.Admin.Create(topic, partitions, kind.All))
        {
            clients.Logger.CreatedTopic(topic);
        }

        // A new topic can be unknown for a moment.
        for (int tries = 0; Count(topic) is null; tries++)
        {
            cancel.ThrowIfCancellationRequested();
            Thread.Sleep(tries < 50 ? 5 + (tries * 2) : throw new ClusterUnavailableException($"the new topic {topic} does not show yet"));
        }

        if (clients.Admin.Describe(topic) is { } settings)
        {
            kind.Check(topic, settings);
            _sizeLimits[topic] = SizeLimitIn(settings) ?? TopicKind.DefaultSizeLimit;
        }

        return _partitions[topic];
    }
}
