using Microsoft.Extensions.Logging.Abstractions;
using Tidemark.Jobs;
using Tidemark.Kafka.Runtime;
using Tidemark.Kafka.Setup;
using Tidemark.Tests.Settings;

namespace Tidemark.Integration.Running;

internal static class LoneContext
{
    /// <summary>A worker's context with no cluster, for a job that shuffles two partitions into two.</summary>
    public static WorkerContext Create()
    {
        var plan = new JobPlan(SampleSettings.Valid("Stages.a.KeyBy.0=page"));
        var layout = new JobLayout(plan, JobManifest.Of(plan, _ => 2), _ => 2);
        return new() { WorkerId = "a", Layout = layout, Cluster = null!, Background = null!, Time = TimeProvider.System, Logger = NullLogger.Instance };
    }
}
