using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Options;
using Tidemark.Integration.Support;
using Tidemark.Kafka.Cluster;
using Tidemark.Kafka.Settings;
using Tidemark.Worker.Hosting;

namespace Tidemark.Integration.Commands;

public sealed class WorkerOptionsTests
{
    [Fact]
    public async Task A_host_fails_to_start_with_all_that_a_run_lacks()
    {
        using var workspace = new Workspace();
        HostApplicationBuilder builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Services.AddWorkerOptions(workspace.Configuration);
        using IHost host = builder.Build();

        OptionsValidationException error = await Assert.ThrowsAsync<OptionsValidationException>(() => host.StartAsync(TestContext.Current.CancellationToken));

        Assert.Equal(["Job.Sources.in.Topic", "Job.Stages.counts.Output", "Kafka.BootstrapServers"], error.Failures.Select(failure => failure.Split(':')[0]));
    }

    [Fact]
    public async Task A_worker_that_fails_while_the_host_is_still_starting_says_why()
    {
        using Workspace workspace = WithNoLogin();
        WebApplicationBuilder builder = WorkerHost.CreateBuilder(workspace.Configuration);
        builder.Services.AddWorkerOptions(workspace.Configuration).AddHostedService<SlowStart>();

        await Assert.ThrowsAsync<JobFailedException>(() => WorkerHost.RunAsync(builder.Build()));
    }

    [Theory]
    [InlineData("run")]
    [InlineData("advise")]
    [InlineData("reset")]
    public async Task Properties_that_are_wrong_only_together_are_bad_settings_too(string command)
    {
        using Workspace workspace = WithNoLogin();

        CommandResult result = await workspace.RunAsync(command);

        Assert.Equal((2, "librdkafka refuses the properties under Kafka: sasl.username and sasl.password must be set"), (result.Code, result.Log.Trim()));
    }

    private static Workspace WithNoLogin()
    {
        var workspace = new Workspace(kafka: """{ "BootstrapServers": "127.0.0.1:1", "Client": { "security.protocol": "SASL_SSL", "sasl.mechanism": "PLAIN" } }""");
        workspace.Set("Urls", "http://127.0.0.1:0");
        workspace.Set("Logging.LogLevel.Default", "None");
        workspace.Set("Job.Sources.in.Topic", "events");
        workspace.Set("Job.Stages.counts.Output", "counts");
        return workspace;
    }

    private sealed class SlowStart : IHostedService
    {
        public Task StartAsync(CancellationToken cancellationToken) => Task.Delay(Eventually.Deadline, cancellationToken);

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
