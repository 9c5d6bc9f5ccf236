using System.ComponentModel;
using System.Diagnostics;
using System.Reflection;
using System.Runtime.InteropServices;
using Confluent.Kafka;

namespace Tidemark.Kafka.Clients;

/// <summary>
/// The few calls of librdkafka that Confluent.Kafka does not offer, or offers only with garbage for each record.
/// Invariants: they come from the very library that Confluent.Kafka loaded; a client's pointer is used only while the
/// client is not disposed; and the calls that skip the GC transition neither block nor call back.
/// </summary>
internal sealed unsafe class Librdkafka
{
    private readonly nint _library;

    private Librdkafka(nint library)
    {
        _library = library;
        QueueGetConsumer = (delegate* unmanaged<nint, nint>)Export("queue_get_consumer");
        QueueDestroy = (delegate* unmanaged<nint, void>)Export("queue_destroy");
        QueueYield = (delegate* unmanaged<nint, void>)Export("queue_yield");
        ConsumeBatchQueue = (delegate* unmanaged<nint, int, Message**, nuint, nint>)Export("consume_batch_queue");
        MessageDestroy = (delegate* unmanaged<Message*, void>)Export("message_destroy");
        MessageError = (delegate* unmanaged<Message*, nint>)Export("message_errstr");
        MessageTimestamp = (delegate* unmanaged[SuppressGCTransition]<Message*, nint, long>)Export("message_timestamp");
        MessageHeaders = (delegate* unmanaged<Message*, nint*, int>)Export("message_headers");
        HeaderGetAll = (delegate* unmanaged[SuppressGCTransition]<nint, nuint, byte**, byte**, nuint*, int>)Export("header_get_all");
        TopicName = (delegate* unmanaged<nint, nint>)Export("topic_name");
        TopicNew = (delegate* unmanaged<nint, byte*, nint, nint>)Export("topic_new");
        TopicDestroy = (delegate* unmanaged<nint, void>)Export("topic_destroy");
        ProduceBatch = (delegate* unmanaged<nint, int, int, Message*, int, int>)Export("produce_batch");
        LastError = (delegate* unmanaged<int>)Export("last_error");
    }

    /// <summary>Null where the library cannot be found. Read it only once a client has been made.</summary>
    public static Librdkafka? Instance => Loaded.Value;

    public delegate* unmanaged<nint, nint> QueueGetConsumer { get; }

    public delegate* unmanaged<nint, void> QueueDestroy { get; }

    public delegate* unmanaged<nint, void> QueueYield { get; }

    public delegate* unmanaged<nint, int, Message**, nuint, nint> ConsumeBatchQueue { get; }

    public delegate* unmanaged<Message*, void> MessageDestroy { get; }

    public delegate* unmanaged<Message*, nint> MessageError { get; }

    public delegate* unmanaged[SuppressGCTransition]<Message*, nint, long> MessageTimestamp { get; }

    public delegate* unmanaged<Message*, nint*, int> MessageHeaders { get; }

    public delegate* unmanaged[SuppressGCTransition]<nint, nuint, byte**, byte**, nuint*, int> HeaderGetAll { get; }

    public delegate* unmanaged<nint, nint> TopicName { get; }

    public delegate* unmanaged<nint, byte*, nint, nint> TopicNew { get; }

    public delegate* unmanaged<nint, void> TopicDestroy { get; }

    public delegate* unmanaged<nint, int, int, Message*, int, int> ProduceBatch { get; }

    public delegate* unmanaged<int> LastError { get; }

    private static Lazy<Librdkafka?> Loaded { get; } = new(Load);

    /// <summary>The client's <c>rd_kafka_t</c>, or 0 if this version of Confluent.Kafka keeps it elsewhere.</summary>
    public static nint PointerOf(IClient client) =>
        (typeof(Handle).GetProperty("LibrdkafkaHandle", BindingFlags.Instance | BindingFlags.NonPublic)?.GetValue(client.Handle) as SafeHandle)?.DangerousGetHandle() ?? 0;

    /// <summary>The cluster's id from the metadata, which needs no controller; null if there is none in time.</summary>
    public string? ClusterIdOf(nint client, TimeSpan timeout)
    {
        nint id = ((delegate* unmanaged<nint, int, nint>)Export("clusterid"))(client, (int)timeout.TotalMilliseconds);
        string? text = Marshal.PtrToStringUTF8(id);
        ((delegate* unmanaged<nint, nint, void>)Export("mem_free"))(client, id);
        return text;
    }

    /// <summary>Has the mock broker that this client made form a new group at once, not after three seconds.</summary>
    public void HurryMockGroups(nint client)
    {
        nint cluster = ((delegate* unmanaged<nint, nint>)Export("handle_mock_cluster"))(client);
        if (cluster != 0 && NativeLibrary.TryGetExport(_library, "rd_kafka_mock_group_initial_rebalance_delay_ms", out nint setDelay))
        {
            ((delegate* unmanaged<nint, int, void>)setDelay)(cluster, 0);
        }
    }

    private nint Export(string name) => NativeLibrary.GetExport(_library, $"rd_kafka_{name}");

    private static Librdkafka? Load()
    {
        try
        {
            return (BundledLibrary.Use() is not 0 and nint bundled ? bundled : FindInProcess()) is not 0 and nint library ? new(library) : null;
        }
        catch (Exception missing) when (missing is EntryPointNotFoundException or NotSupportedException or Win32Exception)
        {
            return null;
        }
    }

    // Where Confluent.Kafka made its own choice among its builds, the one to use is whichever is in the process, if there is just one.
    private static nint FindInProcess()
    {
        using var process = Process.GetCurrentProcess();
        string[] paths = [.. process.Modules.Cast<ProcessModule>()
            .Select(module => module.FileName).Where(path => Path.GetFileName(path).Contains("librdkafka", StringComparison.Ordinal)).Distinct()];
        return paths is [string path] && NativeLibrary.TryLoad(path, out nint library) ? library : 0;
    }

    /// <summary>A <c>rd_kafka_message_t</c>.</summary>
    [StructLayout(LayoutKind.Sequential)]
    internal struct Message
    {
        public ErrorCode Error;
        public nint Topic;
        public int Partition;
        public byte* Value;
        public nuint ValueLength;
        public byte* Key;
        public nuint KeyLength;
        public long Offset;
        public nint Opaque;
    }
}
