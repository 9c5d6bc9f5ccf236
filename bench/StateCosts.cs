using System.Diagnostics;
using System.Text.Json.Nodes;
using Confluent.Kafka;

namespace Tidemark.Bench;

/// <summary>What state costs in memory and in time, and what a worker costs that has nothing to do.</summary>
internal static class StateCosts
{
    private static readonly Shape Small = Shape.Plain with { Partitions = 6 };

    private static readonly Dictionary<string, Func<Broker, string>> Cases = new()
    {
        ["entry"] = _ => EntrySize(),
        ["restore"] = broker => Takeover(broker, 1_000_000),
        ["takeover"] = broker => Takeover(broker, 1000),
        ["firing"] = Firing,
        ["backfill"] = broker => $"{Backfill(broker, 1_000_000)}; {Backfill(broker, 10_000_000)}",
        ["scaling"] = broker => $"{Scaling(broker, 1_200_000)}; {Scaling(broker, 12_000_000)}; {Scaling(broker, 120_000_000)}",
        ["idle"] = Idle,
    };

    public static void Run(Broker broker, string[] names)
    {
        foreach (string name in names.Length > 0 ? names : [.. Cases.Keys])
        {
            try
            {
                Console.WriteLine($"{name,-9} {Cases[name](broker)}");
            }
            finally
            {
                broker.Clean();
            }
        }
    }

    // Tables grow in steps, so the cost of an entry is taken at several sizes.
    private static string EntrySize()
    {
        long[] bytes = [.. Enumerable.Range(8, 9).Select(tenths => EngineSteps.BytesForEachEntry(tenths * 100_000))];
        return $"{bytes.Min()} to {bytes.Max()} bytes for each open key and window, from 0.8 to 1.6 million of them";
    }

    /// <summary>Starts a worker on one open window with this many keys, and waits until it has committed them all.</summary>
    private static Contender Fill(Broker broker, int keys, out string topic, out string output)
    {
        (topic, output) = (broker.Create(Small.Partitions), broker.Create(1));
        broker.Write(topic, Small, Enumerable.Range(0, keys).Select(key => (new Click($"user-{key}", Shape.Epoch, 1, 1), Partition.Any.Value)));
        var worker = Contender.Tidemark(broker.Servers, Small.Job(topic, output), "run");
        try
        {
            broker.AwaitCommitted(output, topic, Small.Partitions, keys);
            return worker;
        }
        catch
        {
            worker.Dispose();
            throw;
        }
    }

    private static string Takeover(Broker broker, int keys)
    {
        Fill(broker, keys, out string topic, out string output).Dispose();
        var sinceKill = Stopwatch.StartNew();
        using var heir = Contender.Tidemark(broker.Servers, Small.Job(topic, output), "run");
        broker.Close(topic, Small, Shape.Epoch + 60_000);
        string restored = heir.AwaitLog("Restored");
        double running = sinceKill.Elapsed.TotalSeconds;
        TopicReader.AwaitResults(broker.Servers, output, keys);
        return $"{restored} Running {running:0.0} s after the kill, and all results committed after {sinceKill.Elapsed.TotalSeconds:0.0} s.";
    }

    private static string Firing(Broker broker)
    {
        const int Keys = 5_000_000;
        using Contender worker = Fill(broker, Keys, out string topic, out string output);
        broker.Close(topic, Small, Shape.Epoch + 60_000);
        var sinceClose = Stopwatch.StartNew();
        TopicReader.AwaitResults(broker.Servers, output, Keys);
        return $"{Keys:N0} keys fired at once were committed in {sinceClose.Elapsed.TotalSeconds:0.0} s, peak {worker.PeakMegabytes} MB";
    }

    // Each of the sparse partition's events opens a window of its own, and there is one for every ten of the dense one's.
    private static string Backfill(Broker broker, int events)
    {
        Shape shape = Shape.Plain with { Partitions = 2 };
        string topic = broker.Create(shape.Partitions);
        broker.Write(topic, shape, Enumerable.Range(0, events).Select(i => i % 11 == 0
            ? (new Click($"sparse-{i % 1000}", Shape.Epoch + (i * 5L), 1, 1), 0)
            : (new Click($"dense-{i % 10}", Shape.Epoch + (i * 5L), 1, 1), 1)));
        broker.Close(topic, shape, Shape.Epoch + (events * 5L) + 60_000);
        return $"{events:N0} events: peak {Throughput.RunJob(broker, shape, topic, events).PeakMegabytes} MB";
    }

    private static string Scaling(Broker broker, int events)
    {
        (double seconds, long peak) = Throughput.RunJob(broker, Shape.Plain, broker.TopicOf(Shape.Plain, events), events);
        return $"{events:N0} events: {seconds:0.0} s, peak {peak} MB";
    }

    private static string Idle(Broker broker)
    {
        var span = TimeSpan.FromSeconds(20);
        (string topic, string output) = (broker.TopicOf(Shape.Plain, 10_000), broker.Create(1));
        JsonNode job = Shape.Plain.Job(topic, output);
        using var worker = Contender.Tidemark(broker.Servers, job, "run");
        TopicReader.AwaitResults(broker.Servers, output, 10_000);
        Thread.Sleep(span / 2);
        (TimeSpan used, long written) = (worker.ProcessorTime, broker.CountOffsets(output));
        Thread.Sleep(span);
        return $"{(worker.ProcessorTime - used) / span:P1} of a core and {broker.CountOffsets(output) - written} records written in {span.TotalSeconds} s, on 32 partitions";
    }
}
