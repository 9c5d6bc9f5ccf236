using Confluent.Kafka;
using Confluent.Kafka.Admin;
using Tidemark.Kafka.Cluster;
using Tidemark.Kafka.Setup;
using Tidemark.State;

namespace Tidemark.Kafka.Clients;

/// <summary>A real cluster, through Confluent.Kafka. Making it joins the group.</summary>
internal sealed class KafkaCluster : ICluster, IDisposable
{
    private static readonly TimeSpan OffsetsTimeout = TimeSpan.FromSeconds(10);

    private readonly KafkaClients _clients;
    private readonly IReadOnlyDictionary<string, int> _sizeLimits;
    private readonly GroupConsumer _consumer;
    private readonly IConsumer<byte[]?, byte[]?> _bystander;
    private readonly ProgressChannel _progress;
    private readonly bool _useNativeCalls;

    public KafkaCluster(KafkaClients clients, PreparedJob job, TimeProvider time, bool useNativeCalls)
    {
        (_clients, _sizeLimits, _useNativeCalls) = (clients, job.SizeLimits, useNativeCalls);
        _consumer = new(clients.Settings.GroupConsumer(clients.Worker, job.Layout.Plan.Sources.Sum(source => job.Layout.HomeOf(source).FirstPartitions)), job.Layout, clients.Log, clients.Logger, useNativeCalls);
        _bystander = clients.Log.BuildConsumer(clients.Settings.Reader(clients.Worker, waitMilliseconds: 1000));
        _progress = new(clients.Admin.Producer, _bystander, new(job.Layout.Plan.ProgressTopic, 0, job.ProgressEnd), clients.Log, time, _consumer.Wake);
    }

    public IGroupConsumer Consumer => _consumer;

    public IProgressChannel Progress => _progress;

    private ClusterAdmin Admin => _clients.Admin;

    public ITransactionalProducer CreateProducer(string worker)
    {
        Dictionary<string, string> properties = _clients.Settings.Transactional(worker, _sizeLimits.Values.DefaultIfEmpty(int.MaxValue).Min());
        return new TransactionalProducer(_clients.Log.BuildProducer(properties), _clients.Settings.TransactionTimeout, ClientSettings.PacerFor(properties), _sizeLimits, _useNativeCalls);
    }

    // Only a consumer of committed records waits for pending offsets.
    public IReadOnlyDictionary<TaskId, long> ReadCommittedOffsets(IReadOnlyList<TaskId> tasks, CancellationToken cancel)
    {
        var ids = tasks.ToDictionary(PartitionOf);
        return KafkaErrors.Guard("read the group's offsets", () => _bystander.Committed(ids.Keys, OffsetsTimeout))
            .Where(offset => offset.Offset >= 0).ToDictionary(offset => ids[offset.TopicPartition], offset => offset.Offset.Value);
    }

    public void ReadState(IReadOnlyDictionary<TaskId, StoredState> into, CancellationToken cancel)
    {
        foreach (TaskId added in into.Keys.Where(id => id.Partition >= id.Topic.State.Partitions).OrderByDescending(id => id.Partition).DistinctBy(id => id.Topic))
        {
            Admin.Grow(added.Topic.State.Name, added.Partition + 1);
        }

        var states = into.ToDictionary(task => new TopicPartition(task.Key.Topic.State.Name, task.Key.Partition), task => task.Value);
        _clients.Reader.ReadToEnd(states.Keys, record => Apply(record, states[record.TopicPartition]), cancel);
    }

    public IReadOnlyDictionary<TaskId, long> ReadStartOffsets(IReadOnlyList<TaskId> tasks) => List(tasks, OffsetSpec.Earliest());

    public IReadOnlyDictionary<TaskId, long> ReadEndOffsets(IReadOnlyList<TaskId> tasks) => List(tasks, OffsetSpec.Latest());

    public int CountPartitions(InputTopic topic) => Admin.CountPartitions(topic.Name) ?? throw new ClusterUnavailableException($"the topic {topic.Name} is gone");

    public void Trim(IReadOnlyDictionary<TaskId, long> offsets)
    {
        try
        {
            Admin.DeleteRecords(offsets.Select(offset => new TopicPartitionOffset(PartitionOf(offset.Key), offset.Value)));
        }
        catch (JobFailedException denied)
        {
            // A shuffle topic that grows is no reason to stop giving results.
            throw new ClusterUnavailableException(denied.Message, denied);
        }
    }

    public void LeaveGroup() => _consumer.Dispose();

    /// <summary>Follows <see cref="LeaveGroup"/>, once no call is under way.</summary>
    public void Dispose()
    {
        _progress.Dispose();
        _bystander.Dispose();
    }

    private static TopicPartition PartitionOf(TaskId task) => new(task.Topic.Name, task.Partition);

    private static void Apply(ConsumeResult<byte[]?, byte[]?> record, StoredState state)
    {
        try
        {
            if (record.Message.Value is { } value)
            {
                state.Put(record.Message.Key, value);
            }
            else
            {
                state.Delete(record.Message.Key);
            }
        }
        catch (InvalidDataException unreadable)
        {
            throw JobFailures.StateUnreadable($"partition {record.Partition.Value} of {record.Topic}", unreadable);
        }
    }

    private Dictionary<TaskId, long> List(IReadOnlyList<TaskId> tasks, OffsetSpec spec)
    {
        Dictionary<TopicPartition, long> offsets = Admin.ListOffsets(tasks.Select(PartitionOf), spec);
        return tasks.ToDictionary(task => task, task => offsets[PartitionOf(task)]);
    }
}
