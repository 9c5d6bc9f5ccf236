using System.Globalization;
using Tidemark.Kafka.Settings;

namespace Tidemark.Kafka.Clients;

/// <summary>The properties of each of a worker's clients: the tuned defaults, then the user's, then what the guarantees rest on.</summary>
internal sealed class ClientSettings(KafkaSettings user, string job)
{
    private const int DefaultMessageBytes = 1 << 20, LeastPartitionBytes = 32 * 1024;

    private static readonly Dictionary<string, string> CommonDefaults = new()
    {
        // With the default, sending a transaction's offsets can hang for ever once all connections have dropped.
        ["metadata.recovery.strategy"] = "none",
        ["reconnect.backoff.max.ms"] = "1000",

        // A transaction that follows another at once waits one backoff for the first one's markers.
        ["retry.backoff.ms"] = "10",
        ["retry.backoff.max.ms"] = "250",
        ["socket.nagle.disable"] = "true",
        ["log.connection.close"] = "false",
    };

    public string Job => job;

    public string BootstrapServers => user.BootstrapServers;

    public TimeSpan TransactionTimeout => TimeSpan.FromMilliseconds(Number(Transactional("", DefaultMessageBytes), "transaction.timeout.ms", 0));

    /// <summary>The member of the group, whose sources have this many partitions.</summary>
    public Dictionary<string, string> GroupConsumer(string worker, int partitions)
    {
        Dictionary<string, string> properties = Consumer(worker, new()
        {
            // Small fetches that follow each other at once keep the records in the processor's caches, and memory low.
            ["fetch.queue.backoff.ms"] = "2",

            // Each fetch has room for every partition if it can, so that they keep pace with no pausing.
            ["max.partition.fetch.bytes"] = Text(Math.Clamp(DefaultMessageBytes / partitions, LeastPartitionBytes, 256 * 1024)),
            ["queued.min.messages"] = "20000",
            ["queued.max.messages.kbytes"] = "16384",
            ["fetch.wait.max.ms"] = "250",
            ["fetch.error.backoff.ms"] = "100",
            ["session.timeout.ms"] = "10000",
            ["heartbeat.interval.ms"] = "1000",
            ["topic.metadata.refresh.interval.ms"] = "5000",
        });

        // A partition gives a whole batch even if that is more than its share, and the last ones must not go without.
        int fetchBytes = partitions * LeastPartitionBytes <= DefaultMessageBytes ? DefaultMessageBytes * 2 : DefaultMessageBytes;
        properties.TryAdd("fetch.max.bytes", Text(Math.Max(fetchBytes, Number(properties, "message.max.bytes", 0))));
        properties["auto.offset.reset"] = "error";
        return properties;
    }

    /// <summary>A consumer of the job's own topics, which is in no group.</summary>
    public Dictionary<string, string> Reader(string worker, int waitMilliseconds)
    {
        Dictionary<string, string> properties = Consumer(worker, new() { ["fetch.queue.backoff.ms"] = "10", ["queued.max.messages.kbytes"] = "16384" });
        properties.Remove("group.instance.id");
        properties["fetch.min.bytes"] = "1";
        properties["fetch.wait.max.ms"] = Text(waitMilliseconds);
        properties["auto.offset.reset"] = "earliest";
        return properties;
    }

    /// <summary>A producer outside transactions, whose connections also serve the admin calls.</summary>
    public Dictionary<string, string> Plain(string worker)
    {
        Dictionary<string, string> properties = Merge(worker, [], user.Producer);
        properties.Remove("transaction.timeout.ms");
        properties["linger.ms"] = "0";
        properties.Remove("queue.buffering.max.ms");
        properties.Remove("delivery.timeout.ms");
        properties["message.timeout.ms"] = "5000";
        return properties;
    }

    /// <param name="worker">Whose transactional id it takes.</param>
    /// <param name="smallestLimit">The lowest <c>max.message.bytes</c> of the topics that it writes, which bounds a whole batch.</param>
    public Dictionary<string, string> Transactional(string worker, int smallestLimit)
    {
        Dictionary<string, string> properties = Merge(worker, new()
        {
            ["transaction.timeout.ms"] = "20000",
            ["queue.buffering.max.messages"] = "16384",
            ["batch.size"] = Text(Math.Clamp(smallestLimit - (smallestLimit / 16), 1, DefaultMessageBytes)),

            // It is for each topic to say what is too large.
            ["message.max.bytes"] = "1000000000",
        }, user.Producer);
        if (!properties.ContainsKey("compression.codec"))
        {
            properties.TryAdd("compression.type", "lz4");
        }

        // Every batch is flushed, so this only keeps a half-filled one from leaving.
        if (!properties.ContainsKey("queue.buffering.max.ms"))
        {
            properties.TryAdd("linger.ms", "100");
        }

        properties["transactional.id"] = $"{job}.{worker}";
        properties["enable.idempotence"] = "true";
        properties["dotnet.producer.enable.delivery.reports"] = "false";
        properties["dotnet.producer.enable.background.poll"] = "false";
        return properties;
    }

    public static BatchPacer PacerFor(Dictionary<string, string> producer) =>
        new(Math.Min(Number(producer, "batch.size", long.MaxValue), Number(producer, "message.max.bytes", long.MaxValue)), Number(producer, "batch.num.messages", 10_000));

    private static string Text(long number) => number.ToString(CultureInfo.InvariantCulture);

    private static long Number(Dictionary<string, string> properties, string name, long otherwise) =>
        long.TryParse(properties.GetValueOrDefault(name), CultureInfo.InvariantCulture, out long number) ? number : otherwise;

    private Dictionary<string, string> Consumer(string worker, Dictionary<string, string> defaults)
    {
        Dictionary<string, string> properties = Merge(worker, defaults, user.Consumer);
        properties["group.id"] = job;
        properties["group.protocol"] = "classic";
        properties["partition.assignment.strategy"] = "cooperative-sticky";
        properties["enable.auto.commit"] = properties["enable.auto.offset.store"] = "false";
        properties["isolation.level"] = "read_committed";
        properties["enable.partition.eof"] = "true";

        // librdkafka refuses a session that outlasts the poll interval.
        properties["session.timeout.ms"] = Text(Math.Min(Number(properties, "session.timeout.ms", 10_000), Number(properties, "max.poll.interval.ms", long.MaxValue)));
        return properties;
    }

    private Dictionary<string, string> Merge(string worker, Dictionary<string, string> defaults, IReadOnlyDictionary<string, string> ofKind)
    {
        var properties = new Dictionary<string, string>(CommonDefaults) { ["client.id"] = $"{job}.{worker}" };
        foreach ((string name, string value) in defaults.Concat(user.Client).Concat(ofKind))
        {
            properties[name] = value;
        }

        properties["bootstrap.servers"] = user.BootstrapServers;
        properties["allow.auto.create.topics"] = "false";
        return properties;
    }
}
