using Tidemark.Bytes;
using Tidemark.Jobs;
using Tidemark.Kafka.Cluster;
using Tidemark.Kafka.Runtime;
using Tidemark.Kafka.Setup;
using Tidemark.Values;

namespace Tidemark.Kafka.Tasks;

/// <summary>The partitions that this worker owns, and their tasks.</summary>
internal sealed class Assignment(WorkerContext context)
{
    // Each rejoining costs a restore, and does not help where a broker is to blame.
    private const long RejoinGap = 60_000;

    private readonly Dictionary<TaskId, TaskSlot> _byId = [];
    private readonly Dictionary<StagePlan, KeyOwners> _keyOwners = context.Layout.Plan.Stages.Where(stage => !stage.IsShuffled).ToDictionary(stage => stage, _ => new KeyOwners());
    private long _mayRejoinAt;

    public List<TaskSlot> Slots { get; } = [];

    /// <summary>The tasks that are restored.</summary>
    public List<WorkTask> Tasks { get; } = [];

    public TaskSlot? Find(TaskId id) => _byId.GetValueOrDefault(id);

    public void Add(TaskId id)
    {
        var slot = new TaskSlot(id, context.Budget.Pool);
        _byId.Add(id, slot);
        Slots.Add(slot);
    }

    public void Remove(TaskId id)
    {
        if (_byId.Remove(id, out TaskSlot? slot))
        {
            Slots.Remove(slot);
            if (slot.Task is { } task)
            {
                Tasks.Remove(task);
                task.Inbox.Clear();
                Array.ForEach(task.Stages, stage => stage.Windows.Table.Keys.Watch(null));
            }
        }
    }

    /// <summary>Forgets the task, and has it restored.</summary>
    public void Restart(TaskId id)
    {
        Remove(id);
        Add(id);
    }

    public void Begin(TaskSlot slot, WorkTask task)
    {
        slot.Begin(task);
        Tasks.Add(task);
        foreach (HeldStage stage in task.Stages.Where(stage => !stage.Plan.IsShuffled && slot.Id.Topic.FirstPartitions > 1))
        {
            stage.Windows.Table.Keys.Watch(_keyOwners[stage.Plan].WatcherFor(slot.Id.Partition));
        }
    }

    /// <summary>Gives the tasks what has been fetched, and pauses or resumes their partitions.</summary>
    public void Deliver()
    {
        long share = Math.Max(context.Tuning.MaxInboxBytes / Math.Max(Slots.Count, 1), context.Tuning.ChunkBytes * 16L);
        foreach (TaskSlot slot in Slots)
        {
            slot.Deliver(context.Cluster.Consumer, share);
        }
    }

    /// <summary>Follows each answer on where the partitions end.</summary>
    /// <param name="now">When that was asked.</param>
    /// <param name="idleAt">When the worker last had nothing to do.</param>
    public void WatchFetches(long now, long idleAt)
    {
        foreach (TaskSlot slot in Slots)
        {
            if (slot.WatchFetch(now, idleAt) && now >= _mayRejoinAt)
            {
                _mayRejoinAt = now + RejoinGap;
                context.Cluster.Consumer.Rejoin(slot.Id);
            }
        }
    }

    /// <summary>Stops the job if a key is on two partitions, before either's partial result can be committed.</summary>
    public void CheckPartitioning()
    {
        foreach ((StagePlan stage, KeyOwners owners) in _keyOwners)
        {
            while (owners.NextSuspect() is { } suspect)
            {
                InputTopic topic = context.Layout.HomeOf(stage);
                if (Find(new(topic, suspect.First))?.Task?.Stages.First(held => held.Plan == stage).Windows.Table.Keys.Find(suspect.Key) >= 0)
                {
                    throw JobFailures.KeyOnTwoPartitions(stage, topic, Describe(suspect.Key), suspect.First, suspect.Second);
                }
            }
        }
    }

    private static string Describe(byte[] key)
    {
        var reader = new ByteReader(key);
        var scratch = new ByteWriter();
        var fields = new List<string>();
        while (!reader.AtEnd)
        {
            fields.Add(ValueCodec.Read(ref reader, scratch).Excerpt());
        }

        return string.Join(", ", fields);
    }
}
