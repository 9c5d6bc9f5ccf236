using System.Text.Json.Nodes;
using Tidemark.Integration.Commands;
using Tidemark.Integration.Support;
using static Tidemark.Integration.Running.CountingJob;
using static Tidemark.Integration.Support.TestJob;

namespace Tidemark.Integration.Running;

public sealed class JobChangeTests
{
    [Fact]
    public async Task A_change_that_would_misread_the_state_is_refused_and_a_harmless_one_carries_on()
    {
        using TestJob job = await CountingJob.CreateAsync(await BrokerFixture.FullAsync(), 1);
        await job.Broker.CreateTopicAsync(job.Output, 1);
        await job.WriteAsync(Event(0, "a", 1000));
        await job.Set("Job.Stages.counts.Output", $"{job.Name}-old").RunToEndAsync();

        await job.Start(("Job__Stages__counts__Window__Size", "20s"), ("Job__Stages__counts__KeyBy__1", "j"), ("Job__Stages__counts__Aggregates__count", "sum(ts)"))
            .FailsAsync(2, "window of stage counts", "key of stage counts: was [k], is now [k, j]", "aggregates of stage counts", "tidemark reset");

        job.SetWatermark("Delay", "2s").SetWatermark("IdleTimeout", "5m").Set("Job.Stages.counts.Output", job.Output);
        await job.WriteAsync(Event(0, "a", 2000), Tick(0, 12_000));
        await job.FinishAsync(job.Start(), "a@0=2");
    }

    [Fact]
    public async Task Reset_refuses_while_a_worker_runs_or_unconfirmed_and_then_lets_a_changed_job_start_afresh()
    {
        using TestJob job = await CountingJob.CreateAsync(await BrokerFixture.FullAsync(), 1, shuffled: true);
        await job.WriteAsync(Event(0, "a", 1000), Event(0, "a", 11_000));
        WorkerProcess worker = job.Start();
        await job.ExpectAsync("a@0=1");
        CommandResult refused = await job.Folder.RunAsync("reset", "--yes");
        Assert.Equal((1, true), (refused.Code, refused.Log.Contains("1 worker running", StringComparison.Ordinal)));
        await worker.StopAsync();

        using var unconfirmed = new ChildProcess(job.Folder.Executable("reset"));
        await unconfirmed.FailsAsync(2, $"{job.Name}.counts.state", "Nothing was deleted");
        Assert.Equal(2, Assert.Single(await job.Broker.CommittedAsync(job.Name, job.Input)));

        // The shuffle's topics are no part of the changed job, and must go all the same.
        job.Set("Job.Sources.in.PartitionedBy", new JsonArray("k")).Set("Job.Stages.counts.Window.Size", "20s");
        Assert.Equal(0, (await job.Folder.RunAsync("reset", "--yes")).Code);
        await Eventually.HoldsAsync(async () => await job.Broker.CountPartitionsAsync($"{job.Name}.counts.shuffle") == 0);
        await job.TickAllAsync(20_000);
        await job.FinishAsync(job.Start(), "a@0=1", "a@0=2");
    }

    [Theory]
    [InlineData(Request.DeleteGroups)]
    [InlineData(Request.DeleteTopics)]
    public async Task Reset_is_completed_though_a_reply_is_lost(Request kind)
    {
        using TestJob job = await CountingJob.CreateAsync(await BrokerFixture.FullAsync(), 1, shuffled: true);
        await job.WriteAsync(Event(0, "a", 1000), Event(0, "a", 11_000));
        await job.FinishAsync(job.Start(), "a@0=1");
        using var proxy = new BrokerProxy(job.Broker);
        Task lost = proxy.LoseReplyAsync(kind);

        CommandResult reset = await job.Set("Kafka.BootstrapServers", proxy.Address).Folder.RunAsync("reset", "--yes");

        await lost;
        Assert.True(reset.Code == 0, reset.Log);
        await Eventually.HoldsAsync(async () => await job.Broker.CountPartitionsAsync($"{job.Name}.counts.state") == 0);
        await job.FinishAsync(job.Start(), "a@0=1", "a@0=1");
    }

    [Fact]
    public async Task Reset_of_a_job_that_never_ran_succeeds()
    {
        using var job = new TestJob(await BrokerFixture.FullAsync());
        Assert.Equal(0, (await job.Folder.RunAsync("reset", "--yes")).Code);
    }

    [Fact]
    public async Task StartFrom_Latest_skips_only_what_came_before_the_first_run()
    {
        using TestJob job = (await CountingJob.CreateAsync(await BrokerFixture.FullAsync(), 2)).Set("Job.Sources.in.StartFrom", "Latest");
        await job.WriteAsync(Event(0, "a", 1000));
        await job.RunToEndAsync();

        await job.WriteAsync(Event(0, "a", 2000), Event(1, "b", 2000));
        await job.TickAllAsync(10_000);
        await job.FinishAsync(job.Start(), "a@0=1", "b@0=1");
    }

    [Fact]
    public async Task StartFrom_a_time_goes_by_the_records_timestamps()
    {
        DateTimeOffset from = DateTimeOffset.UtcNow.AddHours(-1);
        long before = from.ToUnixTimeMilliseconds() - 60_000;
        using TestJob job = (await CountingJob.CreateAsync(await BrokerFixture.FullAsync(), 2)).Set("Job.Sources.in.StartFrom", from);
        await job.WriteAsync(Event(0, "a", 1000) with { Timestamp = before }, Event(1, "b", 1000) with { Timestamp = before }, Event(0, "a", 2000));
        WorkerProcess worker = job.Start();
        await worker.ReadyAsync();
        await job.TickAllAsync(10_000);
        await job.FinishAsync(worker, "a@0=1");
    }
}
