using Confluent.Kafka;
using Tidemark.Jobs;
using Tidemark.Kafka.Clients;
using Tidemark.Kafka.Cluster;

namespace Tidemark.Kafka.Setup;

/// <summary>Deletes a stopped job's offsets and state. Its sources, results, late records and invalid records stay.</summary>
internal sealed class JobReset(JobPlan plan, KafkaClients clients)
{
    private const int MaxAttempts = 5;

    private bool _hasAnswered;

    /// <summary>The topics that a reset would delete: those of the job as it is now, and as it was when it first ran.</summary>
    /// <exception cref="JobFailedException">The job has workers.</exception>
    public IReadOnlyList<string> Survey() => Retried<IReadOnlyList<string>>(() =>
    {
        RefuseIfRunning();

        // The manifest goes last, so that a reset that is cut short can be done again.
        return [.. JobManifest.OwnTopicsOf(plan).Union(FirstManifest()?.OwnTopics.Where(IsOwn) ?? []).Append(plan.ManifestTopic)
            .Where(topic => clients.Admin.CountPartitions(topic) is not null)];
    });

    public void Delete(IReadOnlyList<string> topics)
    {
        Retried(() =>
        {
            RefuseIfRunning();
            AwaitPendingOffsets();
            return clients.Admin.DeleteGroup(plan.Job.Name);
        });
        foreach (string topic in topics)
        {
            Retried(() => clients.Admin.DeleteTopic(topic));
        }
    }

    // One lost reply must not leave a reset half done. A broker that has never answered is not waited for.
    private T Retried<T>(Func<T> step)
    {
        for (int attempt = 1; ; attempt++)
        {
            try
            {
                return step();
            }
            catch (ClusterUnavailableException) when (_hasAnswered && attempt < MaxAttempts)
            {
                Thread.Sleep(200);
            }
        }
    }

    private bool IsOwn(string topic) => topic.StartsWith(plan.OwnTopic(""), StringComparison.Ordinal);

    private JobManifest? FirstManifest()
    {
        try
        {
            return clients.Admin.CountPartitions(plan.ManifestTopic) is null ? null : new ManifestStore(clients, plan.ManifestTopic).Read(default);
        }
        catch (JobFailedException unreadable) when (unreadable.InnerException is InvalidDataException)
        {
            // A reset is the way out of just this.
            return null;
        }
    }

    private void RefuseIfRunning()
    {
        int members;
        try
        {
            members = clients.Admin.Client.DescribeConsumerGroupsAsync([plan.Job.Name], new() { RequestTimeout = TimeSpan.FromSeconds(10) })
                .GetAwaiter().GetResult().ConsumerGroupDescriptions[0].Members.Count;
        }
        catch (KafkaException failure)
        {
            members = KafkaErrors.CauseOf(failure).Code == ErrorCode.GroupIdNotFound ? 0 : throw KafkaErrors.Sort($"reach the broker at {clients.Settings.BootstrapServers}", failure);
        }

        _hasAnswered = true;
        if (members > 0)
        {
            throw new JobFailedException($"The job {plan.Job.Name} has {members} {(members == 1 ? "worker" : "workers")} running, so nothing was deleted. "
                + "Stop them first. One that was killed counts until its session times out.");
        }
    }

    // Offsets that a killed worker's transaction left pending could land after the group is deleted.
    private void AwaitPendingOffsets()
    {
        TopicPartition[] partitions = [.. from source in plan.Sources
                                          from partition in Enumerable.Range(0, clients.Admin.CountPartitions(source.Model.Topic!) ?? 0)
                                          select new TopicPartition(source.Model.Topic, partition)];
        if (partitions.Length > 0)
        {
            using IConsumer<byte[]?, byte[]?> reader = clients.Log.BuildConsumer(clients.Settings.Reader(clients.Worker, waitMilliseconds: 100));
            KafkaErrors.Guard("see the last transaction end", () => reader.Committed(partitions, (clients.Settings.TransactionTimeout * 2) + TimeSpan.FromSeconds(10)));
        }
    }
}
