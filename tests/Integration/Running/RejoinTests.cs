using Microsoft.Extensions.Logging.Abstractions;
using Tidemark.Integration.Support;
using Tidemark.Jobs;
using Tidemark.Kafka.Clients;
using Tidemark.Kafka.Cluster;
using Tidemark.Kafka.Runtime;
using Tidemark.Kafka.Settings;
using Tidemark.Kafka.Setup;

namespace Tidemark.Integration.Running;

public sealed class RejoinTests
{
    [Fact]
    public async Task A_consumer_that_rejoins_hands_every_partition_over_and_gets_them_again()
    {
        using TestJob job = await CountingJob.CreateAsync(await BrokerFixture.FullAsync(), 3);
        var options = new WorkerOptions();
        options.Bind(job.Folder.Configuration, new());
        using var clients = new KafkaClients(options.Kafka, job.Name, NullLogger.Instance, TimeProvider.System);
        PreparedJob prepared = new JobSetup(new JobPlan(options.Job), clients, new WorkerHealth(TimeProvider.System), TimeProvider.System).Run(Eventually.Cancel);
        using var consumer = new GroupConsumer(clients.Settings.GroupConsumer(clients.Worker, 3), prepared.Layout, clients.Log, NullLogger.Instance, useBatches: true);
        var heard = new Listener();

        await PollUntilAsync(1);
        consumer.Rejoin();
        await PollUntilAsync(3);

        Assert.Equal(["+3", "-3", "+3"], heard.Changes);

        Task PollUntilAsync(int changes) => Eventually.HoldsAsync(() =>
        {
            consumer.Poll(TimeSpan.FromMilliseconds(50), 100, heard);
            return heard.Changes.Count >= changes;
        });
    }

    private sealed class Listener : IGroupListener
    {
        public List<string> Changes { get; } = [];

        public void OnAssigned(IReadOnlyList<TaskId> tasks) => Changes.Add($"+{tasks.Count}");

        public void OnRevoked(IReadOnlyList<TaskId> tasks) => Changes.Add($"-{tasks.Count}");

        public void OnLost() => Changes.Add("lost");

        public IRecordSink? SinkFor(TaskId task) => null;
    }
}
