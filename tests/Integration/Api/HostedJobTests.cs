using System.Diagnostics;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Options;
using OwnGenerator;
using Tidemark.Integration.Commands;
using Tidemark.Integration.Samples;
using Tidemark.Integration.Support;

namespace Tidemark.Integration.Api;

public sealed class HostedJobTests
{
    private static CancellationToken Cancel => TestContext.Current.CancellationToken;

    [Theory]
    [InlineData("QuickStart", "clicks", "clicks-per-minute", "\"user\":\"ann\",\"n\":2,\"total\":0.3}")]
    [InlineData("OwnGenerator", "readings", "warmest-per-minute", "\"value\":{\"sensor\":\"cellar\",\"celsius\":12.5}}")]
    public async Task A_sample_host_gives_the_result_that_its_readme_names(string sample, string input, string output, string ending)
    {
        using TestBroker broker = await OwnBrokerAsync($"{input}:1", $"{output}:1");
        await WriteAsync(broker, input, SampleTests.Lines($"samples/{sample}/{input}.ndjson"));

        // The sample's own folder has the packages that it runs on.
        string built = Path.GetRelativePath(Path.Combine(Workspace.Repository, "tests", "Integration"), AppContext.BaseDirectory);
        using var host = Process.Start("dotnet", [
            Path.Combine(Workspace.Repository, "samples", sample, built, $"{sample}.dll"), "--Kafka:BootstrapServers", broker.Address, "--Logging:LogLevel:Default", "Warning"]);
        try
        {
            Assert.EndsWith(ending, (await broker.ReadAsync(output, 1))[0].Text, StringComparison.Ordinal);
        }
        finally
        {
            host.Kill();
        }
    }

    // Before the restart only the generator knows that the cellar is behind, and only the accumulator that it was warmest.
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_generator_and_an_accumulator_survive_a_restart(bool shuffled)
    {
        using TestBroker broker = await OwnBrokerAsync("readings:1", "warmest:1", "totals:1", "restart.invalid:1");
        Task CommittedAsync(long offset) => Eventually.HoldsAsync(async () => (await broker.CommittedAsync("restart", "readings"))[0] >= offset);
        void Define(JobBuilder job)
        {
            DataStream<Reading> readings = job.FromTopic("readings", WatermarkStrategy.ForGenerator(() => new SlowestSensor(TimeSpan.FromHours(1))).WithTimestampAssigner(each => each.Time));
            (shuffled ? readings.KeyBy(each => each.Sensor.Length > 0) : readings.KeyByPartitionKey(each => each.Sensor.Length > 0))
                .Window(TimeWindows.Tumbling(TimeSpan.FromMinutes(1)))
                .Aggregate("minutes", w => new { N = w.Count(), Top = w.Aggregate(new WarmestSensor()) }).ToTopic("warmest")
                .WindowAll(TimeWindows.Tumbling(TimeSpan.FromMinutes(1)))
                .Aggregate("totals", w => w.Sum(minute => minute.Value.N * minute.Value.Top!.Celsius)).ToTopic("totals");
        }

        using (IHost first = await StartAsync(broker.Address, services => services.AddTidemark("restart", Define)))
        {
            await WriteAsync(broker, "readings", Reading("cellar", "00:05", 20), Reading("roof", "00:20", 12), "{}");
            await CommittedAsync(3);
            await first.StopAsync(Cancel);
        }

        using IHost second = await StartAsync(broker.Address, services => services.AddTidemark("restart", Define));
        await WriteAsync(broker, "readings", Reading("roof", "03:00", 14));
        await CommittedAsync(4);
        await Task.Delay(500, Cancel);
        await WriteAsync(broker, "readings", Reading("cellar", "00:50", 11), Reading("cellar", "01:10", 11));

        Assert.EndsWith("\"n\":3,\"top\":{\"sensor\":\"cellar\",\"celsius\":20}}", (await broker.ReadAsync("warmest", 1))[0].Text, StringComparison.Ordinal);
        Assert.EndsWith("\"sum\":60}", (await broker.ReadAsync("totals", 1))[0].Text, StringComparison.Ordinal);
        Assert.Contains("missing or null", (await broker.ReadAsync("restart.invalid", 1))[0].Header("tidemark-error"), StringComparison.Ordinal);
        await second.StopAsync(Cancel);
    }

    [Fact]
    public async Task A_job_from_settings_runs_with_a_generator_that_it_names()
    {
        using TestBroker broker = await OwnBrokerAsync("readings:1", "counts:1");
        using var workspace = new Workspace(kafka: $$"""{ "BootstrapServers": "{{broker.Address}}" }""", job: """
            { "Name": "named", "Sources": { "in": { "Topic": "readings", "Time": { "Field": "time" }, "Watermark": { "Strategy": "slowest" } } },
              "Stages": { "counts": { "Window": { "Type": "Tumbling", "Size": "1m" }, "Output": "counts" } } }
            """);
        await WriteAsync(broker, "readings", SampleTests.Lines("samples/OwnGenerator/readings.ndjson"));

        using IHost host = await StartAsync(null, services => services
            .AddTidemark(new ConfigurationBuilder().AddJsonFile(workspace.Settings).Build())
            .AddWatermarkGenerator("Slowest", _ => new SlowestSensor(TimeSpan.FromHours(1))));

        Assert.EndsWith("\"count\":3}", (await broker.ReadAsync("counts", 1))[0].Text, StringComparison.Ordinal);
        await host.StopAsync(Cancel);
    }

    [Fact]
    public async Task A_host_fails_to_start_with_every_problem_in_its_job()
    {
        OptionsValidationException error = await Assert.ThrowsAsync<OptionsValidationException>(() => StartAsync(null, services => services.AddTidemark("no spaces", job => job
            .FromTopic("in", WatermarkStrategy.NoWatermarks<int>()).WindowAll(TimeWindows.Tumbling(TimeSpan.FromSeconds(1))).Aggregate("counts", w => w.Count()))));
        Assert.Equal(["Job.Name", "Job.Stages.counts.Output", "Kafka.BootstrapServers"], error.Failures.Select(failure => failure.Split(':')[0]));
    }

    [Fact]
    public void A_host_takes_one_job()
    {
        IServiceCollection services = new ServiceCollection().AddTidemark("first", job => TemperatureJob.Define(job));
        Assert.Throws<InvalidOperationException>(() => services.AddTidemark(new ConfigurationBuilder().Build()));
    }

    // The samples' topics and groups have fixed names. Each topic is given as name:partitions.
    private static Task<TestBroker> OwnBrokerAsync(params string[] topics) => StandInBroker.StartAsync([.. topics.Select(topic => $"--topic={topic}")]);

    private static Task WriteAsync(TestBroker broker, string topic, params IEnumerable<string> values) =>
        broker.WriteAsync(topic, values.Select(value => TestRecord.Of(0, null, value)));

    private static string Reading(string sensor, string time, int celsius) => $$"""{"sensor":"{{sensor}}","time":"2026-01-05T10:{{time}}Z","celsius":{{celsius}}}""";

    private static async Task<IHost> StartAsync(string? broker, Action<IServiceCollection> add)
    {
        HostApplicationBuilder builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Configuration.AddInMemoryCollection([new("Kafka:BootstrapServers", broker)]);
        add(builder.Services);
        IHost host = builder.Build();
        await host.StartAsync(Cancel);
        return host;
    }
}
