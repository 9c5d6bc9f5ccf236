using Tidemark.Kafka.Cluster;
using Tidemark.Kafka.Records;
using Tidemark.Kafka.Runtime;
using Tidemark.Kafka.Setup;
using Tidemark.Kafka.Tasks;

namespace Tidemark.Integration.Running;

public sealed class TaskSlotTests
{
    private const int Share = 256 * 1024;

    private readonly NotingConsumer _consumer = new();
    private readonly TaskSlot _slot;

    public TaskSlotTests()
    {
        WorkerContext context = LoneContext.Create();
        _slot = new(new(context.Layout.Inputs[0], 0), context.Budget.Pool);
        _slot.Begin(new SourceTask(context, _slot.Id));
        _slot.Deliver(_consumer, Share);
    }

    [Fact]
    public void Batches_larger_than_the_share_cause_no_pause_while_the_task_reads_them()
    {
        for (int batch = 0; batch < 3; batch++)
        {
            Arrive(Share * 2);
            _slot.Task!.Inbox.Clear();
        }

        Assert.Equal(["read from 0"], _consumer.Calls);
    }

    [Fact]
    public void A_task_that_leaves_more_than_its_share_unread_is_paused_until_it_has_caught_up()
    {
        Arrive(Share * 2);
        Arrive(1);
        _slot.Deliver(_consumer, Share);
        Assert.Equal(["read from 0", "pause"], _consumer.Calls);

        _slot.Task!.Inbox.Clear();
        _slot.Deliver(_consumer, Share);

        Assert.Equal(["read from 0", "pause", "read from 2"], _consumer.Calls);
    }

    private void Arrive(int bytes)
    {
        _slot.OnRecord(new RecordBytes(default, new byte[bytes]), _slot.Received, 0);
        _slot.Deliver(_consumer, Share);
    }

    private sealed class NotingConsumer : IGroupConsumer
    {
        public List<string> Calls { get; } = [];

        public object Membership => this;

        public void Poll(TimeSpan wait, int maxRecords, IGroupListener listener) => Calls.Add("poll");

        public void Pause(TaskId task) => Calls.Add("pause");

        public bool TryReadFrom(TaskId task, long offset)
        {
            Calls.Add($"read from {offset}");
            return true;
        }

        public void Rejoin(TaskId silent) => Calls.Add("rejoin");

        public void Wake() => Calls.Add("wake");
    }
}
