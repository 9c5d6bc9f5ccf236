using System.Net.Sockets;
using Microsoft.Extensions.Logging.Console;
using Tidemark.Jobs;
using Tidemark.Kafka;
using Tidemark.Kafka.Diagnostics;
using Tidemark.Kafka.Settings;
using Tidemark.Worker.Status;
using Tidemark.Worker.Telemetry;

namespace Tidemark.Worker.Hosting;

/// <summary>The host of <c>run</c> and <c>demo</c>: the worker, its logs, and its HTTP endpoints.</summary>
internal static partial class WorkerHost
{
    /// <summary>The caller adds the worker's options.</summary>
    public static WebApplicationBuilder CreateBuilder(IConfiguration settings)
    {
        var otlp = new OtlpSettings(settings);
        List<Problem> problems = [.. otlp.Problems];
        var host = HostSettings.Read(settings, problems);
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new() { ContentRootPath = AppContext.BaseDirectory });
        builder.Configuration.AddConfiguration(settings);
        Listening.Configure(builder, host.Urls);
        builder.Services.AddSingleton(host).AddSingleton(otlp).AddSingleton<StatusRecorder>().AddSingleton<StatusReporter>().AddSingleton<Exporters>().AddSingleton<Endpoints>();
        builder.Services.AddTidemarkWorker().PostConfigure<WorkerOptions>(options => options.Problems.AddRange(problems));
        AddLogging(builder.Logging, settings);
        if (problems.Count == 0 && otlp.Exports(OtlpSettings.Logs))
        {
            Exporters.AddLogs(builder.Logging, otlp);
        }

        return builder;
    }

    /// <summary>Runs until the host is told to stop, and throws what the worker or another service failed with, if one did.</summary>
    public static async Task RunAsync(WebApplication app)
    {
        await using (app)
        {
            app.Run(app.Services.GetRequiredService<Endpoints>().AnswerAsync);
            await StartAsync(app);
            BackgroundService[] services = [.. app.Services.GetServices<IHostedService>().OfType<BackgroundService>()];
            await app.WaitForShutdownAsync();
            if (services.Select(service => service.ExecuteTask).FirstOrDefault(task => task?.IsFaulted == true) is { } failed)
            {
                await failed;
            }
        }
    }

    private static async Task StartAsync(WebApplication app)
    {
        try
        {
            await app.StartAsync();
        }
        catch (OperationCanceledException) when (app.Lifetime.ApplicationStopping.IsCancellationRequested)
        {
            // A signal came, or the worker failed, before the server had started. The caller says which.
            return;
        }
        catch (Exception failure) when (failure is IOException or SocketException)
        {
            await app.StopAsync();
            throw new IOException(
                $"Urls: cannot listen on {app.Configuration["Urls"]}: {failure.GetBaseException().Message.TrimEnd('.')}. Name another address, or port 0 for any free one.", failure);
        }

        ILogger logger = app.Services.GetRequiredService<ILoggerFactory>().CreateLogger(WorkerMetrics.Name);
        foreach (string url in app.Urls)
        {
            Serving(logger, url);
        }
    }

    // The command reports a failure itself, with no stack trace where the operator can mend it.
    private static void AddLogging(ILoggingBuilder logging, IConfiguration settings)
    {
        static void Stamp(ConsoleFormatterOptions format, string pattern) => (format.TimestampFormat, format.UseUtcTimestamp) = (pattern, true);
        logging
            .AddFilter("Microsoft", LogLevel.Warning)
            .AddFilter("Microsoft.Extensions.Hosting", LogLevel.None)
            .AddConfiguration(settings.GetSection("Logging"))
            .AddJsonConsole(format => Stamp(format, "yyyy-MM-ddTHH:mm:ss.fffZ"))
            .AddSimpleConsole(format => Stamp(format, "yyyy-MM-ddTHH:mm:ss.fffZ "))
            .AddConsole(console =>
            {
                console.FormatterName = settings["Logging:Console:FormatterName"] ?? ConsoleFormatterNames.Simple;
                console.LogToStandardErrorThreshold = LogLevel.Trace;
            });
    }

    [LoggerMessage(101, LogLevel.Information, "The status page is at {Url}")]
    private static partial void Serving(ILogger logger, string url);
}
