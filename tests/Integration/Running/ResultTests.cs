using System.Text.Json.Nodes;
using Tidemark.Integration.Commands;
using Tidemark.Integration.Support;
using static Tidemark.Integration.Running.CountingJob;
using static Tidemark.Integration.Support.TestJob;

namespace Tidemark.Integration.Running;

public sealed class ResultTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Results_are_keyed_by_window_and_each_key_keeps_to_one_partition(bool shuffled)
    {
        using TestJob job = await CountingJob.CreateAsync(await BrokerFixture.AnyAsync(), 4, shuffled);
        await job.Broker.CreateTopicAsync(job.Output, 4);
        TestRecord[] events = [.. Enumerable.Range(0, 600).Select(i => Event(shuffled ? i / 20 % 4 : i % 4, $"key{i % 20}", i * 50))];
        await job.WriteAsync(events);
        await job.TickAllAsync(30_000);
        DateTime started = DateTime.UtcNow;
        WorkerProcess worker = job.Start();
        await job.FinishAsync(worker, GroupBy(events));

        List<ReadRecord> results = await job.Broker.ReadAsync(job.Output);
        ReadRecord first = results.Single(result => Spell(result) == "key0@0=10");
        const string Window = """ "k":"key0","window_start":"1970-01-01T00:00:00.000Z","window_end":"1970-01-01T00:00:10.000Z" """;
        Assert.True(JsonNode.DeepEquals(JsonNode.Parse($"{{{Window}}}"), JsonNode.Parse(first.Message.Key)));
        Assert.True(JsonNode.DeepEquals(JsonNode.Parse($$"""{{{Window}},"window_time":"1970-01-01T00:00:09.999Z","pane":"on_time","count":10}"""), first.Json), first.Text);
        Assert.InRange(first.Message.Timestamp.UtcDateTime, started, DateTime.UtcNow);
        Assert.All(results.GroupBy(result => (string)result.Json["k"]!), key => Assert.Single(key.DistinctBy(result => result.Partition)));
        Assert.Equal(4, results.DistinctBy(result => result.Partition).Count());
        Assert.Equal(shuffled, worker.Log.Contains($"{job.Name}.counts.shuffle", StringComparison.Ordinal));
        Assert.Empty(worker.Output);
    }

    [Theory]
    [InlineData(1, 16_384)]
    [InlineData(5, 16_384)]
    [InlineData(5, 37)]
    public async Task Many_results_keep_each_keys_order_whatever_room_the_producer_has(int partitions, int room)
    {
        using TestJob job = (await CountingJob.CreateAsync(await BrokerFixture.FullAsync(), 2)).SetClient("Producer", ("queue.buffering.max.messages", room));
        await job.Broker.CreateTopicAsync(job.Output, partitions);
        TestRecord[] events = [.. Enumerable.Range(0, Math.Min(room * 50, 30_000)).Select(i => Event(i % 2, $"key{i % 50}", i / 50 * 10_000L))];
        await job.WriteAsync(events);
        await job.TickAllAsync(events.Length * 1000L);

        await job.FinishAsync(job.Start(), GroupBy(events));

        Assert.All(
            (await job.Broker.ReadAsync(job.Output)).GroupBy(result => (string)result.Json["k"]!, result => (string)result.Json["window_start"]!),
            starts => Assert.Equal(starts.Order(StringComparer.Ordinal), starts));
    }

    [Fact]
    public async Task Flights_on_three_of_four_partitions_count_as_a_plain_group_by()
    {
        string[] lines = await File.ReadAllLinesAsync(SharedFiles.Require("data", "flights.ndjson"), Eventually.Cancel);
        using TestJob job = await TestJob.CreateAsync(await BrokerFixture.AnyAsync(), 4, """
            { "Sources": { "in": { "Topic": "@job-in", "Time": { "Field": "scheduled" }, "Watermark": { "Delay": "1d", "IdleTimeout": "1s" } } },
              "Stages": { "counts": { "KeyBy": ["origin"], "Window": { "Type": "Tumbling", "Size": "1h" }, "Output": "@job-out" } } }
            """);
        await job.WriteAsync(lines.Append("""{"scheduled":"2013-03-01T00:00:00Z","origin":"EWR"}""").Select((line, i) => TestRecord.Of(i % 3, null, line)));
        WorkerProcess worker = job.Start();
        await job.Broker.ReadAsync(job.Output, 1642);
        await worker.StopAsync();

        static string HourOf(JsonNode json, string time) => $"{json["origin"]} {json[time]!.GetValue<DateTimeOffset>().ToUnixTimeSeconds() / 3600}";
        var expected = lines.CountBy(line => HourOf(JsonNode.Parse(line)!, "scheduled")).ToDictionary();
        Assert.Equal(1642, expected.Count);
        Assert.Equal(expected, (await job.Broker.ReadAsync(job.Output)).ToDictionary(result => HourOf(result.Json, "window_start"), result => (int)result.Json["count"]!));
        Assert.Empty(await job.Broker.ReadAsync(job.LateTopic()));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task After_a_restart_an_open_window_carries_on_and_a_fired_one_stays_fired(bool shuffled)
    {
        using TestJob job = await CountingJob.CreateAsync(await BrokerFixture.FullAsync(), 2, shuffled);
        await job.WriteAsync(Event(0, "a", 1000), Event(0, "a", 11_000), Event(1, "b", 12_000));
        WorkerProcess first = job.Start();
        await job.CaughtUpAsync();
        await job.FinishAsync(first, "a@0=1");

        await job.WriteAsync(Event(0, "a", 2000), Event(0, "a", 13_000));
        await job.TickAllAsync(20_000);
        WorkerProcess second = job.Start();
        await job.ExpectAsync("a@0=1", "a@10=2", "b@10=1");
        await second.StopAsync();
        Assert.Equal("""{"k":"a","ts":2000}""", Assert.Single(await job.Broker.ReadAsync(job.LateTopic())).Text);
    }

    [Fact]
    public async Task An_event_within_the_allowed_lateness_fires_a_restored_window_again()
    {
        using TestJob job = (await CountingJob.CreateAsync(await BrokerFixture.FullAsync(), 2, shuffled: true)).Set("Job.Stages.counts.AllowedLateness", "1m");
        await job.WriteAsync(Event(0, "a", 1000));
        await job.TickAllAsync(10_000);
        await job.FinishAsync(job.Start(), "a@0=1");

        await job.WriteAsync(Event(1, "a", 2000));
        await job.FinishAsync(job.Start(), "a@0=1", "a@0=2");
        Assert.Equal(["on_time", "late"], (await job.Broker.ReadAsync(job.Output)).Select(result => (string)result.Json["pane"]!));
    }
}
