using Microsoft.Extensions.Logging.Abstractions;
using Tidemark.Integration.Support;
using Tidemark.Jobs;
using Tidemark.Kafka.Clients;
using Tidemark.Kafka.Cluster;
using Tidemark.Kafka.Records;
using Tidemark.Kafka.Runtime;
using Tidemark.Kafka.Settings;
using Tidemark.Kafka.Setup;
using static Tidemark.Integration.Support.TestJob;

namespace Tidemark.Integration.Running;

/// <summary>librdkafka's own consumer, at the points where its position and the worker's part ways.</summary>
public sealed class GroupConsumerTests
{
    [Fact]
    public async Task A_rebalance_fetches_nothing_from_a_position_that_was_deleted_meanwhile()
    {
        using TestJob job = await CountingJob.CreateAsync(await BrokerFixture.FullAsync(), 1);
        using var member = new Member(job);
        await job.WriteAsync(Event(0, "a", 1));
        await member.ReadAsync(0);
        member.Consumer.Pause(member.Task);
        await job.WriteAsync(Event(0, "a", 2), Event(0, "a", 3));
        await job.Broker.Admin.DeleteRecordsAsync([new(job.Input, 0, 2)]);

        // It has read record 0, and would ask for record 1.
        Assert.True(member.Consumer.TryReadFrom(member.Task, 2));
        await member.UntilAsync(() => member.Offsets.Contains(2));

        // What is fetched and not yet polled is thrown away by a rebalance, and asked for again.
        await job.WriteAsync(Event(0, "a", 4), Event(0, "a", 5));
        await Eventually.PassAsync(1);
        await job.Broker.Admin.DeleteRecordsAsync([new(job.Input, 0, 4)]);
        using var other = new Member(job);
        await Eventually.PassAsync(4);
        await member.UntilAsync(() => member.Changes.Count > 1);
        await Eventually.PassAsync(1);

        await member.ReadAsync(4);
        Assert.Equal(("+1 +0", false), (string.Join(' ', member.Changes), member.WasOutOfRange));
    }

    [Fact]
    public async Task A_fetch_that_ended_out_of_range_is_started_again()
    {
        using TestJob job = await CountingJob.CreateAsync(await BrokerFixture.FullAsync(), 1);
        using var member = new Member(job);
        await job.WriteAsync(Event(0, "a", 1), Event(0, "a", 2), Event(0, "a", 3));
        await member.ReadAsync(2);
        await job.Broker.Admin.DeleteRecordsAsync([new(job.Input, 0, 2)]);
        Assert.True(member.Consumer.TryReadFrom(member.Task, 1));
        await member.UntilAsync(() => member.WasOutOfRange);
        await Eventually.PassAsync(0.5);

        await member.ReadAsync(2);

        Assert.Equal("+1 -1 +1", string.Join(' ', member.Changes));
    }

    [Fact]
    public async Task Rejoining_in_the_middle_of_a_rebalance_still_hands_every_partition_over()
    {
        using TestJob job = await CountingJob.CreateAsync(await BrokerFixture.FullAsync(), 1);
        using var member = new Member(job);
        await member.UntilAsync(() => member.Changes.Count > 0);
        using var other = new Member(job);
        await Eventually.PassAsync(4);

        member.Consumer.Rejoin(member.Task);

        await member.UntilAsync(() => other.Poll() && member.Changes.SkipWhile(change => change != "-1").Count() > 1);
        Assert.StartsWith("+", member.Changes[^1], StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_poll_takes_fewer_records_if_they_are_large(bool useBatches)
    {
        const int Records = 2000;
        using TestJob job = await CountingJob.CreateAsync(await BrokerFixture.FullAsync(), 1);
        using var member = new Member(job, useBatches) { RecordsPerPoll = Records };
        await job.WriteAsync([.. Enumerable.Range(0, Records).Select(i => Event(0, new string('a', 2000), i))]);
        await member.ReadAsync(0);
        await Eventually.PassAsync(1);

        int most = 0, before = member.Offsets.Count;
        await member.UntilAsync(() =>
        {
            (most, before) = (Math.Max(most, member.Offsets.Count - before), member.Offsets.Count);
            return before == Records;
        });

        Assert.InRange(most, 1, 256);
        Assert.Equal(Enumerable.Range(0, Records).Select(offset => (long)offset), member.Offsets);
    }

    private sealed class Member : IGroupListener, IRecordSink, IDisposable
    {
        private readonly KafkaClients _clients;
        private bool _isReading;

        public Member(TestJob job, bool useBatches = true)
        {
            var options = new WorkerOptions();
            options.Bind(job.Folder.Configuration, new());
            _clients = new(options.Kafka, job.Name, NullLogger.Instance, TimeProvider.System);
            JobLayout layout = new JobSetup(new JobPlan(options.Job), _clients, new WorkerHealth(TimeProvider.System), TimeProvider.System).Run(Eventually.Cancel).Layout;
            Task = new(layout.Inputs[0], 0);
            Consumer = new(_clients.Settings.GroupConsumer(_clients.Worker, 1), layout, _clients.Log, NullLogger.Instance, useBatches);
        }

        public GroupConsumer Consumer { get; }

        public TaskId Task { get; }

        public List<string> Changes { get; } = [];

        public List<long> Offsets { get; } = [];

        public int RecordsPerPoll { get; init; } = 100;

        public bool WasOutOfRange { get; private set; }

        public bool Poll()
        {
            Consumer.Poll(TimeSpan.FromMilliseconds(20), RecordsPerPoll, this);
            return true;
        }

        public Task UntilAsync(Func<bool> condition) => Eventually.HoldsAsync(() => Poll() && condition());

        /// <summary>Steers the fetch as a worker does, until the record at this offset has come.</summary>
        public Task ReadAsync(long offset)
        {
            Offsets.Clear();
            _isReading = false;
            return UntilAsync(() =>
            {
                _isReading = _isReading || (Changes is [.., ['+', ..]] && Consumer.TryReadFrom(Task, offset));
                return _isReading && Offsets.Contains(offset);
            });
        }

        public void OnAssigned(IReadOnlyList<TaskId> tasks) => Note($"+{tasks.Count}");

        public void OnRevoked(IReadOnlyList<TaskId> tasks) => Note($"-{tasks.Count}");

        public void OnLost() => Note("lost");

        public IRecordSink? SinkFor(TaskId task) => this;

        public void OnRecord(in RecordBytes record, long offset, long timestamp) => Offsets.Add(offset);

        public void OnEnd(long offset)
        {
        }

        public void OnOutOfRange() => WasOutOfRange = true;

        public void Dispose()
        {
            Consumer.Dispose();
            _clients.Dispose();
        }

        private void Note(string change)
        {
            Changes.Add(change);
            _isReading = false;
        }
    }
}
