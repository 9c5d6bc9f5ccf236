namespace Tidemark.Kafka.Runtime;

/// <summary>Sizes and times that users do not set. The simulator shrinks them, to reach with small jobs what large ones do.</summary>
internal sealed record WorkerTuning
{
    /// <summary>How many tasks run at once.</summary>
    public int Lanes { get; init; } = Environment.ProcessorCount;

    public int RecordsPerPoll { get; init; } = 4096 * Environment.ProcessorCount;

    /// <summary>False to go through Confluent.Kafka's own calls alone, as where librdkafka cannot be reached directly.</summary>
    public bool UseNativeCalls { get; init; } = true;

    public int ChunkBytes { get; init; } = 16 * 1024;

    /// <summary>Output that ends a commit's wait, and stops reading until the commit has taken it; more where state is large and the brokers are quick.</summary>
    public long MaxOutputBytes { get; init; } = 3 << 20;

    /// <summary>Fetched records that tasks cannot take yet, shared among them. A partition past its share is paused.</summary>
    public long MaxInboxBytes { get; init; } = 16 << 20;

    /// <summary>How many records a partition may be ahead of the slowest when no drift is set; fewer where they open many windows.</summary>
    public int DriftRecords { get; init; } = 128 * 1024;

    /// <summary>A commit that takes longer has hung in the client, and is given up with its producer.</summary>
    public long CommitTimeout { get; init; } = 60_000;

    /// <summary>Half of the memory that the process may use: growing a table takes room for two copies of it.</summary>
    public long DefaultMaxStateBytes { get; init; } = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 2;
}
